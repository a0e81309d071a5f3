/*
 * Consumer groups, as records of their stream. A group has two lists: its pending entries by id, and its consumers by
 * name. Each consumer has a list of the ids that it owns, whose number also stands for it in those pending entries.
 * A group that uses XNACK or XREADGROUP's CLAIM has a third list, its ClaimOrder.
 *
 * The classes here are decoded copies that write their changes through. Like a view, they last for one command.
 */
import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import type { Int64 } from '../../support/numbers/int64';
import { ClaimOrder, type Place } from './claim-order';
import { bytesOfId, ID_BYTES, readId, readInt64, write64, writeId } from './fixed-width';
import { StreamId } from './id';
import type { IdList } from './id-list';
import {
  type Cursor,
  type IdRecord,
  LEAST_KEY,
  LIST_BYTES,
  List,
  NO_VALUE,
  type Records,
  readList,
  writeList,
} from './records';

/** What a group needs of its stream. */
interface GroupHost {
  readonly records: Records;
  releasedCount: number;
  reserveLists(count: number): number;
  nextTurn(): number;
}

/** The owner of a pending entry that no consumer has. */
export const NOBODY = 0;
const UNKNOWN = -1;

/** Each kind of value starts with a list's number and two fields. Only a group's first takes over eight bytes. */
const FIRST_FIELD = LIST_BYTES;
const SECOND_FIELD = FIRST_FIELD + 8;
const ENTRIES_READ = FIRST_FIELD + ID_BYTES;
const IS_ORDERED = ENTRIES_READ + 8;
const TURN = SECOND_FIELD + 8;
const groupValue = new Bytes(allocateBusyBuffer(IS_ORDERED + 1));
const pendingValue = new Bytes(allocateBusyBuffer(TURN + LIST_BYTES));
const timedValue = pendingValue.slice(0, TURN);

/** An entry that was delivered and not yet acknowledged. The stream may no longer hold it. */
export interface Pending extends Place {
  /** A consumer's `number`, or NOBODY. */
  readonly owner: number;
  readonly deliveries: Int64;
}

/** What a dump says of a pending entry before it names the owner. */
export type Unowned = Pick<Pending, 'id' | 'deliveredAt' | 'deliveries'>;

export interface Consumer {
  readonly name: Bytes;
  readonly number: number;
  /** When it last asked for an entry. */
  seenAt: number;
  /** When it last got one, or -1. */
  activeAt: number;
}

export class ConsumerGroup {
  private readonly records: Records;
  private readonly consumerList: number;
  private order: ClaimOrder | undefined = undefined;

  private constructor(
    private readonly stream: GroupHost,
    readonly name: Bytes,
    private readonly pendingList: number,
    /** The last id delivered. Follow a change to this or to `entriesRead` with `save`. */
    public lastId: StreamId,
    /** How many entries the stream had ever been given as of `lastId`, where that is known. */
    public entriesRead: Int64 | undefined,
  ) {
    this.records = stream.records;
    this.consumerList = pendingList + 1;
  }

  /** The name must be new to the stream. */
  static create(stream: GroupHost, name: Bytes, lastId: StreamId, entriesRead: Int64 | undefined): ConsumerGroup {
    const group = new ConsumerGroup(stream, name, stream.reserveLists(3), lastId, entriesRead);
    group.save();
    return group;
  }

  static decode(stream: GroupHost, name: Bytes, { buffer, start }: Bytes): ConsumerGroup {
    const read = readInt64(buffer, start + ENTRIES_READ);
    const lastId = readId(buffer, start + FIRST_FIELD);
    const list = readList(buffer, start);
    const group = new ConsumerGroup(stream, name, list, lastId, read === UNKNOWN ? undefined : read);
    if (buffer[start + IS_ORDERED] === 1) group.openOrder();
    return group;
  }

  get consumerCount(): number {
    return this.records.count(this.consumerList);
  }

  get isOrdered(): boolean {
    return this.order !== undefined;
  }

  get releasedCount(): number {
    return this.order?.releasedCount ?? 0;
  }

  get lastPendingId(): StreamId | undefined {
    return this.records.last(this.pendingList)?.id;
  }

  save(): void {
    const { buffer } = groupValue;
    writeList(buffer, 0, this.pendingList);
    writeId(buffer, FIRST_FIELD, this.lastId);
    write64(buffer, ENTRIES_READ, this.entriesRead ?? UNKNOWN);
    buffer[IS_ORDERED] = this.isOrdered ? 1 : 0;
    this.records.put(List.GROUPS, this.name, groupValue);
  }

  destroy(): void {
    const { records } = this;
    this.stream.releasedCount -= this.releasedCount;
    this.order?.clear();
    for (const consumer of this.consumers()) this.dropListOf(consumer);
    records.clear(this.consumerList);
    records.clear(this.pendingList);
    records.find(List.GROUPS, this.name)?.remove();
  }

  consumer(name: Bytes): Consumer | undefined {
    const cursor = this.records.find(this.consumerList, name);
    return cursor && decodeConsumer(name, cursor.value);
  }

  /** In order of name. */
  consumers(): Iterable<Consumer> {
    return this.records.scan(this.consumerList, LEAST_KEY, ({ key, value }) => decodeConsumer(key.clone(), value));
  }

  /** The name lasts until the stream changes. It is empty for a released entry. */
  ownerOf({ owner }: Pending): Bytes {
    return this.records.find(List.OWNERS, ownerKey(owner))?.value ?? NO_VALUE;
  }

  addConsumer(name: Bytes, seenAt: number, activeAt = -1): Consumer {
    const consumer = { name, number: this.stream.reserveLists(1), seenAt, activeAt };
    this.records.put(List.OWNERS, ownerKey(consumer.number), name);
    this.saveConsumer(consumer);
    return consumer;
  }

  saveConsumer({ name, number, seenAt, activeAt }: Consumer): void {
    this.records.put(this.consumerList, name, encodeTimed(number, seenAt, activeAt));
  }

  deleteConsumer(consumer: Consumer): void {
    for (const id of this.idsOf(consumer)) {
      this.leaveOrder(id);
      this.records.find(this.pendingList, bytesOfId(id))?.remove();
    }
    this.dropListOf(consumer);
    this.records.find(this.consumerList, consumer.name)?.remove();
  }

  /** The whole group's, or one consumer's. */
  countPending(consumer?: Consumer): number {
    return this.records.count(consumer?.number ?? this.pendingList);
  }

  pending(id: StreamId): Pending | undefined {
    const cursor = this.records.find(this.pendingList, bytesOfId(id));
    return cursor && decodePending(cursor);
  }

  /** The whole group's, or one consumer's. The caller may change those that it has been given. */
  *pendingFrom(start: StreamId, consumer?: Consumer): Generator<Pending, undefined> {
    if (consumer === undefined) yield* this.records.scan(this.pendingList, bytesOfId(start), decodePending);
    else for (const id of this.idsOf(consumer, start)) yield this.pending(id) as Pending;
  }

  *idsOf({ number }: Consumer, start = StreamId.MIN): Generator<StreamId> {
    yield* this.records.scan(number, bytesOfId(start), ({ id }) => id);
  }

  /** Released entries first, and then from the longest idle. The first call changes the stream. */
  *inClaimOrder(): Generator<Pending, undefined> {
    for (const id of this.requireOrder().ids()) yield this.pending(id) as Pending;
  }

  /** In the order of their release. */
  *released(): Generator<Pending, undefined> {
    if (!this.isOrdered) return;
    for (const pending of this.inClaimOrder()) {
      if (!pending.isReleased) return;
      yield pending;
    }
  }

  /** Makes an id pending with no owner, and next in line after the others like it. */
  release(id: StreamId, deliveries: Int64): void {
    this.requireOrder();
    this.assign(id, NOBODY, 0, deliveries);
  }

  /** Makes an id pending with this owner, whoever had it before. */
  assign(id: StreamId, owner: number, deliveredAt: number, deliveries: Int64): void {
    const { records, pendingList } = this;
    const turn = this.stream.nextTurn();
    this.leaveOrder(id);
    if (this.isOrdered) this.joinOrder({ id, isReleased: owner === NOBODY, deliveredAt, turn });
    const key = bytesOfId(id);
    const cursor = records.seek(pendingList, key);
    const value = encodePending(owner, deliveredAt, deliveries, turn);
    let before = NOBODY;
    if (cursor.isAt(pendingList, key)) {
      before = ownerAt(cursor);
      cursor.replace(value);
    } else {
      cursor.insert(pendingList, key, value);
    }
    if (before === owner) return;
    if (before !== NOBODY) records.find(before, key)?.remove();
    if (owner !== NOBODY) records.put(owner, key, NO_VALUE);
  }

  /** Makes ascending ids pending with this owner, as delivered for the first time. */
  deliver(ids: IdList, owner: number, deliveredAt: number): void {
    const { records, pendingList } = this;
    // Ids can only be pending already if the group was moved back, or they were claimed by force.
    if (ids.size === 1 || this.isOrdered || records.seek(pendingList, bytesOfId(ids.first)).isIn(pendingList)) {
      for (const id of ids) this.assign(id, owner, deliveredAt, 1);
      return;
    }
    records.putAll(pendingList, withValue(ids, encodePending(owner, deliveredAt, 1, this.stream.nextTurn())));
    records.putAll(owner, withValue(ids, NO_VALUE));
  }

  /** Fills a new group with pending entries that nobody has. */
  addUnowned(entries: Iterable<Unowned>): void {
    this.records.putAll(this.pendingList, unowned(entries));
  }

  /** Gives a consumer pending entries that nobody has. False, with the group left unfit for use, if any isn't one. */
  adopt(ids: IdList, { number }: Consumer): boolean {
    for (const id of ids) {
      const cursor = this.records.find(this.pendingList, bytesOfId(id));
      if (cursor === undefined || ownerAt(cursor) !== NOBODY) return false;
      const { value } = cursor;
      cursor.editValue(value);
      writeList(value.buffer, value.start, number);
    }
    this.records.putAll(number, withValue(ids, NO_VALUE));
    return true;
  }

  /** False if the id wasn't pending. */
  acknowledge(id: StreamId): boolean {
    this.leaveOrder(id);
    const key = bytesOfId(id);
    const cursor = this.records.find(this.pendingList, key);
    if (cursor === undefined) return false;
    const owner = ownerAt(cursor);
    cursor.remove();
    if (owner !== NOBODY) this.records.find(owner, key)?.remove();
    return true;
  }

  /** Whether the group has yet to read this id, or to acknowledge it. */
  needs(id: StreamId): boolean {
    return id.isAfter(this.lastId) || this.pending(id) !== undefined;
  }

  private openOrder(): ClaimOrder {
    this.order = new ClaimOrder(this.records, this.pendingList + 2);
    return this.order;
  }

  private requireOrder(): ClaimOrder {
    if (this.order !== undefined) return this.order;
    const order = this.openOrder();
    for (const pending of this.pendingFrom(StreamId.MIN)) this.joinOrder(pending);
    this.save();
    return order;
  }

  private joinOrder(place: Place): void {
    this.order?.add(place);
    if (place.isReleased) this.stream.releasedCount++;
  }

  private leaveOrder(id: StreamId): void {
    const pending = this.order && this.pending(id);
    if (pending === undefined) return;
    this.order?.remove(pending);
    if (pending.isReleased) this.stream.releasedCount--;
  }

  private dropListOf({ number }: Consumer): void {
    this.records.clear(number);
    this.records.find(List.OWNERS, ownerKey(number))?.remove();
  }
}

function* withValue(ids: IdList, value: Bytes): Generator<IdRecord, undefined> {
  for (const id of ids) yield { id, value };
}

function* unowned(entries: Iterable<Unowned>): Generator<IdRecord, undefined> {
  for (const { id, deliveredAt, deliveries } of entries)
    yield { id, value: encodePending(NOBODY, deliveredAt, deliveries, 0) };
}

function ownerAt({ value }: Cursor): number {
  return readList(value.buffer, value.start);
}

function ownerKey(owner: number): Bytes {
  return bytesOfId(new StreamId(owner, 0));
}

/** The value of a consumer, or the start of a pending entry's. */
function encodeTimed(list: number, time: number, last: Int64): Bytes {
  const { buffer } = timedValue;
  writeList(buffer, 0, list);
  write64(buffer, FIRST_FIELD, time);
  write64(buffer, SECOND_FIELD, last);
  return timedValue;
}

function encodePending(owner: number, deliveredAt: number, deliveries: Int64, turn: number): Bytes {
  encodeTimed(owner, deliveredAt, deliveries);
  writeList(pendingValue.buffer, TURN, turn);
  return pendingValue;
}

function decodeConsumer(name: Bytes, { buffer, start }: Bytes): Consumer {
  return {
    name,
    number: readList(buffer, start),
    seenAt: Number(readInt64(buffer, start + FIRST_FIELD)),
    activeAt: Number(readInt64(buffer, start + SECOND_FIELD)),
  };
}

function decodePending({ id, value: { buffer, start } }: Cursor): Pending {
  const owner = readList(buffer, start);
  return {
    id,
    owner,
    isReleased: owner === NOBODY,
    turn: readList(buffer, start + TURN),
    deliveredAt: Number(readInt64(buffer, start + FIRST_FIELD)),
    deliveries: readInt64(buffer, start + SECOND_FIELD),
  };
}

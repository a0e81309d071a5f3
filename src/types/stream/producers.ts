/*
 * What a stream remembers for idempotent XADD: the entry that each producer's recent idempotent ids ("iids") added.
 *
 *   IDEMPOTENCY:           one record, of the limits and the statistics
 *   PRODUCERS:             name → the number of its first list, and its newest entry's id
 *   PRODUCERS_BY_AGE:      newest entry's id, name
 *   a producer's lists:    iid → entry's id; and entry's id, iid
 *
 * An iid is as old as its entry's id says, so no timer is needed. Readers pass over those that have expired. The size
 * limit bounds what one producer keeps, and each new iid clears away a few producers that have nothing left.
 */
import { Bytes } from '../../support/bytes';
import type { Int64 } from '../../support/numbers/int64';
import { bytesOfId, ID_BYTES, idIn, readId, readInt64, write64, writeId } from './fixed-width';
import { StreamId } from './id';
import { LEAST_KEY, LIST_BYTES, List, NO_VALUE, type Records, readList, writeList } from './records';

const PRODUCERS_SWEPT_AT_ONCE = 4;
const LEDGER_FIELDS = ['duration', 'maxSize', 'added', 'duplicates'] as const;

export interface Limits {
  /** In seconds. */
  readonly duration: number;
  /** For each producer. */
  readonly maxSize: number;
}

export const LIMIT_CEILINGS: Limits = { duration: 86_400, maxSize: 10_000 };

export interface Ledger extends Limits {
  readonly added: Int64;
  readonly duplicates: Int64;
}

/** That of a stream that has stored none. */
const BLANK_LEDGER: Ledger = { duration: 100, maxSize: 100, added: 0, duplicates: 0 };

export interface Producer {
  readonly name: Bytes;
  readonly list: number;
  readonly newest: StreamId;
}

export interface Receipt {
  readonly iid: Bytes;
  readonly id: StreamId;
}

/** What producers need of their stream. */
interface ProducerHost {
  readonly records: Records;
  hasLedger: boolean;
  reserveLists(count: number): number;
}

export class Producers {
  private readonly records: Records;

  constructor(private readonly stream: ProducerHost) {
    this.records = stream.records;
  }

  get count(): number {
    return this.records.count(List.PRODUCERS);
  }

  get ledger(): Ledger {
    const value = this.records.find(List.IDEMPOTENCY, LEAST_KEY)?.value;
    if (value === undefined) return BLANK_LEDGER;
    const [duration, maxSize, added, duplicates] = LEDGER_FIELDS.map((_, index) =>
      readInt64(value.buffer, value.start + index * 8),
    );
    return { duration: Number(duration), maxSize: Number(maxSize), added, duplicates };
  }

  /** A ledger that stays blank isn't stored, so that the stream still fits an older dump. */
  amend(changes: Partial<Ledger>): void {
    const ledger = { ...this.ledger, ...changes };
    if (!this.stream.hasLedger && LEDGER_FIELDS.every((field) => ledger[field] === BLANK_LEDGER[field])) return;
    const buffer = Buffer.allocUnsafe(LEDGER_FIELDS.length * 8);
    for (const [index, field] of LEDGER_FIELDS.entries()) write64(buffer, index * 8, ledger[field]);
    this.records.put(List.IDEMPOTENCY, LEAST_KEY, new Bytes(buffer));
    this.stream.hasLedger = true;
  }

  /** Adds one to a statistic. */
  tally(field: 'added' | 'duplicates'): void {
    this.amend({ [field]: Number(this.ledger[field]) + 1 });
  }

  /** The entry that an iid added, unless that has expired. */
  find(name: Bytes, iid: Bytes, now: number): StreamId | undefined {
    const producer = this.named(name);
    const id = producer && this.entryOf(producer, iid);
    return id?.isBefore(this.oldestLive(now)) ? undefined : id;
  }

  /** Remembers an iid, in place of the producer's oldest if it has its fill. */
  add(name: Bytes, { iid, id }: Receipt): void {
    const { records } = this;
    const producer = this.advance(name, id);
    const { list } = producer;
    const before = this.entryOf(producer, iid);
    if (before !== undefined) {
      records.find(list + 1, ageKey(before, iid))?.remove();
    } else if (records.count(list) >= this.ledger.maxSize) {
      const oldest = records.seek(list + 1, LEAST_KEY);
      const evicted = nameIn(oldest.key);
      oldest.remove();
      records.find(list, evicted)?.remove();
    }
    records.put(list, iid, bytesOfId(id));
    records.put(list + 1, ageKey(id, iid), NO_VALUE);
  }

  /** Frees a few of the producers whose iids have all expired. */
  sweep(now: number): void {
    const oldestLive = this.oldestLive(now);
    for (let left = PRODUCERS_SWEPT_AT_ONCE; left > 0; left--) {
      const cursor = this.records.seek(List.PRODUCERS_BY_AGE, LEAST_KEY);
      if (!cursor.isIn(List.PRODUCERS_BY_AGE) || !cursor.id.isBefore(oldestLive)) return;
      this.drop(this.named(nameIn(cursor.key)) as Producer);
    }
  }

  clear(): void {
    for (const producer of this.all()) this.drop(producer);
  }

  /** In order of name. */
  all(): Iterable<Producer> {
    return this.records.scan(List.PRODUCERS, LEAST_KEY, ({ key, value }) => decodeProducer(key.clone(), value));
  }

  /** Oldest first, expired or not. */
  receiptsOf({ list }: Producer): Iterable<Receipt> {
    return this.records.scan(list + 1, LEAST_KEY, ({ key }) => ({ id: idIn(key), iid: nameIn(key) }));
  }

  /** Of the entries from `start` on. */
  countReceipts({ list }: Producer, start = StreamId.MIN): number {
    // The list with the lower number comes next.
    return this.records.seek(list, LEAST_KEY).rank - this.records.seek(list + 1, bytesOfId(start)).rank;
  }

  /** How many producers and iids have yet to expire. */
  census(now: number): { producers: number; iids: number } {
    const oldestLive = this.oldestLive(now);
    const live = { producers: 0, iids: 0 };
    for (const producer of this.all()) {
      if (producer.newest.isBefore(oldestLive)) continue;
      live.producers++;
      live.iids += this.countReceipts(producer, oldestLive);
    }
    return live;
  }

  private oldestLive(now: number): StreamId {
    return new StreamId(Math.max(0, now - this.ledger.duration * 1000 + 1), 0);
  }

  private named(name: Bytes): Producer | undefined {
    const cursor = this.records.find(List.PRODUCERS, name);
    return cursor && decodeProducer(name, cursor.value);
  }

  private entryOf({ list }: Producer, iid: Bytes): StreamId | undefined {
    const cursor = this.records.find(list, iid);
    return cursor && idIn(cursor.value);
  }

  /** Notes that a producer, which may be new, has added this entry. */
  private advance(name: Bytes, newest: StreamId): Producer {
    const { records } = this;
    const known = this.named(name);
    if (known !== undefined) {
      if (!newest.isAfter(known.newest)) return known;
      records.find(List.PRODUCERS_BY_AGE, ageKey(known.newest, name))?.remove();
    }
    const list = known?.list ?? this.stream.reserveLists(2);
    const buffer = Buffer.allocUnsafe(LIST_BYTES + ID_BYTES);
    writeList(buffer, 0, list);
    writeId(buffer, LIST_BYTES, newest);
    records.put(List.PRODUCERS, name, new Bytes(buffer));
    records.put(List.PRODUCERS_BY_AGE, ageKey(newest, name), NO_VALUE);
    return { name, list, newest };
  }

  private drop({ name, list, newest }: Producer): void {
    const { records } = this;
    records.clear(list);
    records.clear(list + 1);
    records.find(List.PRODUCERS_BY_AGE, ageKey(newest, name))?.remove();
    records.find(List.PRODUCERS, name)?.remove();
  }
}

function ageKey(id: StreamId, name: Bytes): Bytes {
  const buffer = Buffer.allocUnsafe(ID_BYTES + name.length);
  writeId(buffer, 0, id);
  name.copyTo(buffer, ID_BYTES);
  return new Bytes(buffer);
}

/** A copy of what follows the id in an `ageKey`. */
function nameIn(key: Bytes): Bytes {
  return key.slice(ID_BYTES, key.length).clone();
}

function decodeProducer(name: Bytes, { buffer, start }: Bytes): Producer {
  return { name, list: readList(buffer, start), newest: readId(buffer, start + LIST_BYTES) };
}

import { ABSENT, FIRST, itemBytes, MAX_RECORDS, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { Collection } from '../collection';
import type { Records } from '../sampling';
import { FieldTable } from './field-table';
import { deadlineItem, NEVER, PLAIN_WIDTH, recordDeadline, TIMED_WIDTH } from './records';

/** Flag: Redis would have given up its listpack, and with it any order. */
const HASHTABLE = 1;
/** Flag: a field has had a deadline, so packed records have three items. */
const TIMED = 2;

/** Redis gives up its small form at one long value. We keep ours for as long as it is about as quick. */
const WORTH_PACKING = { fields: 128, bytes: 16 << 10 };
/** How far the settings can stretch a listpack, whose order only the packed form keeps. */
const LARGEST_LISTPACK = { fields: MAX_RECORDS, bytes: 1 << 20 };

/** The two windows are moved on after each call. */
export type FieldVisitor = (field: Bytes, value: Bytes, deadline: number | undefined) => void;

/**
 * A Redis hash. It doesn't watch the clock: the keyspace removes overdue fields before a command can see them.
 *
 * Packed records are in the order of Redis's listpack: those with deadlines first, soonest first, and then the rest in
 * order of arrival.
 */
export class Hash extends Collection<FieldTable> {
  get size(): number {
    return this.large === undefined ? this.packed.count : this.large.table.size;
  }

  get encoding(): string {
    if (!this.isListpack) return 'hashtable';
    return this.isTimed ? 'listpackex' : 'listpack';
  }

  get records(): Records {
    return this.large?.table ?? this.packed;
  }

  /** Items in a record. */
  get width(): number {
    return this.large !== undefined || this.isTimed ? TIMED_WIDTH : PLAIN_WIDTH;
  }

  override get nextDeadline(): number | undefined {
    if (!this.isTimed || this.size === 0) return undefined;
    return this.large === undefined ? this.deadlineAt(this.packed, FIRST) : this.large.deadlines?.earliest;
  }

  has(field: Bytes): boolean {
    return this.pageOf(field).find(field, this.width) !== ABSENT;
  }

  get(field: Bytes): Bytes | undefined {
    const page = this.pageOf(field);
    const at = page.find(field, this.width);
    return at === ABSENT ? undefined : page.read(page.next(at));
  }

  /** Leaves the field's deadline as it is, and says whether the field is new. */
  set(field: Bytes, value: Bytes): boolean {
    if (this.large === undefined) this.makeRoom(field, value);
    const { large, width } = this;
    const page = large === undefined ? this.packed : large.table.edit(field);
    const at = page.find(field, width);
    if (at !== ABSENT) page.replace(page.next(at), value);
    else page.insert(page.length, field, value, width === TIMED_WIDTH ? deadlineItem(NEVER) : undefined);
    large?.table.edited(page);
    if (at === ABSENT) this.expect(this.size);
    return at === ABSENT;
  }

  /** Stops being a listpack if `count` fields would be too many on their own. */
  expect(count: number): void {
    if (this.isListpack && count > this.environment.config.get('hash-max-listpack-entries')) {
      this.packed.flags |= HASHTABLE;
    }
  }

  delete(field: Bytes): boolean {
    const { large, width } = this;
    const at = this.pageOf(field).find(field, width);
    if (at === ABSENT) return false;
    const page = large === undefined ? this.packed : large.table.edit(field);
    const deadline = this.deadlineAt(page, at) ?? NEVER;
    page.remove(at, page.skip(at, width), 1);
    large?.table.edited(page);
    large?.reschedule(field, deadline, NEVER);
    return true;
  }

  deadlineOf(field: Bytes): number | undefined {
    if (!this.isTimed) return undefined;
    const page = this.pageOf(field);
    const at = page.find(field, TIMED_WIDTH);
    return at === ABSENT ? undefined : this.deadlineAt(page, at);
  }

  /**
   * The field must exist. A command puts it `'first'` among those with the same deadline, as in Redis; a loader keeps
   * the file's order by putting it `'last'`.
   */
  expireAt(field: Bytes, deadline: number, amongEquals: 'first' | 'last' = 'first'): void {
    if (!this.isTimed && this.large === undefined) this.widenRecords();
    this.packed.flags |= TIMED;
    this.setDeadline(field, deadline, amongEquals);
  }

  /** Whether the field had a deadline. */
  persist(field: Bytes): boolean {
    if (this.deadlineOf(field) === undefined) return false;
    this.setDeadline(field, NEVER, 'last');
    return true;
  }

  override removeOverdue(now: number, limit: number): string[] {
    const removed: string[] = [];
    while (removed.length < limit && (this.nextDeadline ?? NEVER) < now) {
      const field = (this.large?.deadlines?.first ?? this.packed.read(FIRST)).clone();
      this.delete(field);
      removed.push(field.toString());
    }
    return removed;
  }

  /** The sequences that hold its records. It may be paused between commands, as long as the hash doesn't change. */
  pages(): Iterable<Packed> {
    return this.large === undefined ? [this.packed] : this.large.table.buckets();
  }

  forEach(visit: FieldVisitor): void {
    if (this.large === undefined) this.forEachIn(this.packed, visit);
    else for (const page of this.large.table.buckets()) this.forEachIn(page, visit);
  }

  /** Visits about `count` fields, or all of a packed hash, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visit: FieldVisitor): number {
    if (this.large !== undefined) return this.large.table.scan(cursor, count, (page) => this.forEachIn(page, visit));
    this.forEachIn(this.packed, visit);
    return 0;
  }

  /** Visits the fields in one of its `pages`. */
  forEachIn(page: Packed, visit: FieldVisitor): void {
    const { width } = this;
    const field = Bytes.empty();
    const value = Bytes.empty();
    for (let at = FIRST; at < page.length; ) {
      const valueAt = page.next(at);
      visit(page.read(at, field), page.read(valueAt, value), this.deadlineAt(page, at));
      at = page.skip(valueAt, width - 1);
    }
  }

  private get isListpack(): boolean {
    return (this.packed.flags & HASHTABLE) === 0;
  }

  private get isTimed(): boolean {
    return (this.packed.flags & TIMED) !== 0;
  }

  /** The sequence in which the field is, or would be. */
  private pageOf(field: Bytes): Packed {
    return this.large === undefined ? this.packed : this.large.table.read(field);
  }

  private deadlineAt(page: Packed, at: number): number | undefined {
    const deadline = this.isTimed ? recordDeadline(page, at) : NEVER;
    return deadline === NEVER ? undefined : deadline;
  }

  private setDeadline(field: Bytes, deadline: number, amongEquals: 'first' | 'last'): void {
    const { large } = this;
    const page = large === undefined ? this.packed : large.table.edit(field);
    const at = page.find(field, TIMED_WIDTH);
    if (large !== undefined) {
      const old = recordDeadline(page, at);
      page.replace(page.skip(at, PLAIN_WIDTH), deadlineItem(deadline));
      large.table.edited(page);
      large.reschedule(field, old, deadline);
      return;
    }
    const value = page.read(page.next(at)).clone();
    page.remove(at, page.skip(at, TIMED_WIDTH), 1);
    const lastToPass = amongEquals === 'first' ? deadline - 1 : deadline;
    let to = FIRST;
    while (to < page.length && recordDeadline(page, to) <= lastToPass) to = page.skip(to, TIMED_WIDTH);
    page.insert(to, field, value, deadlineItem(deadline));
  }

  /** Gives each packed record an empty third item, by opening all the room at the front and moving records into it. */
  private widenRecords(): void {
    const { packed } = this;
    const room = packed.count * itemBytes(0);
    packed.splice(FIRST, 0, room);
    const { buffer, start } = packed;
    for (let to = FIRST, from = FIRST + room; from < packed.length; ) {
      const end = packed.skip(from, PLAIN_WIDTH);
      buffer.copyWithin(start + to, start + from, start + end);
      to = packed.write(to + end - from, deadlineItem(NEVER));
      from = end;
    }
  }

  /** Goes large if this field and value might be too much for the packed form. */
  private makeRoom(field: Bytes, value: Bytes): void {
    const { packed, environment } = this;
    if (this.isListpack && Math.max(field.length, value.length) > environment.config.get('hash-max-listpack-value')) {
      packed.flags |= HASHTABLE;
    }
    const limit = this.isListpack ? LARGEST_LISTPACK : WORTH_PACKING;
    if (packed.count >= limit.fields || packed.length + field.length + value.length > limit.bytes) this.goLarge();
  }

  private goLarge(): void {
    const large = new FieldTable(this.environment);
    this.forEach((field, value, deadline = NEVER) => {
      const bucket = large.table.edit(field);
      bucket.insert(bucket.length, field, value, deadlineItem(deadline));
      large.table.edited(bucket);
      large.reschedule(field, NEVER, deadline);
    });
    this.setLarge(large);
    this.packed.flags |= HASHTABLE;
  }
}

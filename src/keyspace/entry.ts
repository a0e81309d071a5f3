import type { EntryId } from '../storage/column';
import { Bytes } from '../support/bytes';
import { addInt64, INT64_MAX } from '../support/numbers/int64';
import type { Value } from '../types/collection';
import type { ValueType } from '../types/value-type';
import type { Deadline } from './deadlines';
import { IS_EXEMPT } from './entry-flags';
import type { KeyTable } from './key-table';
import type { Lifetimes } from './lifetimes';

/** A view of a key and all that is known about it. It lasts until the key is removed or the command ends. */
export class Entry {
  constructor(
    protected readonly table: KeyTable,
    protected readonly id: EntryId,
  ) {}

  /** A window on the stored bytes, which lasts until the command writes. */
  get key(): Bytes {
    return this.table.store.entries.key(this.id, Bytes.empty());
  }

  /**
   * A string is a window like `key`, and leaves the one that `Database` lends as it is. A value on disk stays there,
   * and must be used before another is read.
   */
  get value(): Value {
    return this.table.store.values.peek(this.id, Bytes.empty());
  }

  /** Fails with WRONGTYPE for a collection. */
  string(): Bytes {
    return this.table.store.values.string(this.id);
  }

  get type(): ValueType<Value> {
    return this.table.store.values.type(this.id);
  }

  get encoding(): string {
    return this.table.store.values.encoding(this.id);
  }

  /** What DEBUG OBJECT shows for an address: no two keys have the same at once. */
  get address(): string {
    return `0x${this.id.toString(16)}`;
  }

  /** Its share of `used_memory`. */
  get memory(): number {
    return this.table.store.memoryOf(this.id);
  }

  get deadline(): Deadline | undefined {
    return this.table.store.deadlines.get(this.id);
  }

  /** The earliest among a hash's fields. */
  get fieldDeadline(): Deadline | undefined {
    return this.table.store.fieldDeadlines.get(this.id);
  }

  get lifetimes(): Lifetimes | undefined {
    return this.table.store.lifetimes.get(this.id);
  }

  /** Only an entry from a walk, or from `peekEvenOverdue`, can be. */
  get isOverdue(): boolean {
    return this.table.store.isOverdue(this.id);
  }

  get accessedAt(): number {
    return this.table.store.entries.accessedAt(this.id);
  }

  /** Undefined if the eviction policy doesn't count uses. */
  get frequency(): number | undefined {
    return this.table.store.ranking.frequencyOf(this.id);
  }

  /** Expires the key if it is overdue, and says whether it is still there. */
  survives(): boolean {
    return this.table.survives(this.id);
  }

  evict(): void {
    this.table.discard(this.id, 'evicted');
  }

  /** Moves the deadline, and the end of its freshness, and records and announces that. It is not an access. */
  shiftDeadline(milliseconds: number): void {
    const { table, id, lifetimes: own } = this;
    const { feed, lifetimes, ranking } = table.store;
    feed.willChange(id);
    // To the wheel a deadline in the past is one that is due, and to a log or a replica 0 would be none.
    const deadline = addInt64(this.deadline ?? 0, milliseconds) ?? INT64_MAX;
    ranking.setDeadline(id, deadline > 0 ? deadline : 1);
    if (own?.freshUntil) lifetimes.set(id, { ...own, freshUntil: Math.max(1, own.freshUntil + milliseconds) });
    table.recordDeadline(id, 'command');
    table.entryChanged(id, 'expire', 'command');
    table.survives(id);
  }

  /** Its lifetimes, or its exemption from the default ones, as files hold them. */
  get lifetimesNote(): string | undefined {
    return this.table.store.lifetimes.noteOf(this.id);
  }

  /** Takes a `lifetimesNote`, and says whether it was well formed. */
  restoreLifetimes(note: string | undefined): boolean {
    return note === undefined || this.table.store.lifetimes.applyNote(this.id, note);
  }
}

/** An entry that has been opened for writing, or has just been written. */
export class WritableEntry extends Entry {
  override string(): Bytes {
    return this.table.store.values.stringToEdit(this.id);
  }

  /** Sets or clears the deadline, and announces that. */
  setDeadline(deadline: Deadline | undefined): void {
    this.table.store.setDeadline(this.id, deadline);
    this.table.entryChanged(this.id, deadline === undefined ? 'persist' : 'expire', 'command');
  }

  /** Sets the lifetimes and the deadline that follows from them, and records that. The caller announces it. */
  setLifetimes(lifetimes: Lifetimes): void {
    this.table.store.setLifetimes(this.id, lifetimes);
    this.table.recordDeadline(this.id, 'command');
  }

  /** Keeps the default lifetimes off a key that has no deadline. */
  exempt(): void {
    this.table.store.entries.setFlag(this.id, IS_EXEMPT, true);
    this.table.recordDeadline(this.id, 'command');
  }

  /** Takes what a dump remembers of the key's use. */
  restoreUse(idleSeconds: number | undefined, frequency: number | undefined): void {
    this.table.store.ranking.restore(this.id, idleSeconds, frequency);
  }

  /** Announces a key that came from a snapshot. */
  loaded(): void {
    this.table.changedSilently(this.id, 'loaded', 'server');
  }

  remove(): void {
    this.table.remove(this.id, 'del', 'command');
  }
}

/** Entries picked by a walk. Only their ids are held, off the heap, so there may be any number. */
export class Entries implements Iterable<Entry> {
  constructor(
    private readonly table: KeyTable,
    private readonly ids: Int32Array,
  ) {}

  get length(): number {
    return this.ids.length;
  }

  *[Symbol.iterator](): Iterator<Entry> {
    for (const id of this.ids) yield new Entry(this.table, id);
  }

  filter(keeps: (entry: Entry) => boolean): Entries {
    const kept = new Int32Array(this.length);
    let count = 0;
    for (const id of this.ids) if (keeps(new Entry(this.table, id))) kept[count++] = id;
    return new Entries(this.table, kept.subarray(0, count));
  }
}

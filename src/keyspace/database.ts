import { type EntryId, NO_ENTRY } from '../storage/column';
import { Bytes } from '../support/bytes';
import { fail, NOT_AN_INTEGER, WOULD_OVERFLOW } from '../support/errors';
import { addInt64, type Int64, parseInt64 } from '../support/numbers/int64';
import { type Collection, type CollectionType, isVacant, type Value } from '../types/collection';
import type { ValueType } from '../types/value-type';
import type { Fields } from './change-feed';
import type { Deadline } from './deadlines';
import { Entry, WritableEntry } from './entry';
import { HAS_DEADLINE, IS_EXEMPT } from './entry-flags';
import type { KeyEvent } from './key-events';
import type { KeyTable } from './key-table';
import { KeyWalks } from './key-walks';
import type { Store } from './store';

/** What a write does to the key's deadline: sets this one, keeps the current one, or (undefined) clears it. */
export type DeadlineUpdate = Deadline | 'keep' | undefined;

/** Redis counts each of these as one change, whatever the size of the result. */
const STORES: ReadonlySet<KeyEvent | undefined> = new Set([
  ...(['sinterstore', 'sunionstore', 'sdiffstore'] as const),
  ...(['zinterstore', 'zunionstore', 'zdiffstore', 'zrangestore'] as const),
]);

/**
 * One numbered database, as commands see it: values by key. Every method expires an overdue key before it looks, and
 * every change goes out on the feed.
 *
 * A string comes back as a window on the stored bytes, and the next string fetched reuses that window. To hold two
 * at once, keep `.view()` of the first, which lasts until the command writes or ends.
 */
export class Database {
  readonly number: number;
  readonly walk: KeyWalks;
  private readonly store: Store;
  /** For statistics: the collection that `edit` gave last, and its bytes and elements at the time. */
  private opened: EntryId = NO_ENTRY;
  private bytesWhenOpened = 0;
  private sizeWhenOpened = 0;

  constructor(private readonly table: KeyTable) {
    this.number = table.number;
    this.walk = new KeyWalks(table);
    this.store = table.store;
  }

  get size(): number {
    return this.table.index.size;
  }

  /** How many keys have deadlines, the milliseconds they have left, and how many hashes have fields that expire. */
  get expiring(): { readonly keys: number; readonly averageTimeLeft: number; readonly hashes: number } {
    const { deadlines, fieldDeadlines } = this.store;
    const { tag } = this.table.index;
    return {
      keys: deadlines.count(tag),
      averageTimeLeft: deadlines.averageTimeLeft(tag),
      hashes: fieldDeadlines.count(tag),
    };
  }

  /** How many values of a type there are, by length or count, in bins that each start at twice the last. */
  sizes(type: ValueType<Value>): [least: number, count: number][] {
    return this.store.census.sizes(this.table.index.tag, type);
  }

  /** Finds a key and leaves no trace. */
  peek(key: Bytes): Entry | undefined {
    return this.entryAt(this.table.find(key));
  }

  /** The one lookup that expires nothing, and so the one for the feed's listeners. */
  peekEvenOverdue(key: Bytes): Entry | undefined {
    return this.entryAt(this.table.findEvenOverdue(key));
  }

  /** Finds a key to report on it: counts a hit or a miss, but not an access. */
  inspect(key: Bytes): Entry | undefined {
    return this.entryAt(this.table.findAndCount(key));
  }

  /** Finds a key to read it: counts a hit or a miss, and an access. */
  findForRead(key: Bytes): Entry | undefined {
    return this.entryAt(this.table.findForRead(key));
  }

  /** Finds a key that may then be changed in place: counts an access only. */
  findForWrite(key: Bytes): WritableEntry | undefined {
    const id = this.table.findForWrite(key);
    return id === NO_ENTRY ? undefined : new WritableEntry(this.table, id);
  }

  /** A value of any type. */
  readValue(key: Bytes): Value | undefined {
    const id = this.table.findForRead(key);
    return id === NO_ENTRY ? undefined : this.store.values.get(id);
  }

  readString(key: Bytes): Bytes | undefined {
    return this.stringAt(this.table.findForRead(key));
  }

  /** The string that a write is about to replace. That write counts as the access. */
  peekString(key: Bytes): Bytes | undefined {
    return this.stringAt(this.table.find(key));
  }

  /** A string to change in place, created or padded with zeros to be at least `length` long. Follow with `changed`. */
  editString(key: Bytes, length: number): Bytes {
    const found = this.table.findForWrite(key);
    const id = found === NO_ENTRY ? this.table.create(key, length) : found;
    const sizeBefore = this.store.sizeOf(id);
    const value = this.store.values.editString(id, length);
    this.table.countWrite(this.store.sizeOf(id) - sizeBefore);
    return value;
  }

  /** Adds to the integer in a string, with a single lookup. A missing key counts as zero. Follow with `changed`. */
  increment(key: Bytes, amount: Int64): Int64 {
    const { table } = this;
    const { values } = this.store;
    const id = table.findForWrite(key);
    const current = id === NO_ENTRY ? 0 : (parseInt64(values.string(id)) ?? fail(NOT_AN_INTEGER));
    const sum = addInt64(current, amount) ?? fail(WOULD_OVERFLOW);
    const digits = values.decimal(sum);
    table.setValue(id === NO_ENTRY ? table.create(key, digits.length) : id, digits);
    return sum;
  }

  read<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    const id = this.table.findForRead(key);
    return id === NO_ENTRY ? undefined : this.store.values.collectionOf(id, type);
  }

  /** A collection to change in place. Follow with `commit`. */
  edit<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    const id = this.table.findForWrite(key);
    if (id === NO_ENTRY) return undefined;
    const collection = this.store.values.collectionToEdit(id, type);
    this.opened = id;
    this.bytesWhenOpened = collection.bytes;
    this.sizeWhenOpened = collection.size;
    return collection;
  }

  /** `edit` for the writes that Redis also counts as a read: as a hit, or as a miss with its notification. */
  readToEdit<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    return this.table.findAndCount(key) === NO_ENTRY ? undefined : this.edit(key, type);
  }

  /** Stores a value over whatever the key held. A string is copied in; a collection is adopted. */
  set(key: Bytes, value: Value, event: KeyEvent, expiry?: DeadlineUpdate): void {
    this.write(key, value, expiry);
    this.changed(key, event);
  }

  /** `set` for a caller that has more to do to the entry. Follow with `changed`. */
  put(key: Bytes, value: Value, expiry: DeadlineUpdate): WritableEntry {
    return new WritableEntry(this.table, this.write(key, value, expiry));
  }

  /**
   * Ends a write to a collection, whether it came from `edit` or is new and replaces whatever the key held. Redis has
   * no empty collections but streams, so an empty one deletes the key. With no event, no client is told.
   *
   * Towards the `save` rules it counts as one change for each element gained or lost, and as one at least, unless the
   * caller says how many `changes` it made. A hash's `fields` are for subkey notifications.
   */
  commit(key: Bytes, collection: Collection, event: KeyEvent | undefined, changes?: number, fields?: Fields): void {
    const { table } = this;
    const { feed, values } = this.store;
    const { size } = collection;
    let elements = 1;
    let id = values.holds(table.lastOpened, collection) ? table.lastOpened : table.find(key);
    const isEmpty = isVacant(collection);
    if (values.holds(id, collection)) {
      values.changed(id, collection);
      table.countWrite(collection.bytes - this.bytesWhenOpened);
      if (id === this.opened) elements = Math.abs(size - this.sizeWhenOpened);
    } else if (isEmpty) {
      this.delete(key);
      return;
    } else {
      id = this.write(key, collection, undefined);
      if (!STORES.has(event)) elements = size;
    }
    this.opened = NO_ENTRY;
    const changesBefore = feed.changes;
    if (event === undefined) this.edited(id);
    else table.changed(key, event, 'command', fields);
    if (isEmpty) table.remove(id, 'del', 'command');
    feed.changes = changesBefore + (changes ?? Math.max(1, elements));
  }

  /** `commit` for a change to some of a hash's fields. */
  commitFields(key: Bytes, hash: Collection, event: KeyEvent, fields: Fields | undefined): void {
    this.commit(key, hash, event, undefined, fields);
  }

  /** A list in which to gather the fields for `commitFields`, or undefined if nobody would hear of them. */
  listForFields(): Bytes[] | undefined {
    return this.store.feed.wantsFields ? [] : undefined;
  }

  changed(key: Bytes, event: KeyEvent): void {
    this.table.changed(key, event, 'command');
  }

  /** Ends a change to the key last opened for writing that must be saved and passed on, but that no client is told of. */
  changedQuietly(): void {
    this.edited(this.table.lastOpened);
  }

  /** Whether a command that sets this deadline should delete instead. */
  isPast(deadline: Deadline): boolean {
    return deadline <= (this.store.expiry.isReplaying ? 0 : this.store.clock.now);
  }

  /** A module announces the keys that it deletes with an event of its own. */
  delete(key: Bytes, event: KeyEvent = 'del'): boolean {
    const id = this.table.find(key);
    if (id !== NO_ENTRY) this.table.remove(id, 'del', 'command', event);
    else this.store.feed.invalidated(this.number, key);
    return id !== NO_ENTRY;
  }

  /** Removes a key without telling clients, so that the write which follows creates it afresh. */
  vacate(key: Bytes): void {
    this.table.vacate(key);
  }

  /** Gives a key that `findForWrite` has found another name or database, over whatever is there. The caller announces it. */
  transfer(key: Bytes, target: Database, targetKey: Bytes): void {
    this.table.transfer(this.table.findEvenOverdue(key), target.table, targetKey);
  }

  private write(key: Bytes, value: Value, expiry: DeadlineUpdate): EntryId {
    const { store, table } = this;
    let id = table.findForWrite(key);
    if (id === NO_ENTRY) id = table.create(key, value instanceof Bytes ? value.length : 0);
    else table.willOverwrite(id);
    if (!(value instanceof Bytes)) value.storedAs(key);
    table.setValue(id, value);
    if (expiry === 'keep') return id;
    if (expiry !== undefined || store.entries.hasFlag(id, HAS_DEADLINE | IS_EXEMPT)) store.setDeadline(id, expiry);
    return id;
  }

  private edited(id: EntryId): void {
    this.store.feed.changes++;
    if (id !== NO_ENTRY) this.table.changedSilently(id, 'edited', 'command');
  }

  private entryAt(id: EntryId): Entry | undefined {
    return id === NO_ENTRY ? undefined : new Entry(this.table, id);
  }

  private stringAt(id: EntryId): Bytes | undefined {
    return id === NO_ENTRY ? undefined : this.store.values.string(id);
  }
}

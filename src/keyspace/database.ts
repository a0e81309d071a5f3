import { type EntryId, NO_ENTRY } from '../storage/column';
import type { KeyIndex } from '../storage/key-index';
import { Bytes } from '../support/bytes';
import { addInt64, INT64_MAX } from '../support/numbers/int64';
import { type Collection, type CollectionType, isVacant, type Value } from '../types/collection';
import type { Author, Removal } from './change-feed';
import type { Deadline } from './deadlines';
import { HAS_DEADLINE, HAS_FIELD_DEADLINES, IS_EXEMPT, SLIDES } from './entry-flags';
import type { KeyEvent } from './key-events';
import { deadlineOf, type Lifetimes } from './lifetimes';
import type { Store } from './store';
import { STRING_KIND } from './values';

/** What a write does to the key's deadline: sets this one, keeps the current one, or (undefined) clears it. */
export type DeadlineUpdate = Deadline | 'keep' | undefined;

/** Bounds the names of overdue fields that are held at once. */
const FIELDS_PER_EFFECT = 1024;

/**
 * One numbered database, as commands see it. Every method expires an overdue key before it looks, and every change
 * goes out on the feed.
 *
 * A string comes back as a window on the stored bytes, and the next string fetched reuses that window. To hold two
 * at once, keep `.view()` of the first, which lasts until the command writes or ends.
 */
export class Database {
  private readonly announcedKey = Bytes.empty();
  /** For statistics: the size of the collection that `edit` gave last. */
  private sizeWhenOpened = 0;

  constructor(
    readonly number: number,
    /** Traded with another database's by SWAPDB. */
    public index: KeyIndex,
    readonly store: Store,
  ) {}

  get size(): number {
    return this.index.size;
  }

  /** Finds a key and leaves no trace. Like the three below, it returns NO_ENTRY for a missing key. */
  peek(key: Bytes): EntryId {
    return this.find(key, this.index.hash(key));
  }

  /** Finds a key to report on it: counts a hit or a miss, but not an access. */
  inspect(key: Bytes): EntryId {
    const id = this.store.hides?.(key) ? NO_ENTRY : this.peek(key);
    if (id !== NO_ENTRY) {
      this.store.stats.hits++;
      this.store.stats.hitBytes += this.store.sizeOf(id);
    } else {
      this.store.stats.misses++;
      this.store.stats.missBytes += key.length;
      this.store.feed.missed(this.number, key);
    }
    return id;
  }

  /** Finds a key to read it: counts a hit or a miss, and an access. */
  findForRead(key: Bytes): EntryId {
    const id = this.inspect(key);
    if (id !== NO_ENTRY) this.touch(id);
    return id;
  }

  /** Finds a key that may then be changed in place: counts an access only. */
  findForWrite(key: Bytes): EntryId {
    const id = this.peek(key);
    if (id !== NO_ENTRY) this.open(id);
    return id;
  }

  /** A value of any type. */
  readValue(key: Bytes): Value | undefined {
    const id = this.findForRead(key);
    return id === NO_ENTRY ? undefined : this.store.values.get(id);
  }

  readString(key: Bytes): Bytes | undefined {
    const id = this.findForRead(key);
    return id === NO_ENTRY ? undefined : this.store.values.string(id);
  }

  /** The string that a write is about to replace. That write counts as the access. */
  peekString(key: Bytes): Bytes | undefined {
    const id = this.peek(key);
    return id === NO_ENTRY ? undefined : this.store.values.string(id);
  }

  /** A string to change in place, created or padded with zeros to be at least `length` long. Follow with `changed`. */
  editString(key: Bytes, length: number): Bytes {
    const id = this.openOrCreate(key, length);
    const sizeBefore = this.store.sizeOf(id);
    const value = this.store.values.editString(id, length);
    this.countWrite(id, sizeBefore);
    return value;
  }

  read<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    return this.collectionAt(this.findForRead(key), type);
  }

  /** A collection to change in place. Follow with `commit`. */
  edit<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    const id = this.findForWrite(key);
    if (id !== NO_ENTRY) this.sizeWhenOpened = this.store.sizeOf(id);
    return this.collectionAt(id, type);
  }

  /** `edit` for the writes that Redis also counts as a read: as a hit, or as a miss with its notification. */
  readToEdit<Type extends Collection>(key: Bytes, type: CollectionType<Type>): Type | undefined {
    return this.inspect(key) === NO_ENTRY ? undefined : this.edit(key, type);
  }

  /** Stores a value over whatever the key held. A string is copied in; a collection is adopted. */
  set(key: Bytes, value: Value, event: KeyEvent, expiry?: DeadlineUpdate): void {
    this.put(key, value, expiry);
    this.changed(key, event);
  }

  /** `set` without the event, for loading. */
  put(key: Bytes, value: Value, expiry: DeadlineUpdate): EntryId {
    const { store } = this;
    const id = this.openOrCreate(key, value instanceof Bytes ? value.length : 0);
    this.replaceValue(id, value);
    if (expiry === 'keep') return id;
    if (expiry !== undefined || store.entries.hasFlag(id, HAS_DEADLINE | IS_EXEMPT)) store.setDeadline(id, expiry);
    return id;
  }

  /** For an entry from `findForWrite`. Follow with `changed`. */
  replaceValue(id: EntryId, value: Value): void {
    this.store.values.set(id, value);
    this.countWrite(id, 0);
  }

  /**
   * Ends a write to a collection, whether it came from `edit` or is new and replaces whatever the key held. Redis has
   * no empty collections but streams, so an empty one deletes the key. With no event, the change counts for
   * persistence but nobody is told.
   */
  commit(key: Bytes, collection: Collection, event: KeyEvent | undefined): void {
    const id = this.peek(key);
    const isEmpty = isVacant(collection);
    if (id !== NO_ENTRY && this.store.values.holds(id, collection)) {
      this.store.values.changed(id, collection);
      this.countWrite(id, this.sizeWhenOpened);
    } else if (isEmpty) {
      this.delete(key);
      return;
    } else {
      this.put(key, collection, undefined);
    }
    if (event === undefined) this.changedQuietly();
    else this.changed(key, event);
    if (isEmpty) this.remove(id);
  }

  changed(key: Bytes, event: KeyEvent): void {
    this.store.feed.changed(this.number, key, event, 'command');
  }

  /** For the few changes that must be saved and passed on, but that Redis tells no client about. */
  changedQuietly(): void {
    this.store.feed.changes++;
  }

  /** Whether a command that sets this deadline should delete instead. */
  isPast(deadline: Deadline): boolean {
    return deadline <= (this.store.expiry.isReplaying ? 0 : this.store.clock.now);
  }

  /** Sets or clears the deadline of an entry from `findForWrite`. */
  setDeadline(id: EntryId, deadline: Deadline | undefined): void {
    this.store.setDeadline(id, deadline);
    this.changed(this.store.entries.key(id, this.announcedKey), deadline === undefined ? 'persist' : 'expire');
  }

  /** Gives an entry that has just been opened or written its lifetimes, and records that. The caller announces it. */
  setLifetimes(id: EntryId, lifetimes: Lifetimes): void {
    this.store.lifetimes.set(id, lifetimes);
    this.store.ranking.setDeadline(id, deadlineOf(lifetimes, this.store.clock.now));
    this.recordDeadline(id, 'command');
  }

  /** Keeps the default lifetimes off an entry that has no deadline. */
  exempt(id: EntryId): void {
    this.store.entries.setFlag(id, IS_EXEMPT, true);
    this.recordDeadline(id, 'command');
  }

  /** Moves an entry's deadline, and the end of its freshness, and records and announces that. It is not an access. */
  shiftDeadline(id: EntryId, milliseconds: number): void {
    const { deadlines, feed, lifetimes, ranking } = this.store;
    const own = lifetimes.get(id);
    feed.willChange(id);
    // To the wheel a deadline in the past is one that is due, and to a log or a replica 0 would be none.
    const deadline = addInt64(deadlines.get(id) ?? 0, milliseconds) ?? INT64_MAX;
    ranking.setDeadline(id, deadline > 0 ? deadline : 1);
    if (own?.freshUntil) lifetimes.set(id, { ...own, freshUntil: Math.max(1, own.freshUntil + milliseconds) });
    this.recordDeadline(id, 'command');
    this.changed(this.store.entries.key(id, this.announcedKey), 'expire');
    this.survives(id);
  }

  delete(key: Bytes): boolean {
    const id = this.peek(key);
    if (id !== NO_ENTRY) this.remove(id);
    else this.store.feed.invalidated(this.number, key);
    return id !== NO_ENTRY;
  }

  /** Removes an entry because a command says so. */
  remove(id: EntryId): void {
    this.removeAndAnnounce(id, 'del', 'command');
  }

  /** Removes an entry on the server's own account. */
  discard(id: EntryId, reason: 'expired' | 'evicted'): void {
    const { store } = this;
    store.stats[reason === 'expired' ? 'expiredBytes' : 'evictedBytes'] += store.sizeOf(id);
    store.stats[reason]++;
    if (store.feed.wantsEffects) store.feed.addEffect(this.number, ['DEL', store.keyOf(id).toString()], 'server');
    this.removeAndAnnounce(id, reason, 'server');
  }

  /** Removes a key unannounced, so that the write which follows creates it afresh. */
  vacate(key: Bytes): void {
    this.peek(key);
    // An overdue key may only be hidden.
    const id = this.index.find(key, this.index.hash(key));
    if (id !== NO_ENTRY) this.drop(id, key);
  }

  /** Gives an entry from `findForWrite` another name or database, over whatever is there. The caller announces it. */
  transfer(id: EntryId, target: Database, targetKey: Bytes): void {
    const { entries, deadlines, fieldDeadlines, feed } = this.store;
    target.vacate(targetKey);
    this.index.remove(this.index.hash(this.store.keyOf(id)), id);
    // Deadlines are tallied by database, so they step aside while the entry changes hands.
    const timers = [deadlines, fieldDeadlines].map((set) => ({ set, deadline: set.get(id) }));
    for (const { set } of timers) set.set(id, undefined);
    entries.rename(id, targetKey, target.index.tag);
    for (const { set, deadline } of timers) set.set(id, deadline);
    target.index.add(target.index.hash(targetKey), id);
    feed.created(target.number, targetKey, id);
  }

  /** For ids taken from the index, which may be overdue: expires the entry if so, and says whether it is still there. */
  survives(id: EntryId): boolean {
    const { entries, deadlines, fieldDeadlines, expiry } = this.store;
    if (!entries.hasFlag(id, HAS_DEADLINE | HAS_FIELD_DEADLINES) || expiry.keepsOverdue) return true;
    if (deadlines.hasPassed(id)) {
      if (expiry.suspensions === 0) this.discard(id, 'expired');
      return false;
    }
    return !fieldDeadlines.hasPassed(id) || expiry.suspensions > 0 || this.expireFields(id, Number.POSITIVE_INFINITY);
  }

  /** Removes up to `limit` of a hash's overdue fields, and says whether the key is still there. */
  expireFields(id: EntryId, limit: number): boolean {
    const { clock, entries, feed, stats, values } = this.store;
    feed.willChange(id);
    const hash = values.collection(id) as Collection;
    for (let left = limit; left > 0; left -= FIELDS_PER_EFFECT) {
      const fields = hash.removeOverdue(clock.now, Math.min(left, FIELDS_PER_EFFECT));
      if (fields.length === 0) break;
      stats.expiredFields += fields.length;
      if (feed.wantsEffects)
        feed.addEffect(this.number, ['HDEL', this.store.keyOf(id).toString(), ...fields], 'server');
    }
    values.changed(id, hash);
    feed.changed(this.number, entries.key(id, this.announcedKey), 'hexpired', 'server');
    const isLeft = hash.size > 0;
    if (!isLeft) this.removeAndAnnounce(id, 'del', 'server');
    return isLeft;
  }

  private removeAndAnnounce(id: EntryId, event: Removal, author: Author): void {
    const { entries, feed } = this.store;
    feed.willRemove(this.number, id, event);
    // Freeing a block leaves its bytes in place, so the key can still be announced afterwards.
    const key = entries.key(id, this.announcedKey);
    this.drop(id, key);
    feed.changed(this.number, key, event, author);
  }

  /** As an effect that Redis understands, with a note for us of what lies behind it. */
  private recordDeadline(id: EntryId, author: Author): void {
    const { feed, deadlines, lifetimes } = this.store;
    if (!feed.wantsEffects) return;
    const key = this.store.entries.key(id, this.announcedKey).toString();
    const words = deadlines.has(id) ? ['PEXPIREAT', key, String(deadlines.get(id))] : ['PERSIST', key];
    feed.addEffect(this.number, words, author, lifetimes.noteOf(id));
  }

  private countWrite(id: EntryId, sizeBefore: number): void {
    const { store } = this;
    store.stats.writes++;
    store.stats.writeBytes += Math.max(0, store.sizeOf(id) - sizeBefore);
  }

  private find(key: Bytes, hash: number): EntryId {
    const id = this.index.find(key, hash);
    return id !== NO_ENTRY && this.survives(id) ? id : NO_ENTRY;
  }

  private open(id: EntryId): void {
    this.store.feed.willChange(id);
    this.touch(id);
  }

  private touch(id: EntryId): void {
    const { store } = this;
    if (!store.countsUses) return;
    store.ranking.touch(id);
    if (store.entries.hasFlag(id, SLIDES)) this.slide(id);
  }

  private slide(id: EntryId): void {
    const { clock, deadlines, expiry, feed, lifetimes, ranking } = this.store;
    const own = lifetimes.get(id);
    if (own === undefined || expiry.isReplaying || expiry.suspensions > 0) return;
    const deadline = deadlineOf(own, clock.now);
    if (deadline <= (deadlines.get(id) ?? 0)) return;
    feed.willChange(id);
    ranking.setDeadline(id, deadline);
    feed.housekeeping++;
    this.recordDeadline(id, 'server');
  }

  /** A new entry holds an empty string, with room for `valueLength` bytes. */
  private openOrCreate(key: Bytes, valueLength: number): EntryId {
    const { index, store } = this;
    const hash = index.hash(key);
    let id = this.find(key, hash);
    if (id !== NO_ENTRY) {
      this.open(id);
      return id;
    }
    if (store.expiry.suspensions > 0) this.vacate(key);
    id = store.entries.create(key, valueLength, STRING_KIND, index.tag);
    index.add(hash, id);
    store.ranking.add(id);
    store.feed.created(this.number, key, id);
    return id;
  }

  private drop(id: EntryId, key: Bytes): void {
    this.store.feed.willChange(id);
    this.index.remove(this.index.hash(key), id);
    this.store.release(id);
  }

  private collectionAt<Type extends Collection>(id: EntryId, type: CollectionType<Type>): Type | undefined {
    return id === NO_ENTRY ? undefined : this.store.values.collectionOf(id, type);
  }
}

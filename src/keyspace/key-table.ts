import { type EntryId, NO_ENTRY } from '../storage/column';
import type { KeyIndex } from '../storage/key-index';
import { Bytes } from '../support/bytes';
import type { Collection, Value } from '../types/collection';
import type { Author, Fields, Removal } from './change-feed';
import { HAS_DEADLINE, HAS_FIELD_DEADLINES, SLIDES } from './entry-flags';
import { STRING_KIND } from './entry-kinds';
import type { KeyEvent, SilentEvent } from './key-events';
import { deadlineOf } from './lifetimes';
import type { Store } from './store';

/** Bounds the names of overdue fields that are held at once. */
const FIELDS_PER_EFFECT = 1024;

/** The life of one database's entries, by id: how each is created, used, expired and removed, and the feed told. */
export class KeyTable {
  /** The entry that was last created or opened for writing, while it exists. */
  lastOpened = NO_ENTRY;
  /** A new entry is announced with its first change, by when it has its value and its deadline. */
  private unannounced = NO_ENTRY;
  private readonly announcedKey = Bytes.empty();

  constructor(
    readonly number: number,
    /** Traded with another database's by SWAPDB. */
    public index: KeyIndex,
    readonly store: Store,
  ) {}

  /** Expires the key first, if it is overdue. */
  find(key: Bytes): EntryId {
    const id = this.findEvenOverdue(key);
    return id !== NO_ENTRY && this.survives(id) ? id : NO_ENTRY;
  }

  findEvenOverdue(key: Bytes): EntryId {
    return this.index.find(key, this.index.hash(key));
  }

  /** Counts a hit or a miss. */
  findAndCount(key: Bytes): EntryId {
    const { store } = this;
    const id = store.hides?.(key) ? NO_ENTRY : this.find(key);
    if (!store.countsHits) return id;
    if (id !== NO_ENTRY) {
      store.stats.hits++;
      store.stats.hitBytes += store.sizeOf(id);
    } else {
      store.stats.misses++;
      store.stats.missBytes += key.length;
      store.feed.missed(this.number, key);
    }
    return id;
  }

  findForRead(key: Bytes): EntryId {
    const id = this.findAndCount(key);
    if (id !== NO_ENTRY) this.touch(id);
    return id;
  }

  findForWrite(key: Bytes): EntryId {
    const id = this.find(key);
    if (id === NO_ENTRY) return id;
    this.store.feed.willChange(id);
    this.touch(id);
    // Even a write that counts as no use may make the value one that can spill.
    if (!this.store.countsUses) this.store.spill?.touch(id);
    this.lastOpened = id;
    return id;
  }

  /** For a key that wasn't found. The entry holds an empty string, with room for `valueLength` bytes. */
  create(key: Bytes, valueLength: number): EntryId {
    const { index, store } = this;
    this.announceNewEntry();
    if (store.expiry.suspensions > 0) this.vacate(key);
    const id = store.entries.create(key, valueLength, STRING_KIND, index.tag);
    index.add(index.hash(key), id);
    store.census.countString(id, 1);
    store.ranking.add(id);
    store.spill?.touch(id);
    store.feed.allocated(id);
    this.unannounced = this.lastOpened = id;
    return id;
  }

  setValue(id: EntryId, value: Value): void {
    this.store.values.set(id, value);
    this.countWrite(this.store.sizeOf(id));
  }

  countWrite(bytesAdded: number): void {
    const { store } = this;
    store.stats.writes++;
    store.stats.writeBytes += Math.max(0, bytesAdded);
  }

  changed(key: Bytes, event: KeyEvent, author: Author, fields?: Fields): void {
    this.announceNewEntry();
    if (this.store.ranking.countsOnlyChanges) this.rankChange(this.findEvenOverdue(key), author);
    this.store.feed.changed(this.number, key, event, author, fields);
  }

  entryChanged(id: EntryId, event: KeyEvent, author: Author): void {
    this.changed(this.keyOf(id), event, author);
  }

  changedSilently(id: EntryId, event: SilentEvent, author: Author): void {
    this.announceNewEntry(event === 'loaded');
    if (this.store.ranking.countsOnlyChanges) this.rankChange(id, author);
    this.store.feed.changedSilently(this.number, this.keyOf(id), event, author);
  }

  /** As an effect that Redis understands, with a note for us of what lies behind it. */
  recordDeadline(id: EntryId, author: Author): void {
    const { feed, deadlines, lifetimes } = this.store;
    if (!feed.wantsEffects) return;
    const key = this.keyOf(id).toString();
    const words = deadlines.has(id) ? ['PEXPIREAT', key, String(deadlines.get(id))] : ['PERSIST', key];
    feed.addEffect(this.number, words, author, lifetimes.noteOf(id));
  }

  remove(id: EntryId, reason: Removal, author: Author, event: KeyEvent = reason): void {
    this.announceNewEntry();
    this.store.feed.willRemove(this.number, id, reason);
    // Freeing a block leaves its bytes in place, so the key can still be announced afterwards.
    const key = this.keyOf(id);
    this.drop(id, key);
    this.changed(key, event, author);
  }

  /** Removes an entry on the server's own account. */
  discard(id: EntryId, reason: 'expired' | 'evicted'): void {
    const { store } = this;
    store.stats[reason === 'expired' ? 'expiredBytes' : 'evictedBytes'] += store.sizeOf(id);
    store.stats[reason]++;
    if (store.feed.wantsEffects) store.feed.addEffect(this.number, ['DEL', this.keyOf(id).toString()], 'server');
    this.remove(id, reason, 'server');
  }

  willOverwrite(id: EntryId): void {
    const { feed, values } = this.store;
    if (id !== NO_ENTRY && feed.hasListeners) feed.willOverwrite(values.type(id));
  }

  vacate(key: Bytes): void {
    this.announceNewEntry();
    this.willOverwrite(this.find(key));
    // An overdue key may only be hidden.
    const id = this.findEvenOverdue(key);
    if (id === NO_ENTRY) return;
    this.store.feed.willVacate(id);
    this.drop(id, key);
    this.store.feed.changedSilently(this.number, key, 'replaced', 'command');
  }

  transfer(id: EntryId, target: KeyTable, targetKey: Bytes): void {
    const { entries, deadlines, fieldDeadlines, feed, values } = this.store;
    target.vacate(targetKey);
    const oldHash = this.index.hash(this.keyOf(id));
    // Deadlines and sizes are tallied by database, so they step aside while the entry changes hands.
    const timers = [deadlines, fieldDeadlines].map((set) => ({ set, deadline: set.get(id) }));
    for (const { set } of timers) set.set(id, undefined);
    values.count(id, -1);
    try {
      entries.rename(id, targetKey, target.index.tag);
    } finally {
      values.count(id, 1);
      for (const { set, deadline } of timers) set.set(id, deadline);
    }
    this.index.remove(oldHash, id);
    target.index.add(target.index.hash(targetKey), id);
    this.lastOpened = NO_ENTRY;
    feed.created(target.number, targetKey, false);
  }

  /** Gives up the index, for another or for itself emptied. */
  adopt(index: KeyIndex): void {
    this.index = index;
    this.unannounced = this.lastOpened = NO_ENTRY;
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
    const { clock, feed, stats, values } = this.store;
    feed.willChange(id);
    const hash = values.collection(id) as Collection;
    const expired: string[] = [];
    for (let left = limit; left > 0; left -= FIELDS_PER_EFFECT) {
      const fields = hash.removeOverdue(clock.now, Math.min(left, FIELDS_PER_EFFECT));
      if (fields.length === 0) break;
      if (feed.wantsFields) expired.push(...fields);
      stats.expiredFields += fields.length;
      if (feed.wantsEffects) feed.addEffect(this.number, ['HDEL', this.keyOf(id).toString(), ...fields], 'server');
    }
    values.changed(id, hash);
    this.store.spill?.touch(id);
    this.changed(this.keyOf(id), 'hexpired', 'server', expired);
    const isLeft = hash.size > 0;
    if (!isLeft) this.remove(id, 'del', 'server');
    return isLeft;
  }

  private keyOf(id: EntryId): Bytes {
    return this.store.entries.key(id, this.announcedKey);
  }

  private announceNewEntry(isLoaded = false): void {
    const id = this.unannounced;
    if (id === NO_ENTRY) return;
    this.unannounced = NO_ENTRY;
    const { store } = this;
    if (store.feed.hasListeners) store.feed.created(this.number, store.keyOf(id), isLoaded);
  }

  private touch(id: EntryId): void {
    const { store } = this;
    if (!store.countsUses) return;
    if (!store.ranking.countsOnlyChanges) store.ranking.touch(id);
    store.spill?.touch(id);
    if (store.entries.hasFlag(id, SLIDES)) this.slide(id);
  }

  private rankChange(id: EntryId, author: Author): void {
    if (id !== NO_ENTRY && author === 'command') this.store.ranking.touch(id);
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
    this.changedSilently(id, 'retimed', 'server');
  }

  private drop(id: EntryId, key: Bytes): void {
    this.store.feed.willChange(id);
    this.index.remove(this.index.hash(key), id);
    this.store.release(id);
    if (id === this.lastOpened) this.lastOpened = NO_ENTRY;
  }
}

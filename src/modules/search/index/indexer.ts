/*
 * Keeps a server's indexes true to the keys of database 0.
 *
 * A key is indexed as the feed announces it, inside the command that wrote it, as in Redis. So a writer pays for its own
 * indexing, `maxmemory` sees the cost at once, and the order of documents never depends on timing. Two things can't be
 * heard on the feed, and `catchUp` settles them before a query: the keys that were there before the index, which are
 * otherwise read a slice at a time between commands, and the keys that are overdue but not yet removed.
 */
import type { Context } from '../../../commands/framework/context';
import type { Engine } from '../../../engine/engine';
import type { ChangeListener } from '../../../keyspace/change-feed';
import type { Database } from '../../../keyspace/database';
import type { Entry } from '../../../keyspace/entry';
import type { FeedEvent } from '../../../keyspace/key-events';
import type { Keyspace } from '../../../keyspace/keyspace';
import { Bytes } from '../../../support/bytes';
import { monotonicNow, setImmediate } from '../../../support/real-time';
import { PrefixTable } from './prefix-table';
import { INDEXED_DATABASE, type SearchIndex } from './search-index';
import { WaitingQueries } from './waiting-queries';

const SLICE_MS = 2;
/** Few, since one key may take a millisecond to link into a graph of vectors. */
const KEYS_PER_STEP = 8;
/** This many are read in one step, which a query takes itself. */
const FEW_KEYS = 128;

/** A walk over the keys that is under way. */
interface Backfill {
  cursor: number;
  visited: number;
  /** Whether the documents that the index already has are out of date. */
  readonly rereads: boolean;
}

/** The keys that were taken out of an index for being overdue where, as on a replica, they can't be removed. */
type Hidden = Set<string>;

export class Indexer implements ChangeListener {
  private readonly keyspace: Keyspace;
  private readonly db: Database;
  private readonly indexes = new Map<SearchIndex, Hidden>();
  private readonly byPrefix = new PrefixTable<SearchIndex>();
  private readonly backfills = new Map<SearchIndex, Backfill>();
  private readonly waiting: WaitingQueries;
  private isSliceDue = false;
  /** RENAME announces the old name and then the new. */
  private renamedFrom = '';

  constructor(private readonly engine: Engine) {
    this.waiting = new WaitingQueries(engine);
    this.keyspace = engine.keyspace;
    this.db = engine.keyspace.databases[INDEXED_DATABASE];
  }

  add(index: SearchIndex): void {
    this.byPrefix.add(index, index.schema.prefixes);
    this.indexes.set(index, new Set());
    this.keyspace.store.feed.subscribe(this);
    if (!index.schema.skipsInitialScan && this.db.size > 0) this.startBackfill(index, false);
  }

  drop(index: SearchIndex): void {
    this.indexes.delete(index);
    this.byPrefix.delete(index, index.schema.prefixes);
    this.backfills.delete(index);
    index.clear();
    if (this.indexes.size === 0) this.keyspace.store.feed.unsubscribe(this);
  }

  /** Reads every key again, for a schema that has gained fields. */
  rescan(index: SearchIndex): void {
    this.startBackfill(index, true);
  }

  /** The share of the existing keys that it has read, from 0 to 1, or undefined once it has read them all. */
  progressOf(index: SearchIndex): number | undefined {
    const backfill = this.backfills.get(index);
    return backfill && backfill.visited / Math.max(backfill.visited + 1, this.db.size);
  }

  /**
   * While the index is reading a large keyspace, blocks the client, so that others are served
   * meanwhile. The command then runs again. False if it can go on now, as it must in a transaction or a script.
   */
  postpones(context: Context, index: SearchIndex): boolean {
    if (!this.backfills.has(index) || !context.mayBlock || this.db.size <= FEW_KEYS) return false;
    this.waiting.add(context, index);
    return true;
  }

  /** Makes the index hold just the keys that a command would find now. Documents may get new numbers. */
  catchUp(index: SearchIndex): void {
    const backfill = this.backfills.get(index);
    while (backfill !== undefined && this.step(index, backfill));
    const hidden = this.indexes.get(index);
    if (hidden === undefined) return;
    // A clock can be set back, and expiry can be frozen.
    for (const key of hidden) {
      const entry = this.db.peek(Bytes.of(key));
      if (entry !== undefined && hidden.delete(key)) index.update(key, entry);
    }
    for (const key of index.overdueKeys(this.keyspace.store.clock.now)) {
      const name = Bytes.of(key);
      // Where the lookup expires the key or its fields, the feed does the rest.
      if (this.db.peek(name) !== undefined || this.db.peekEvenOverdue(name) === undefined) continue;
      index.remove(key);
      hidden.add(key);
    }
  }

  changed(db: number, name: Bytes, event: FeedEvent): void {
    if (db !== INDEXED_DATABASE) return;
    const key = name.toString();
    if (event === 'rename_from') {
      this.renamedFrom = key;
      return;
    }
    const renamedIn = event === 'rename_to' ? this.rename(this.renamedFrom, key) : undefined;
    const covering = this.byPrefix.find(key);
    if (covering === undefined) return;
    const entry = this.db.peekEvenOverdue(name);
    for (const index of covering) {
      const wasHidden = this.reveal(index, key);
      if (renamedIn?.has(index)) continue;
      if (entry !== undefined && !wasHidden && onlyRetimes(event)) index.retime(key, entry);
      else index.update(key, entry);
    }
  }

  willReplace(dbs: readonly number[], how: 'flush' | 'swap'): void {
    if (!dbs.includes(INDEXED_DATABASE)) return;
    this.backfills.clear();
    for (const [index, hidden] of this.indexes) {
      index.clear();
      hidden.clear();
      if (how === 'swap') this.startBackfill(index, false);
    }
  }

  /** Gives the indexes in which the document could simply take its new name, and keep its place among equal results. */
  private rename(from: string, to: string): Set<SearchIndex> {
    const renamedIn = new Set<SearchIndex>();
    for (const index of this.byPrefix.find(from) ?? []) {
      this.reveal(index, from);
      // A filter may look at the name, and a rescan may have passed the new one without reading the old.
      const canKeep = index.covers(to) && index.schema.filter === undefined && !this.backfills.has(index);
      if (canKeep && index.rename(from, to)) renamedIn.add(index);
      else index.remove(from);
    }
    return renamedIn;
  }

  /** Says whether the key was hidden. */
  private reveal(index: SearchIndex, key: string): boolean {
    return this.indexes.get(index)?.delete(key) ?? false;
  }

  private startBackfill(index: SearchIndex, rereads: boolean): void {
    this.backfills.set(index, { cursor: 0, visited: 0, rereads });
    this.scheduleSlice();
  }

  private scheduleSlice(): void {
    if (this.isSliceDue || this.backfills.size + this.waiting.size === 0) return;
    this.isSliceDue = true;
    setImmediate(() => {
      this.isSliceDue = false;
      const { isBusy, isClosed } = this.engine.conditions;
      if (isClosed) return;
      if (!isBusy) {
        this.runSlice();
        this.waiting.serve((index) => !this.backfills.has(index));
      }
      this.scheduleSlice();
    });
  }

  private runSlice(): void {
    const end = monotonicNow() + SLICE_MS;
    for (const [index, backfill] of this.backfills) {
      while (this.step(index, backfill)) if (monotonicNow() >= end) return;
    }
  }

  /** Reads a few keys, and says whether there are more. */
  private step(index: SearchIndex, backfill: Backfill): boolean {
    const { size, walk } = this.db;
    const { cursor, entries } =
      size <= FEW_KEYS ? { cursor: 0, entries: inKeyOrder(walk.all()) } : walk.page(backfill.cursor, KEYS_PER_STEP);
    for (const entry of entries) {
      const key = entry.key.toString();
      if (index.covers(key) && (backfill.rereads || index.documents.idOf(key) === undefined)) index.update(key, entry);
    }
    backfill.cursor = cursor;
    backfill.visited += entries.length;
    if (cursor === 0) this.backfills.delete(index);
    return cursor !== 0;
  }
}

/** A walk's order differs from server to server, and a test's fixture should give the same results on each. */
function inKeyOrder(entries: Iterable<Entry>): Entry[] {
  return [...entries].sort((a, b) => a.key.view().compare(b.key.view()));
}

/** After EXPIRE and HEXPIRE, Redis indexes a key afresh, which shows in the order of equal results. */
function onlyRetimes(event: FeedEvent): boolean {
  return event === 'persist' || event === 'hpersist' || event === 'retimed';
}

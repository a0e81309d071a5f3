import type { Config } from '../config/config';
import { type EntryId, NO_ENTRY } from '../storage/column';
import { KeyIndex } from '../storage/key-index';
import type { Clock } from '../support/clock';
import { type Logger, SILENT } from '../support/logger';
import type { Random } from '../support/random';
import { Database } from './database';
import { DefaultLifetimes } from './default-lifetimes';
import type { ExpiryMode } from './expiry-mode';
import { KeyTable } from './key-table';
import { Prefetcher } from './prefetcher';
import { createSpill, type DiskUse } from './spill.lazy';
import type { KeyspaceStats } from './stats';
import { FIXED_BYTES, Store } from './store';

/** A hash with more overdue fields than this gives them up in turns. */
const FIELDS_PER_TIMER = 32;
/** An overdue key shouldn't hold a place under `maxkeys`. Enough steps to find one, if the sweep is keeping up. */
const TIMERS_BEFORE_EVICTING = 64;

/** A server's databases, and the work that spans them: flushing, expiry and eviction. */
export class Keyspace {
  readonly databases: readonly Database[];
  /** The store, and each database's table, work by entry id. They are for the server's own parts, not for commands. */
  readonly store: Store;
  readonly tables: readonly KeyTable[];
  readonly prefetcher: Prefetcher;
  readonly defaults: DefaultLifetimes;
  /** By entry tag. Tags follow the contents when databases are swapped, so that a swap touches no entry. */
  private readonly owners: KeyTable[];
  private maxMemory = 0;
  private maxKeys = Number.POSITIVE_INFINITY;
  private limitsHaveChanged = false;

  constructor(config: Config, clock: Clock, random: Random, log: Logger = SILENT) {
    this.store = new Store(clock, random, config);
    this.tables = Array.from(
      { length: config.get('databases') },
      (_, number) => new KeyTable(number, new KeyIndex(this.store.entries, random, number), this.store),
    );
    this.databases = this.tables.map((table) => new Database(table));
    this.prefetcher = new Prefetcher(this.store);
    this.owners = [...this.tables];
    config.watch('maxmemory', (bytes) => {
      this.maxMemory = Number(bytes);
      this.store.entries.disposal.isOn = bytes > 0;
      this.applyDiskLimit(config, log);
    });
    config.watch('maxdisk', () => this.applyDiskLimit(config, log));
    config.watch('dir', () => this.store.spill?.closeIfEmpty());
    config.watch('maxkeys', (count) => {
      this.maxKeys = count || Number.POSITIVE_INFINITY;
    });
    this.defaults = new DefaultLifetimes(this.tables, this.store, config);
  }

  /** How many keys there are, in all databases. */
  get size(): number {
    return this.store.entries.count;
  }

  /** The figure that `maxmemory` limits. */
  get usedMemory(): number {
    return this.store.usedMemory;
  }

  /** The part of `usedMemory` that an empty server has too. */
  get fixedMemory(): number {
    return FIXED_BYTES;
  }

  /** Undefined until `maxdisk` is set. */
  get disk(): DiskUse | undefined {
    return this.store.spill;
  }

  get stats(): KeyspaceStats {
    return this.store.stats;
  }

  get expiry(): ExpiryMode {
    return this.store.expiry;
  }

  /** Whether the eviction policy is one of Redis's LFU policies. */
  get countsFrequency(): boolean {
    return this.store.ranking.countsFrequency;
  }

  /** How many keys could be added, evicting others where the policy allows. */
  get roomForKeys(): number {
    return this.maxKeys === Number.POSITIVE_INFINITY ? this.maxKeys : this.maxKeys - this.store.ranking.unevictable;
  }

  /** How many keys could be added without evicting any. */
  get freeKeys(): number {
    return this.maxKeys - this.store.entries.count;
  }

  /** Gives some spare memory back. */
  trim(): void {
    this.store.entries.trim();
  }

  tableOf(id: EntryId): KeyTable {
    return this.owners[this.store.entries.tag(id)];
  }

  flush(databases: readonly Database[]): void {
    const { store } = this;
    store.feed.willReplace(
      databases.map((db) => db.number),
      'flush',
    );
    const doomed = databases.reduce((sum, db) => sum + db.size, 0);
    store.feed.changes += doomed;
    const tables = databases.map((db) => this.tables[db.number]);
    if (doomed === store.entries.count && !store.feed.wantsEntries) {
      store.clear();
    } else {
      for (const { index } of tables) {
        for (const id of index.ids()) {
          store.feed.willChange(id);
          store.release(id);
        }
      }
    }
    for (const table of tables) {
      table.index.clear();
      table.adopt(table.index);
    }
  }

  swap(a: Database, b: Database): void {
    this.store.feed.willReplace([a.number, b.number], 'swap');
    const [first, second] = [this.tables[a.number], this.tables[b.number]];
    const { index } = first;
    first.adopt(second.index);
    second.adopt(index);
    for (const table of [first, second]) this.owners[table.index.tag] = table;
  }

  /** Removes keys and fields whose time is up, handling at most `budget` timers. Returns whether none are left. */
  expireOverdue(budget: number): boolean {
    const { deadlines, fieldDeadlines, feed, expiry, stats } = this.store;
    if (!expiry.sweeps) return true;
    const { expired, expiredFields } = stats;
    const keysAreDone = deadlines.sweep(budget, (id) => this.discard(id, 'expired'));
    const fieldsAreDone = fieldDeadlines.sweep(Math.ceil(budget / FIELDS_PER_TIMER), (id) => {
      this.tableOf(id).expireFields(id, budget === Number.POSITIVE_INFINITY ? budget : FIELDS_PER_TIMER);
      feed.commit();
    });
    stats.swept += stats.expired - expired;
    stats.sweptFields += stats.expiredFields - expiredFields;
    return keysAreDone && fieldsAreDone;
  }

  /** Spills, and failing that evicts, until the data fits its limits. Returns false if it still takes too many bytes. */
  makeRoom(): boolean {
    const { store } = this;
    if (store.entries.count >= this.maxKeys) this.expireOverdue(TIMERS_BEFORE_EVICTING);
    while (store.entries.count > this.maxKeys && this.evictOne());
    while (this.maxMemory > 0 && store.usedMemory > this.maxMemory) {
      if (!store.spill?.spillColdest() && !this.evictOne()) return !store.expiry.evicts;
    }
    while (store.spill?.isOverLimit) {
      if (!store.spill.recallWarmest() && !this.evictOne()) return !store.expiry.evicts;
    }
    store.ranking.admitNewest();
    return true;
  }

  /** `maxmemory` may be passed by one command, as in Redis, but `maxkeys` may not, and a lower limit acts at once. */
  keepWithinLimits(): void {
    if (!this.limitsHaveChanged && this.store.entries.count <= this.maxKeys) return;
    this.limitsHaveChanged = false;
    this.makeRoom();
  }

  private applyDiskLimit(config: Config, log: Logger): void {
    const maxDisk = Number(config.get('maxdisk'));
    if (maxDisk > 0) this.store.values.spill ??= createSpill(this.store, config, log);
    this.store.spill?.setLimits(maxDisk, this.maxMemory);
    this.limitsHaveChanged = true;
  }

  private evictOne(): boolean {
    const victim = this.store.expiry.evicts ? this.store.ranking.victim() : NO_ENTRY;
    if (victim !== NO_ENTRY) this.discard(victim, 'evicted');
    return victim !== NO_ENTRY;
  }

  /** These removals happen between commands, so each stands alone on the feed. */
  private discard(id: EntryId, reason: 'expired' | 'evicted'): void {
    this.tableOf(id).discard(id, reason);
    this.store.feed.commit();
  }
}

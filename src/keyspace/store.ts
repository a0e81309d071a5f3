import type { Config } from '../config/config';
import type { EntryId } from '../storage/column';
import { EntryTable } from '../storage/entry-table';
import { Bytes } from '../support/bytes';
import type { Clock } from '../support/clock';
import type { Random } from '../support/random';
import { Environment } from '../types/environment';
import { Census } from './census';
import { ChangeFeed } from './change-feed';
import { type Deadline, Deadlines } from './deadlines';
import { HAS_DEADLINE, HAS_FIELD_DEADLINES } from './entry-flags';
import { Ranking } from './eviction/ranking';
import { ExpiryMode } from './expiry-mode';
import { INDEX_BYTES_PER_KEY } from './index-charge';
import { deadlineOf, LIFETIMES_BYTES, type Lifetimes, LifetimeTable } from './lifetimes';
import type { Spill } from './spill.lazy';
import { KeyspaceStats } from './stats';
import { TIMER_BYTES } from './timer-wheel';
import { Values } from './values';

/** An empty server's first page of rows and its small tables. */
export const FIXED_BYTES = 128 * 1024;

/** What all of a server's databases share: the entries, and everything that is known about an entry by its id. */
export class Store {
  readonly entries = new EntryTable();
  readonly values: Values;
  readonly census: Census;
  readonly feed = new ChangeFeed();
  readonly expiry = new ExpiryMode();
  readonly deadlines: Deadlines;
  /** For each hash with fields that expire, the earliest. */
  readonly fieldDeadlines: Deadlines;
  readonly lifetimes = new LifetimeTable(this.entries);
  readonly ranking: Ranking;
  readonly environment: Environment;
  /** False while a client that has asked for CLIENT NO-TOUCH runs a command. */
  countsUses = true;
  /** False while an onlooker does. */
  countsHits = true;
  /** For injected faults: says which reads are to miss. */
  hides: ((key: Bytes) => boolean) | undefined = undefined;
  /** What each key is charged for being findable. A cluster's index by slot adds to it. */
  indexBytesPerKey = INDEX_BYTES_PER_KEY;
  /** What modules keep beside the keys, such as search indexes. They add to it and take from it themselves. */
  moduleBytes = 0;
  stats = new KeyspaceStats();
  private readonly keyView = Bytes.empty();

  constructor(
    readonly clock: Clock,
    readonly random: Random,
    config: Config,
  ) {
    this.environment = new Environment(config, random, this.entries.blocks);
    this.deadlines = new Deadlines(this.entries, clock, config.get('databases'), HAS_DEADLINE);
    this.fieldDeadlines = new Deadlines(this.entries, clock, config.get('databases'), HAS_FIELD_DEADLINES);
    this.census = new Census(this.entries, config.get('databases'));
    this.values = new Values(this.entries, this.fieldDeadlines, this.census, this.environment);
    this.ranking = new Ranking(this.entries, this.deadlines, clock, random, config);
  }

  /** Undefined until `maxdisk` is set. */
  get spill(): Spill | undefined {
    return this.values.spill;
  }

  /** The figure that `maxmemory` limits. */
  get usedMemory(): number {
    const { entries, environment, deadlines } = this;
    return (
      FIXED_BYTES +
      entries.usedBytes +
      entries.count * this.indexBytesPerKey +
      (this.spill?.memoryBytes ?? 0) +
      environment.largeForms.usedBytes +
      deadlines.usedBytes +
      this.moduleBytes +
      this.lifetimes.size * LIFETIMES_BYTES
    );
  }

  /** One entry's share of `usedMemory`. */
  memoryOf(id: EntryId): number {
    const timer = this.deadlines.has(id) ? TIMER_BYTES + (this.lifetimes.has(id) ? LIFETIMES_BYTES : 0) : 0;
    const outside = this.values.bytesOf(id) + (this.spill?.memoryOf(id) ?? 0);
    return this.entries.bytesOf(id) + this.indexBytesPerKey + outside + timer;
  }

  /** The bytes of its key and its value, for statistics. */
  sizeOf(id: EntryId): number {
    return this.entries.lengthOf(id) + this.values.bytesOf(id) + (this.spill?.bytesAway(id) ?? 0);
  }

  isOverdue(id: EntryId): boolean {
    return this.deadlines.hasPassed(id) && !this.expiry.keepsOverdue;
  }

  /** A plain deadline, or none, in place of whatever decided it before. */
  setDeadline(id: EntryId, deadline: Deadline | undefined): void {
    this.lifetimes.delete(id);
    this.ranking.setDeadline(id, deadline);
  }

  setLifetimes(id: EntryId, lifetimes: Lifetimes): void {
    this.lifetimes.set(id, lifetimes);
    this.ranking.setDeadline(id, deadlineOf(lifetimes, this.clock.now));
  }

  /** Every call returns the same Bytes object, pointed at the new key. */
  keyOf(id: EntryId): Bytes {
    return this.entries.key(id, this.keyView);
  }

  /** Frees an entry that no index points at any more. */
  release(id: EntryId): void {
    this.ranking.remove(id);
    this.deadlines.set(id, undefined);
    this.lifetimes.delete(id);
    this.values.release(id);
    this.spill?.unlist(id);
    this.census.countString(id, -1);
    this.entries.remove(id);
  }

  /** Frees every entry at once. */
  clear(): void {
    this.environment.drafts.releaseAll();
    this.environment.largeForms.clear();
    this.lifetimes.size = 0;
    this.entries.clear();
    this.census.clear();
    this.deadlines.clear();
    this.fieldDeadlines.clear();
    this.ranking.clear();
    this.spill?.clear();
  }
}

import type { Config, Settings } from '../../config/config';
import { type Column, type EntryId, NO_ENTRY } from '../../storage/column';
import type { EntryTable } from '../../storage/entry-table';
import type { Clock } from '../../support/clock';
import { Int32List, sortByRank } from '../../support/int32-list';
import type { Random } from '../../support/random';
import type { Deadline, Deadlines } from '../deadlines';
import { Fingerprints } from './fingerprints';
import { Frequencies, INITIAL_FREQUENCY } from './frequencies';
import { LfuPolicy } from './lfu';
import { LruPolicy } from './lru';
import { type EvictionPolicy, Positions } from './policy';
import { RandomPolicy } from './random';
import { Segments } from './segments';
import { StampPolicy } from './stamps';
import { TinyLfuPolicy } from './tiny-lfu';
import { TtlPolicy } from './ttl';
import { TwoQueuePolicy } from './two-queue';

type PolicyName = Settings['maxmemory-policy'];

/** Records accesses, and keeps the current policy told about the entries it may evict. */
export class Ranking {
  readonly frequencies: Frequencies;
  countsFrequency = false;
  /** Under an LRM policy, a key is used when it changes, not when it is looked up. */
  countsOnlyChanges = false;
  private name: PolicyName = 'noeviction';
  private policy: EvictionPolicy;
  private volatileOnly = false;
  private segments: Segments | undefined = undefined;
  private agesAtUse: Column<Float64Array> | undefined = undefined;
  private newest = NO_ENTRY;

  constructor(
    private readonly entries: EntryTable,
    private readonly deadlines: Deadlines,
    private readonly clock: Clock,
    private readonly random: Random,
    config: Config,
  ) {
    this.frequencies = new Frequencies(entries, clock, random, config);
    this.policy = this.createPolicy();
    config.watch('maxmemory-policy', (name) => this.switchTo(name));
  }

  get evicts(): boolean {
    return this.name !== 'noeviction';
  }

  /** How many entries the policy would never evict. */
  get unevictable(): number {
    if (!this.evicts) return this.entries.count;
    return this.volatileOnly ? this.entries.count - this.deadlines.size : 0;
  }

  /** Whether the policy may evict the entry only because it has a deadline. */
  isEvictableByDeadline(id: EntryId): boolean {
    return this.volatileOnly && this.deadlines.has(id);
  }

  order(reversed: boolean): Iterable<EntryId> {
    // Whoever asks once will ask again, so from here on the order is kept rather than worked out.
    if (this.policy instanceof StampPolicy) this.rebuild(this.byRecency(), new LruPolicy(this.entries.policyLinks));
    return this.policy.order(reversed);
  }

  /** Undefined if the policy doesn't count uses. */
  frequencyOf(id: EntryId): number | undefined {
    return this.countsFrequency ? this.frequencies.current(id) : this.policy.frequency?.(id);
  }

  add(id: EntryId): void {
    this.newest = id;
    this.entries.setAccessedAt(id, this.clock.now);
    if (this.countsFrequency) this.frequencies.set(id, INITIAL_FREQUENCY);
    if (this.isRanked(id)) this.policy.add(id);
  }

  touch(id: EntryId): void {
    const isFirstReuse = this.countsFrequency && this.frequencies.countAccess(id);
    this.entries.setAccessedAt(id, this.clock.now);
    if (this.isRanked(id)) this.policy.touch(id, isFirstReuse);
  }

  remove(id: EntryId): void {
    if (this.isRanked(id)) this.policy.remove(id);
  }

  /** Takes what a dump remembers of a new entry's use. Its place among the recent stays, until `sortByAccessTime`. */
  restore(id: EntryId, idleSeconds: number | undefined, frequency: number | undefined): void {
    if (idleSeconds !== undefined) this.entries.setAccessedAt(id, Math.max(0, this.clock.now - idleSeconds * 1000));
    if (frequency === undefined || !this.countsFrequency) return;
    this.remove(id);
    this.frequencies.set(id, frequency);
    if (this.isRanked(id)) this.policy.add(id);
  }

  sortByAccessTime(): void {
    this.rebuild(this.byAccessTime());
  }

  /** Deadlines are changed through here because they decide whom a `volatile-` policy ranks, and how. */
  setDeadline(id: EntryId, deadline: Deadline | undefined): void {
    if (this.volatileOnly) this.remove(id);
    this.deadlines.set(id, deadline);
    if (this.volatileOnly && deadline !== undefined) this.policy.add(id);
  }

  /** NO_ENTRY if the policy allows nothing to be evicted. */
  victim(): EntryId {
    const { policy, newest } = this;
    const victim = this.evicts ? policy.victim() : NO_ENTRY;
    if (victim !== newest || victim === NO_ENTRY) return victim;
    // A key that has had no chance to be used is the last resort. Otherwise LFU would undo each write of a new key.
    policy.remove(newest);
    const other = policy.victim();
    policy.add(newest);
    return other || newest;
  }

  /** Room has been made for the newest key, which from now on is like any other. */
  admitNewest(): void {
    this.newest = NO_ENTRY;
  }

  clear(): void {
    this.policy = this.createPolicy();
  }

  private isRanked(id: EntryId): boolean {
    return !this.volatileOnly || this.deadlines.has(id);
  }

  private switchTo(name: PolicyName): void {
    if (name === this.name) return;
    const ids = this.byRecency();
    const hadFrequencies = this.countsFrequency;
    this.name = name;
    this.volatileOnly = name.startsWith('volatile-');
    this.countsFrequency = name.endsWith('-lfu');
    this.countsOnlyChanges = name.endsWith('-lrm');
    if (this.countsFrequency && !hadFrequencies) for (const id of ids) this.frequencies.set(id, INITIAL_FREQUENCY);
    this.rebuild(ids);
  }

  private rebuild(coldestFirst: Int32Array, policy = this.createPolicy()): void {
    this.policy = policy;
    for (const id of coldestFirst) if (this.isRanked(id)) this.policy.add(id);
  }

  /** Every entry, least recently used first. */
  private byRecency(): Int32Array {
    // These two also order the accesses within one millisecond, which their times can't.
    const isExact = this.policy instanceof StampPolicy || (this.policy instanceof LruPolicy && !this.volatileOnly);
    if (!isExact) return this.byAccessTime();
    const ids = new Int32List();
    for (const id of this.policy.order(false)) ids.push(id);
    return ids.view();
  }

  private byAccessTime(): Int32Array {
    const { entries } = this;
    return sortByRank(entries.allIds(), (id) => entries.accessedAt(id));
  }

  private createPolicy(): EvictionPolicy {
    const links = this.entries.policyLinks;
    switch (this.name) {
      case 'noeviction':
        return new StampPolicy(this.entries);
      case 'allkeys-lru':
      case 'volatile-lru':
      case 'allkeys-lrm':
      case 'volatile-lrm':
        return new LruPolicy(links);
      case 'allkeys-lfu':
      case 'volatile-lfu':
        this.agesAtUse ??= this.entries.addColumn((rows) => new Float64Array(rows));
        return new LfuPolicy(
          this.entries,
          this.frequencies,
          this.agesAtUse,
          new Fingerprints(this.entries, this.random),
        );
      case 'allkeys-random':
      case 'volatile-random':
        return new RandomPolicy(new Positions(links), this.random);
      case 'allkeys-2q':
      case 'allkeys-tinylfu':
        this.segments ??= new Segments(this.entries, this.random);
        return new (this.name === 'allkeys-2q' ? TwoQueuePolicy : TinyLfuPolicy)(this.segments.clear());
      case 'volatile-ttl':
        return new TtlPolicy(new Positions(links), this.deadlines);
    }
  }
}

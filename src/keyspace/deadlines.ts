import type { EntryId } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import type { Clock } from '../support/clock';
import type { Int64 } from '../support/numbers/int64';
import { TIMER_BYTES, TimerWheel } from './timer-wheel';

/** The last Unix millisecond in which a key is alive. */
export type Deadline = Int64;

/** Sums are kept in two parts, above and below this. One number would round, and the errors would outlive the keys. */
const SUM_SPLIT = 2 ** 26;

/** Which entries expire, and when. */
export class Deadlines {
  private readonly wheel: TimerWheel;
  /** The wheel rounds a deadline beyond 2^53, but clients can read it back. */
  private readonly exact = new Map<EntryId, bigint>();
  /** By entry tag: how many deadlines there are, and their sum. */
  private readonly counts: Int32Array;
  private readonly highSums: Float64Array;
  private readonly lowSums: Float64Array;

  constructor(
    private readonly entries: EntryTable,
    private readonly clock: Clock,
    tags: number,
    /** The entry flag that says an entry is in this set. */
    private readonly flag: number,
  ) {
    this.wheel = new TimerWheel(entries);
    this.counts = new Int32Array(tags);
    this.highSums = new Float64Array(tags);
    this.lowSums = new Float64Array(tags);
  }

  get size(): number {
    return this.wheel.size;
  }

  get usedBytes(): number {
    return this.wheel.size * TIMER_BYTES;
  }

  has(id: EntryId): boolean {
    return this.entries.hasFlag(id, this.flag);
  }

  get(id: EntryId): Deadline | undefined {
    if (!this.has(id)) return undefined;
    const time = this.wheel.timeOf(id);
    return Number.isSafeInteger(time) ? time : this.exact.get(id);
  }

  hasPassed(id: EntryId): boolean {
    return this.has(id) && this.wheel.timeOf(id) < this.clock.now;
  }

  set(id: EntryId, deadline: Deadline | undefined): void {
    const hadOne = this.has(id);
    if (hadOne) {
      const time = this.wheel.timeOf(id);
      if (!Number.isSafeInteger(time)) this.exact.delete(id);
      this.tally(id, -1, time);
    }
    if (hadOne !== (deadline !== undefined)) this.entries.setFlag(id, this.flag, !hadOne);
    if (deadline === undefined) {
      if (hadOne) this.wheel.remove(id);
      return;
    }
    if (typeof deadline === 'bigint') this.exact.set(id, deadline);
    const time = typeof deadline === 'bigint' ? Number(deadline) : deadline;
    this.tally(id, 1, time);
    if (hadOne) this.wheel.move(id, time);
    else this.wheel.add(id, time);
  }

  /** For the Prefetcher. */
  warm(id: EntryId): number {
    return this.has(id) && this.wheel.timeOf(id) > 0 ? 1 : 0;
  }

  count(tag: number): number {
    return this.counts[tag];
  }

  averageTimeLeft(tag: number): number {
    const sum = this.highSums[tag] * SUM_SPLIT + this.lowSums[tag];
    return this.counts[tag] === 0 ? 0 : Math.max(0, Math.round(sum / this.counts[tag] - this.clock.now));
  }

  /** Passes overdue entries to `expire`, oldest first, within a budget. Returns whether none are left. */
  sweep(budget: number, expire: (id: EntryId) => void): boolean {
    return this.wheel.advance(this.clock.now - 1, budget, expire);
  }

  clear(): void {
    this.wheel.clear();
    this.exact.clear();
    this.counts.fill(0);
    this.highSums.fill(0);
    this.lowSums.fill(0);
  }

  private tally(id: EntryId, change: number, time: number): void {
    const tag = this.entries.tag(id);
    const high = Math.floor(time / SUM_SPLIT);
    this.counts[tag] += change;
    // Tens of thousands of deadlines near 2^63 can still round the high part, so it starts afresh at zero.
    this.highSums[tag] = this.counts[tag] === 0 ? 0 : this.highSums[tag] + change * high;
    this.lowSums[tag] += change * (time - high * SUM_SPLIT);
  }
}

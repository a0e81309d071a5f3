import type { Config } from '../../config/config';
import { type Column, type EntryId, rowOf } from '../../storage/column';
import type { EntryTable } from '../../storage/entry-table';
import type { Clock } from '../../support/clock';
import type { Random } from '../../support/random';

export const MAX_FREQUENCY = 255;
/** New keys start above zero, so that they outlive keys that have gone cold. */
export const INITIAL_FREQUENCY = 5;

/**
 * Access counts on the scale that OBJECT FREQ reports: one byte that grows logarithmically, and loses a point for
 * each `lfu-decay-time` the key lies idle. Decay is worked out on reading, so ageing needs no sweep.
 */
export class Frequencies {
  private readonly counters: Column<Uint8Array>;
  private logFactor = 0;
  private decayMs = 0;

  constructor(
    private readonly entries: EntryTable,
    private readonly clock: Clock,
    private readonly random: Random,
    config: Config,
  ) {
    this.counters = entries.addColumn((rows) => new Uint8Array(rows));
    config.watch('lfu-log-factor', (factor) => {
      this.logFactor = factor;
    });
    config.watch('lfu-decay-time', (minutes) => {
      this.decayMs = minutes * 60_000;
    });
  }

  get decays(): boolean {
    return this.decayMs > 0;
  }

  /** The count as of the last access. */
  stored(id: EntryId): number {
    return this.counters.page(id)[rowOf(id)];
  }

  current(id: EntryId): number {
    if (!this.decays) return this.stored(id);
    // Counting period boundaries rather than idle time also ages a key that is touched now and then.
    const periods = Math.floor(this.clock.now / this.decayMs) - Math.floor(this.entries.accessedAt(id) / this.decayMs);
    return Math.max(0, this.stored(id) - Math.max(0, periods));
  }

  set(id: EntryId, frequency: number): void {
    this.counters.page(id)[rowOf(id)] = frequency;
  }

  /** Call before the access time is updated. True if the key counted for no more than a new one till now. */
  countAccess(id: EntryId): boolean {
    const frequency = this.current(id);
    const odds = Math.max(0, frequency - INITIAL_FREQUENCY) * this.logFactor + 1;
    this.set(id, frequency < MAX_FREQUENCY && this.random.fraction() * odds < 1 ? frequency + 1 : frequency);
    return frequency <= INITIAL_FREQUENCY;
  }
}

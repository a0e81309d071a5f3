import { interpolate } from '../aggregators/time-weighted';
import { MAX_TIME, type Sample } from '../samples';
import type { Source } from './cursors';

/** The two nearest samples on one side of a time, nearest first. */
type Side = readonly [near?: Sample, far?: Sample];

const halfOf = (first: Sample, second: Sample): number => Math.floor((second.time - first.time) / 2);

/**
 * Finds the samples around a time, for time-weighted averages. They may be outside the query's range and filters, and
 * NaN doesn't count. A search holds for every time between the samples that it found, so a run of empty buckets costs one.
 */
export class Neighbours {
  private found: { readonly before: Side; readonly after: Side } | undefined;

  constructor(private readonly source: Source) {}

  before(time: number): Sample | undefined {
    return this.around(time).before[0];
  }

  after(time: number): Sample | undefined {
    return this.around(time + 1).after[0];
  }

  /** Whether there are samples on both sides of a stretch of time. */
  surround(low: number, high: number): boolean {
    return this.around(low).before.length > 0 && this.around(high).after.length > 0;
  }

  /** The time-weighted average of a stretch that has no samples of its own. */
  bridge(low: number, high: number): number {
    const [before, earlier] = this.around(low).before;
    const [after, later] = this.around(high).after;
    if (before && after) {
      const at = (time: number): number => interpolate(time, before.time, before.value, after.time, after.value);
      return (at(low) + at(high)) / 2;
    }
    // The value at either end of a series holds for half as long as the interval next to it.
    if (before && earlier && low - before.time < halfOf(earlier, before)) return before.value;
    if (after && later && after.time - high < halfOf(after, later)) return after.value;
    return Number.NaN;
  }

  /** A sample at that very time is `after` it. */
  private around(time: number): { readonly before: Side; readonly after: Side } {
    const { found } = this;
    if (found && time > (found.before[0]?.time ?? -1) && time <= (found.after[0]?.time ?? Number.POSITIVE_INFINITY))
      return found;
    this.found = { before: this.side(0, time - 1, true), after: this.side(time, MAX_TIME, false) };
    return this.found;
  }

  private side(from: number, to: number, isReversed: boolean): Side {
    const cursor = this.source.between(from, to, isReversed);
    const side: [Sample?, Sample?] = [];
    while (side.length < 2 && cursor.next()) {
      if (!Number.isNaN(cursor.value)) side.push({ time: cursor.time, value: cursor.value });
    }
    return side;
  }
}

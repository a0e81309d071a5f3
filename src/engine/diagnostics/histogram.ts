/** Buckets are exact up to 16 units, and then eight to each doubling, so none is wider than an eighth of its value. */
const BUCKETS = 232;
const UNITS_PER_MS = 16_000;
const LONGEST = 2 ** 31 - 1;

/** How long a command's calls have taken, from a sixteenth of a microsecond to two minutes. */
export class Histogram {
  private readonly counts = new Float64Array(BUCKETS);

  get total(): number {
    return this.counts.reduce((sum, count) => sum + count, 0);
  }

  add(milliseconds: number): void {
    const units = Math.min(milliseconds * UNITS_PER_MS, LONGEST) | 0;
    const shift = Math.max(0, 28 - Math.clz32(units));
    this.counts[shift * 8 + (units >> shift)]++;
  }

  /** In microseconds. */
  percentile(percent: number): number {
    let left = Math.max(1, Math.ceil((this.total * percent) / 100));
    for (const [bucket, count] of this.counts.entries()) {
      left -= count;
      if (left <= 0) return limitOf(bucket);
    }
    return 0;
  }

  /** Powers of two in microseconds, each with the number of calls that took no longer. It skips those that add none. */
  cumulative(): Map<number, number> {
    const totals = new Map<number, number>();
    let total = 0;
    for (const [bucket, count] of this.counts.entries()) {
      total += count;
      if (count > 0) totals.set(2 ** Math.max(0, Math.ceil(Math.log2(limitOf(bucket)))), total);
    }
    return totals;
  }
}

function limitOf(bucket: number): number {
  const shift = Math.max(0, (bucket >> 3) - 1);
  return ((bucket - shift * 8 + 1) * 2 ** shift * 1000) / UNITS_PER_MS;
}

/* The samples that a query sees: those of the series, perhaps the open bucket of its source, and then the filters. */
import { MAX_TIME, type ReadableSeries, type Sample, type SampleCursor } from '../samples';
import type { RangeOptions } from './range-options';

/** Walks over each part in turn, and opens none before it is needed. */
class Chain implements SampleCursor {
  time = 0;
  value = 0;
  private current: SampleCursor | undefined;

  constructor(private readonly parts: (() => SampleCursor)[]) {}

  next(): boolean {
    while (!this.current?.next()) {
      this.current = this.parts.shift()?.();
      if (this.current === undefined) return false;
    }
    this.time = this.current.time;
    this.value = this.current.value;
    return true;
  }
}

class WithinValues implements SampleCursor {
  time = 0;
  value = 0;

  constructor(
    private readonly source: SampleCursor,
    private readonly min: number,
    private readonly max: number,
  ) {}

  next(): boolean {
    const { source } = this;
    while (source.next()) {
      this.time = source.time;
      this.value = source.value;
      if (this.value >= this.min && this.value <= this.max) return true;
    }
    return false;
  }
}

function only({ time, value }: Sample): SampleCursor {
  let steps = 0;
  return { time, value, next: () => steps++ === 0 };
}

/** A series, with the sample that LATEST adds to its end. */
export class Source {
  private readonly latest: Sample | undefined;

  constructor(
    private readonly series: ReadableSeries,
    latest?: Sample,
  ) {
    if (latest !== undefined && latest.time > (series.last?.time ?? -1)) this.latest = latest;
  }

  filtered({ from, to, isReversed, times, values }: RangeOptions): SampleCursor {
    const cursor = times === undefined ? this.between(from, to, isReversed) : this.at(times, from, to, isReversed);
    return values === undefined ? cursor : new WithinValues(cursor, ...values);
  }

  private at(times: readonly number[], from: number, to: number, isReversed: boolean): SampleCursor {
    const parts = times
      .filter((time) => time >= from && time <= to)
      .map((time) => () => this.between(time, time, false));
    return new Chain(isReversed ? parts.reverse() : parts);
  }

  between(from: number, until: number, isReversed: boolean): SampleCursor {
    const { series, latest } = this;
    const to = Math.min(until, MAX_TIME);
    if (from > to) return new Chain([]);
    const stored = (): SampleCursor => series.cursor(from, to, isReversed);
    if (latest === undefined || latest.time < from || latest.time > to) return stored();
    const open = (): SampleCursor => only(latest);
    return new Chain(isReversed ? [open, stored] : [stored, open]);
  }
}

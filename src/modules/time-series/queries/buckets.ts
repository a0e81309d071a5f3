import { bucketStart } from '../aggregators';
import type { Aggregator } from '../aggregators/aggregator';
import { TimeWeighted } from '../aggregators/time-weighted';
import { MAX_TIME, type Sample, type SampleCursor } from '../samples';
import type { Source } from './cursors';
import { Neighbours } from './neighbours';
import type { Aggregation, RangeOptions } from './range-options';
import { Rows } from './rows';
import { refuse } from './words';

const MAX_EMPTY_VALUES = 10_000_000;

/** Two samples and a short bucket can ask for any number of empty ones, so each command has an allowance. */
export class EmptyAllowance {
  private left = MAX_EMPTY_VALUES;

  spend(values: number): void {
    this.left -= values;
    if (this.left < 0) refuse(`EMPTY would report more than ${MAX_EMPTY_VALUES} values for empty buckets`);
  }
}

/**
 * Aggregates one series, in the order of the query. As in Redis 8.8, that order is also the one in which aggregators
 * see samples, so FIRST and LAST trade places in a reversed range.
 */
export class Buckets {
  private readonly rows: Rows;
  private readonly cursor: SampleCursor;
  private readonly aggregators: Aggregator[];
  /** Whether each aggregator has had a sample in the current bucket. */
  private readonly isFilled: boolean[];
  /** Only a time-weighted average looks beyond its bucket. */
  private readonly neighbours: Neighbours | undefined;
  /** From the start of one bucket to that of the next. */
  private readonly step: number;
  /** Whether the cursor is on a sample, which no bucket has taken yet. */
  private hasSample: boolean;

  constructor(
    source: Source,
    private readonly range: RangeOptions,
    private readonly aggregation: Aggregation,
    private readonly allowance: EmptyAllowance,
  ) {
    this.aggregators = aggregation.kinds.map((kind) => kind.create());
    this.isFilled = this.aggregators.map(() => false);
    if (this.aggregators.some((each) => each instanceof TimeWeighted)) this.neighbours = new Neighbours(source);
    this.step = range.isReversed ? -aggregation.duration : aggregation.duration;
    this.rows = new Rows(this.aggregators.length);
    this.cursor = source.filtered(range);
    this.hasSample = this.cursor.next();
  }

  gather(): Rows {
    const { cursor, neighbours, range, rows, step } = this;
    const { reportsEmpty } = this.aggregation;
    // Empty buckets lie between samples of the range, or for a time-weighted average, between any two of the series.
    let unreported = neighbours && this.startOf(range.isReversed ? range.to : range.from);
    let previous = this.hasSample ? this.outside(cursor.time, !range.isReversed) : undefined;
    while (this.hasSample) {
      const start = this.startOf(cursor.time);
      if (reportsEmpty && unreported !== undefined) this.reportEmpty(unreported, start - step);
      if (rows.length >= range.count) return rows;
      previous = this.fold(start, previous);
      if (reportsEmpty || this.isFilled.includes(true)) this.report(start);
      unreported = start + step;
    }
    if (!reportsEmpty || neighbours === undefined || unreported === undefined) return rows;
    const exit = range.isReversed
      ? Math.max(range.from, neighbours.after(-1)?.time ?? 0)
      : Math.min(range.to, neighbours.before(MAX_TIME + 1)?.time ?? 0);
    this.reportEmpty(unreported, this.startOf(exit));
    return rows;
  }

  /** Gives a bucket's samples to the aggregators. If they want neighbours, it returns the last that was a number. */
  private fold(start: number, previous: Sample | undefined): Sample | undefined {
    const { aggregators, cursor, isFilled, neighbours } = this;
    const { isReversed } = this.range;
    const end = start + this.aggregation.duration;
    const [low, high] = this.edgesOf(start);
    for (const aggregator of aggregators) {
      aggregator.begin(isReversed ? high : low, isReversed ? low : high);
      if (previous !== undefined) aggregator.precede(previous.time, previous.value);
    }
    isFilled.fill(false);
    let lastTime = -1;
    let lastValue = 0;
    do {
      const { time, value } = cursor;
      for (let column = 0; column < aggregators.length; column++) {
        if (!aggregators[column].accepts(value)) continue;
        aggregators[column].add(time, value);
        isFilled[column] = true;
      }
      if (!Number.isNaN(value)) {
        lastTime = time;
        lastValue = value;
      }
      this.hasSample = cursor.next();
    } while (this.hasSample && cursor.time >= start && cursor.time < end);
    if (neighbours === undefined || lastTime < 0) return undefined;
    const next = this.hasSample ? cursor : this.outside(lastTime, isReversed);
    if (next !== undefined && !Number.isNaN(next.value)) {
      for (const aggregator of aggregators) aggregator.follow(next.time, next.value);
    }
    return { time: lastTime, value: lastValue };
  }

  /** The nearest sample on one side of the bucket that holds a time. */
  private outside(time: number, isEarlier: boolean): Sample | undefined {
    const [low, high] = this.edgesOf(this.startOf(time));
    return isEarlier ? this.neighbours?.before(low) : this.neighbours?.after(Math.max(time, high - 1));
  }

  /** Reports the buckets that start from `first` to `last`, if there are any. */
  private reportEmpty(first: number, last: number): void {
    const { range, rows, step } = this;
    const count = Math.min(Math.round((last - first) / step) + 1, range.count - rows.length);
    if (count <= 0 || this.neighbours?.surround(...this.edgesOf(first)) === false) return;
    this.allowance.spend(count * rows.width);
    this.isFilled.fill(false);
    for (let index = 0; index < count; index++) this.report(first + index * step);
  }

  private report(start: number): void {
    const { aggregators, neighbours, rows } = this;
    rows.open(Math.max(0, start) + this.aggregation.shift);
    for (let column = 0; column < aggregators.length; column++) {
      const aggregator = aggregators[column];
      if (this.isFilled[column]) rows.set(column, aggregator.result());
      else if (neighbours && aggregator instanceof TimeWeighted)
        rows.set(column, neighbours.bridge(...this.edgesOf(start)));
      else rows.set(column, aggregator.emptyResult());
    }
  }

  private startOf(time: number): number {
    return bucketStart(time, this.aggregation.duration, this.aggregation.alignment);
  }

  /** The part of a bucket that is in the range. */
  private edgesOf(start: number): [low: number, high: number] {
    return [Math.max(start, this.range.from), Math.min(start + this.aggregation.duration, this.range.to)];
  }
}

import { type AggregatorKind, bucketStart } from './aggregators';
import type { Aggregator } from './aggregators/aggregator';
import { TimeWeighted } from './aggregators/time-weighted';
import { MAX_TIME, type ReadableSeries, type Sample } from './samples';

/**
 * A compaction rule, which lives in its source. It folds samples into the newest bucket as they come, and that bucket
 * stays open until a sample arrives in a later one. Buckets go by their start, which for the first is never below 0.
 */
export class Rule {
  /** Undefined until a sample has come. */
  openBucket: number | undefined = undefined;
  /** Whether the aggregator has accepted any of the open bucket's samples. */
  hasSamples = false;
  aggregator: Aggregator;

  constructor(
    public destination: string,
    readonly kind: AggregatorKind,
    readonly duration: number,
    readonly alignment: number,
  ) {
    this.aggregator = kind.create();
  }

  /** Whether a bucket's value also depends on the samples just outside it. */
  get looksAround(): boolean {
    return this.aggregator instanceof TimeWeighted;
  }

  /** The open bucket so far. */
  get latest(): Sample | undefined {
    return this.openBucket === undefined ? undefined : { time: this.openBucket, value: this.aggregator.result() };
  }

  startOf(time: number): number {
    return Math.max(0, bucketStart(time, this.duration, this.alignment));
  }

  /** Where the next bucket starts. */
  endOf(time: number): number {
    return bucketStart(time, this.duration, this.alignment) + this.duration;
  }

  /** Takes the source's newest sample. Returns the bucket that this closes, if that has a value. */
  add(time: number, value: number): Sample | undefined {
    const { aggregator, openBucket } = this;
    const start = this.startOf(time);
    let closed: Sample | undefined;
    if (openBucket === undefined || start > openBucket) {
      if (this.hasSamples && aggregator.accepts(value)) aggregator.follow(time, value);
      if (this.hasSamples) closed = this.latest;
      this.open(start);
    }
    if (aggregator.accepts(value)) {
      aggregator.add(time, value);
      this.hasSamples = true;
    }
    return closed;
  }

  /** Makes the bucket of the source's last sample the open one, and works it out afresh. */
  reopen(source: ReadableSeries): void {
    const { last } = source;
    this.aggregator = this.kind.create();
    this.openBucket = last && this.startOf(last.time);
    this.hasSamples = last !== undefined && this.fold(source, last.time, this.aggregator);
  }

  /** The value of the closed bucket that holds this time, or undefined if none of its samples counts. */
  recompute(source: ReadableSeries, time: number): number | undefined {
    const aggregator = this.kind.create();
    if (!this.fold(source, time, aggregator)) return undefined;
    const after = this.looksAround ? neighbour(source, this.endOf(time), MAX_TIME, false) : undefined;
    if (after !== undefined) aggregator.follow(after.time, after.value);
    return aggregator.result();
  }

  clone(): Rule {
    const copy = new Rule(this.destination, this.kind, this.duration, this.alignment);
    return Object.assign(copy, this, { aggregator: this.aggregator.clone() });
  }

  private open(start: number): void {
    const { aggregator } = this;
    const before = aggregator instanceof TimeWeighted && this.hasSamples && aggregator.clone();
    aggregator.begin(start, this.endOf(start));
    if (before) aggregator.precede(before.lastTime, before.lastValue);
    this.openBucket = start;
    this.hasSamples = false;
  }

  /** Says whether the aggregator accepted any sample. */
  private fold(source: ReadableSeries, time: number, aggregator: Aggregator): boolean {
    const start = this.startOf(time);
    const end = this.endOf(time);
    aggregator.begin(start, end);
    const before = this.looksAround ? neighbour(source, 0, start - 1, true) : undefined;
    if (before !== undefined) aggregator.precede(before.time, before.value);
    let hasSamples = false;
    for (const cursor = source.cursor(start, end - 1); cursor.next(); ) {
      if (!aggregator.accepts(cursor.value)) continue;
      aggregator.add(cursor.time, cursor.value);
      hasSamples = true;
    }
    return hasSamples;
  }
}

/** The first sample in a range, from either end, that is a number. */
export function neighbour(source: ReadableSeries, from: number, to: number, isReversed: boolean): Sample | undefined {
  const cursor = source.cursor(from, to, isReversed);
  while (cursor.next()) if (!Number.isNaN(cursor.value)) return cursor;
  return undefined;
}

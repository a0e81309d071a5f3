import type { Aggregator } from './aggregator';
import { Average, Count, Extremes, First, Last, Spread, Sum } from './plain';
import { TimeWeighted } from './time-weighted';

export interface AggregatorKind {
  /** In lower case. */
  readonly name: string;
  /** What stands for it in a dump. */
  readonly code: number;
  create(): Aggregator;
}

const KINDS: readonly AggregatorKind[] = [
  { name: 'min', code: 1, create: () => new Extremes('min') },
  { name: 'max', code: 2, create: () => new Extremes('max') },
  { name: 'sum', code: 3, create: () => new Sum() },
  { name: 'avg', code: 4, create: () => new Average() },
  { name: 'count', code: 5, create: () => new Count('numbers') },
  { name: 'first', code: 6, create: () => new First() },
  { name: 'last', code: 7, create: () => new Last() },
  { name: 'range', code: 8, create: () => new Extremes('range') },
  { name: 'std.p', code: 9, create: () => new Spread('deviation', 'population') },
  { name: 'std.s', code: 10, create: () => new Spread('deviation', 'sample') },
  { name: 'var.p', code: 11, create: () => new Spread('variance', 'population') },
  { name: 'var.s', code: 12, create: () => new Spread('variance', 'sample') },
  { name: 'twa', code: 13, create: () => new TimeWeighted() },
  { name: 'countnan', code: 14, create: () => new Count('nan') },
  { name: 'countall', code: 15, create: () => new Count('all') },
];

export function aggregatorNamed(name: string): AggregatorKind | undefined {
  const wanted = name.toLowerCase();
  return KINDS.find((kind) => kind.name === wanted);
}

export function aggregatorWithCode(code: number): AggregatorKind | undefined {
  return KINDS.find((kind) => kind.code === code);
}

/** Where the bucket that holds `time` starts. The first may start before 0, and is then reported as starting at 0. */
export function bucketStart(time: number, duration: number, alignment: number): number {
  const offset = (time - alignment) % duration;
  return time - (offset < 0 ? offset + duration : offset);
}

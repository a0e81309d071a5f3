/** Times are whole milliseconds from 0 to this, so that a number holds each exactly. */
export const MAX_TIME = Number.MAX_SAFE_INTEGER;

export interface Sample {
  readonly time: number;
  readonly value: number;
}

/** Walks over samples, and is the current one once `next` has said yes. It lasts until its series is changed. */
export interface SampleCursor extends Sample {
  next(): boolean;
}

/** Both are bytes, one to a character. */
export type Label = readonly [name: string, value: string];

/** What queries need of a series. `Series` is one, and `db.read(key, TIME_SERIES)` gives it. */
export interface ReadableSeries {
  /** In the order in which they were given. A change replaces the array. */
  readonly labels: readonly Label[];
  /** Undefined if it is empty. */
  readonly last: Sample | undefined;
  /** The earliest time that its retention keeps. */
  readonly horizon: number;
  /** The samples from one time to another, both included, without those before the horizon. */
  cursor(from: number, to: number, isReversed?: boolean): SampleCursor;
}

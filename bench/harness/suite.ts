import type { Stage } from './stage';

/** An executable and its leading arguments. */
export type Program = readonly string[];

/** One of something for the server under test, and one for the Redis it is compared with. */
export interface Pair<T> {
  readonly subject: T;
  readonly redis: T;
}

export interface Options {
  readonly programs: Pair<Program>;
  /** The redis-benchmark to run. */
  readonly generator: string;
  readonly rounds: number;
  /** How long one run of a load should take the slower server. */
  readonly seconds: number;
  /** Multiplies the size of every shape. */
  readonly scale: number;
}

/** Each file in suites/ exports one of these as `suite`, and is found by its file name. */
export interface Suite {
  /** Printed above the table: what is measured and how to read it. */
  readonly description: string;
  readonly columns: readonly string[];
  /** What a pair of figures compares, if not the subject and the peer. */
  readonly pairs?: string;
  readonly defaultRounds: number;
  /** Nothing runs until a row is measured. */
  readonly rows: readonly Row[];
}

export interface Row {
  readonly name: string;
  /** The row is skipped if the peer lacks this command. */
  readonly needs?: string;
  /** Gives one cell for each of the suite's columns. */
  measure(options: Options, stage: Stage): Promise<string[]>;
}

export function scaled(count: number, { scale }: Options): number {
  return Math.ceil(count * scale);
}

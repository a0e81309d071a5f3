import type { FieldReader, FieldWriter } from '../../../rdb/module-data';

/**
 * Folds the samples of one bucket into a number. Queries and compaction rules use the same ones, and a rule's is saved
 * in dumps, so each keeps the very fields that Redis does.
 *
 * For each bucket: `begin`, perhaps `precede`, `add` for each sample that it `accepts`, perhaps `follow`, then `result`.
 * A reversed query does all of that backwards in time, from the bucket's end to its start.
 */
export abstract class Aggregator {
  /** Whether a sample with this value counts. A bucket in which none does is empty. */
  accepts(value: number): boolean {
    return !Number.isNaN(value);
  }

  /** Starts afresh, on the bucket that runs from `start` up to `end`. */
  abstract begin(start: number, end: number): void;

  /** Gives the last sample before the bucket. Only a time-weighted average takes notice. */
  precede(_time: number, _value: number): void {}

  abstract add(time: number, value: number): void;

  /** Gives the first sample after the bucket. Only a time-weighted average takes notice. */
  follow(_time: number, _value: number): void {}

  /** Changes nothing, so it may be asked of a bucket that is still open. */
  abstract result(): number;

  /** What EMPTY reports for a bucket without samples. */
  emptyResult(): number {
    return Number.NaN;
  }

  abstract save(fields: FieldWriter): void;

  /** `version` is the encoding version of the series. */
  abstract load(fields: FieldReader, version: number): void;

  clone(): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this);
  }
}

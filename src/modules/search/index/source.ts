import type { Value } from '../../../types/collection';
import type { ValueType } from '../../../types/value-type';
import type { Field } from '../schema/schema';
import type { FieldValue } from './field-values';

/** What a JSON path matched, in dialect 3. It is sorted and computed with as `first`, and shown as `text`. */
export interface MultiValue {
  readonly first: Scalar;
  readonly text: string;
}

/** A JSON array or object is its text, and a boolean is 1 or 0. */
export type Scalar = string | number | null;

export type LoadedValue = Scalar | MultiValue;

/** One key's value, read by path: a hash's field name, or a JSONPath. It is good until the keyspace changes. */
export interface Source {
  /** What a field indexes, or undefined if it is missing. Throws an `IndexingFailure` for a value that doesn't suit. */
  valuesOf(field: Field): readonly FieldValue[] | undefined;
  /** The first value at a path. */
  first(path: string): Scalar | undefined;
  /** The value at a path, if it has just one and that is a string, a number, or a boolean, which is spelled out. */
  sole(path: string): string | number | undefined;
  /** Every value at a path. */
  every(path: string): LoadedValue | undefined;
  /** The whole value, as names and their contents. */
  entries(isMultiValued: boolean): [name: string, value: string][];
}

/** Opens values of one type. It remembers each path that it has been asked for, in the form that is quick to follow. */
export interface SourceReader {
  readonly type: ValueType<Value>;
  open(value: Value): Source;
}

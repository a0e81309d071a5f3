import type { Word } from '../protocol/encode';
import type { RdbReader } from '../rdb/reader';
import type { RdbWriter } from '../rdb/writer';
import type { Bytes } from '../support/bytes';
import type { Fingerprint } from '../support/fingerprint';

/**
 * In order: a string; a list or a set; a hash, or an array by its indexes; a sorted set; a stream. A module's type takes
 * the shape that fits it best: text, names, named figures, or numbers under names or timestamps.
 */
export type PlainValue =
  | string
  | string[]
  | Record<string, string>
  | [member: string, score: number][]
  | [id: string, fieldsAndValues: string[]][];

/** How a type is written, in snapshots and in DUMP payloads alike. */
export interface ValueWriter<Value> {
  /** The type byte of the layout that `write` will use. */
  layoutOf(value: Value): number;
  /**
   * A value that can be large is written in steps of a page or so, between which other commands may run. It doesn't
   * change meanwhile, but its pages may move: hold no `Packed` or `Bytes` across a step.
   */
  write(writer: RdbWriter, value: Value): Iterable<void>;
}

export interface ValueCodec<Value> extends ValueWriter<Value> {
  /** The type bytes that it reads: one for each layout that Redis has used. A module's type has none of its own. */
  readonly layouts: readonly number[];
  /** Fills an empty value, or throws RdbError. A module's type is given its data's version as the layout. */
  read(reader: RdbReader, layout: number, value: Value): void;
}

/** Takes the commands that make one key, for an append-only file. Words are copied at once. */
export interface CommandWriter<Value> {
  readonly key: Bytes;
  command(...words: readonly Word[]): void;
  /** The same, for more words than a call can take. */
  commandOf(words: readonly Word[]): void;
  /** Adds one element to a command of the form `name key element [element ...]`. */
  append(name: string, ...element: readonly Word[]): void;
  /** Makes the whole value with RESTORE. */
  restore(value: Value): Generator<void, void, void>;
}

/** All that the server needs to know about a type. Nothing outside a type's own folder and commands asks which it is. */
export interface ValueType<Value> {
  /** What TYPE answers. */
  readonly name: string;
  /** Redis's number for it, which DEBUG DIGEST mixes in. */
  readonly digestCode: number;
  readonly rdb: ValueWriter<Value>;
  /** Gives commands that make the value, in steps as `rdb.write` does. A type without this is made by RESTORE. */
  rebuild?(value: Value, output: CommandWriter<Value>): Iterable<void>;
  /** Adds the value's contents to DEBUG DIGEST's fingerprint, as Redis would. */
  digest(value: Value, fingerprint: Fingerprint): void;
  /** A copy for the embedding API's events, with text decoded as UTF-8. */
  toPlain(value: Value): PlainValue;
}

export const STRING_LAYOUT = 0;
const NO_STEPS: readonly never[] = [];

export const STRING: ValueType<Bytes> = {
  name: 'string',
  digestCode: 0,
  rdb: {
    layoutOf: () => STRING_LAYOUT,
    write(writer, value) {
      writer.string(value);
      return NO_STEPS;
    },
  },
  rebuild(value, output) {
    output.command('SET', output.key, value);
    return NO_STEPS;
  },
  digest: (value, fingerprint) => void fingerprint.chain(value),
  toPlain: (value) => value.toUtf8(),
};

/*
 * How Redis stores a module's value. A 64-bit id holds the type's name, as nine characters of six bits, and then ten
 * bits of version. Fields follow, each after a code for its kind, and the code END closes them.
 */
import type { Bytes } from '../support/bytes';
import { RdbError } from './format';
import type { RdbReader } from './reader';
import type { RdbWriter } from './writer';

/** The type byte of every module's values, and the one that only Redis 4.0's release candidates wrote. */
export const MODULE_LAYOUT = 7;
export const PRERELEASE_MODULE_LAYOUT = 6;

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const NAME_LENGTH = 9;
const VERSION_BITS = 10n;
const Field = { END: 0, SIGNED: 1, UNSIGNED: 2, FLOAT: 3, DOUBLE: 4, STRING: 5 } as const;

export interface ModuleId {
  readonly name: string;
  readonly version: number;
}

export function readModuleId(reader: RdbReader): ModuleId {
  const id = reader.uint64();
  let name = '';
  for (let bits = id >> VERSION_BITS; name.length < NAME_LENGTH; bits >>= 6n)
    name = ALPHABET[Number(bits & 63n)] + name;
  return { name, version: Number(BigInt.asUintN(Number(VERSION_BITS), id)) };
}

/** `kind` names the type for people, such as `Bloom filter`. */
export function unsupportedVersion(kind: string, version: number): RdbError {
  return new RdbError(`version ${version} of ${kind} data is not supported`);
}

export class FieldReader {
  constructor(private readonly reader: RdbReader) {}

  /** Redis writes signed fields as unsigned ones too: `BigInt.asIntN` gives the sign back. */
  integer(): bigint {
    this.expect(Field.UNSIGNED, Field.SIGNED);
    return this.reader.uint64();
  }

  float(): number {
    this.expect(Field.FLOAT);
    return this.reader.float();
  }

  double(): number {
    this.expect(Field.DOUBLE);
    return this.reader.double();
  }

  /** The reader's own window, good until the next read. */
  string(): Bytes {
    this.expect(Field.STRING);
    return this.reader.string();
  }

  end(): void {
    this.expect(Field.END);
  }

  private expect(...kinds: number[]): void {
    if (!kinds.includes(this.reader.length())) throw new RdbError("a module's value has a field of the wrong kind");
  }
}

export class FieldWriter {
  constructor(
    private readonly writer: RdbWriter,
    { name, version }: ModuleId,
  ) {
    const bits = [...name].reduce((sum, letter) => (sum << 6n) | BigInt(ALPHABET.indexOf(letter)), 0n);
    writer.length((bits << VERSION_BITS) | BigInt(version));
  }

  integer(value: number | bigint): void {
    this.writer.length(Field.UNSIGNED);
    this.writer.length(value < 0 ? BigInt.asUintN(64, BigInt(value)) : value);
  }

  float(value: number): void {
    this.writer.length(Field.FLOAT);
    this.writer.float(value);
  }

  double(value: number): void {
    this.writer.length(Field.DOUBLE);
    this.writer.double(value);
  }

  string(value: Bytes): void {
    this.writer.length(Field.STRING);
    this.writer.string(value);
  }

  /** For a string that the caller then gives to the writer in pieces. */
  beginString(length: number): void {
    this.writer.length(Field.STRING);
    this.writer.length(length);
  }

  end(): void {
    this.writer.length(Field.END);
  }
}

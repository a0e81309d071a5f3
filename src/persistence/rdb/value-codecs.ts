import type { Value } from '../../keyspace/values';
import { Bytes } from '../../support/bytes';
import type { TypeName } from '../../types/collection';
import { RdbError } from './format';
import { hashCodec } from './hash-codec';
import { listCodec } from './list-codec';
import type { RdbReader } from './reader';
import { setCodec } from './set-codec';
import { sortedSetCodec } from './sorted-set-codec';
import { streamCodec } from './stream-codec';
import { stringCodec } from './string-codec';
import type { ValueCodec, ValueContext, ValueReader } from './value-codec';

/** A data type is saved and loaded once it has a line here. */
const CODECS: Readonly<Partial<Record<TypeName, ValueCodec<Value>>>> = {
  string: stringCodec,
  stream: streamCodec,
  zset: sortedSetCodec,
  set: setCodec,
  list: listCodec,
  hash: hashCodec,
};

const READERS: Readonly<Partial<Record<number, ValueReader>>> = Object.fromEntries(
  Object.values(CODECS).flatMap((codec) => Object.entries(codec.readers)),
);

/** What Redis keeps under each type byte, for saying what a file was refused for. */
const CONTENTS: Readonly<Record<string, readonly number[]>> = {
  'a list': [1, 10, 14, 18],
  'a set': [2, 11, 20],
  'a sorted set': [3, 5, 12, 17],
  'a hash': [4, 9, 13, 16, 22, 23, 24, 25],
  'a stream': [15, 19, 21],
  'module data': [6, 7],
};

/** A string comes back as the reader's own window. */
export function readValue(reader: RdbReader, typeByte: number, context: ValueContext): Value {
  const read = READERS[typeByte];
  if (read !== undefined) return read(reader, context);
  const contents = Object.keys(CONTENTS).find((name) => CONTENTS[name].includes(typeByte));
  throw new RdbError(contents ? `${contents} (type ${typeByte}) is not supported` : `type ${typeByte} is unknown`);
}

export function codecFor(value: Value): ValueCodec<Value> {
  if (value instanceof Bytes) return stringCodec;
  const codec = CODECS[value.type];
  if (codec === undefined) throw new Error(`a ${value.type} can't be saved`);
  return codec;
}

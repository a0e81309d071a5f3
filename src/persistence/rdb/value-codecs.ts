import type { Value } from '../../keyspace/values';
import { FIRST_VALKEY_VERSION, RdbError } from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import { Bytes } from '../../support/bytes';
import type { TypeName } from '../../types/collection';
import { hashCodec } from '../../types/hash/codec';
import { listCodec } from '../../types/list/codec';
import { setCodec } from '../../types/set/codec';
import { sortedSetCodec } from '../../types/sorted-set/codec';
import { streamCodec } from '../../types/stream/codec';
import { stringCodec } from './string-codec';
import type { ValueCodec, ValueContext, ValueReader } from './value-codec';

const CODECS: Readonly<Record<TypeName, ValueCodec<Value>>> = {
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

const MODULE_TYPES = [6, 7];
/** From this type on, Valkey and Redis give the same numbers different meanings. */
const FIRST_DIVERGENT_TYPE = 22;

/** A string comes back as the reader's own window. */
export function readValue(reader: RdbReader, typeByte: number, version: number, context: ValueContext): Value {
  if (typeByte >= FIRST_DIVERGENT_TYPE && version >= FIRST_VALKEY_VERSION) {
    throw new RdbError(`Valkey's type ${typeByte} is not supported`);
  }
  const read = READERS[typeByte];
  if (read !== undefined) return read(reader, context);
  throw new RdbError(
    MODULE_TYPES.includes(typeByte) ? `module data (type ${typeByte}) is not supported` : `type ${typeByte} is unknown`,
  );
}

export function codecFor(value: Value): ValueCodec<Value> {
  return value instanceof Bytes ? stringCodec : CODECS[value.type];
}

/** No key may hold an empty collection, other than a stream, but old versions of Redis could save one. */
export function isEmptyCollection(value: Value): boolean {
  return !(value instanceof Bytes) && value.size === 0 && value.type !== 'stream';
}

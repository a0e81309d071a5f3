import type { Value } from '../keyspace/values';
import { Bytes, decodeUtf8 } from '../support/bytes';
import { Hash } from '../types/hash/hash';
import { List } from '../types/list/list';
import { MemberSet } from '../types/set/set';
import { SortedSet } from '../types/sorted-set/sorted-set';
import { StreamId } from '../types/stream/id';
import type { Stream } from '../types/stream/stream';

/** In order: a string; a list or a set; a hash; a sorted set; a stream. */
export type PlainValue =
  | string
  | string[]
  | Record<string, string>
  | [member: string, score: number][]
  | [id: string, fieldsAndValues: string[]][];

export function toPlainValue(value: Value): PlainValue {
  if (value instanceof Bytes) return value.view().toString();
  if (value instanceof List) return Array.from({ length: value.size }, (_, index) => decodeUtf8(value.at(index)));
  if (value instanceof MemberSet) return value.members().map(decodeUtf8);
  if (value instanceof SortedSet) {
    return value.entries().map(({ member, score }): [string, number] => [decodeUtf8(member), score]);
  }
  if (value instanceof Hash) {
    const { fields, values } = value.columns();
    return Object.fromEntries(fields.map((field, at) => [decodeUtf8(field), decodeUtf8(values[at])]));
  }
  const entries = (value as Stream).range(StreamId.MIN, StreamId.MAX, value.size);
  return entries.map(({ id, words }): [string, string[]] => [
    String(id),
    words.map((word) => decodeUtf8(String(word))),
  ]);
}

import { Blob } from '../../rdb/blob';
import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import type { Bytes } from '../../support/bytes';
import type { HeapEnvironment as Environment, HeapCodec } from '../heap-collection';
import { MemberSet } from './set';

const SET = 2;
const INTSET = 11;
const LISTPACK = 20;

const INTSET_WIDTHS = [2, 4, 8];

export const setCodec: HeapCodec<MemberSet> = {
  readers: {
    [SET]: (reader, { environment }) => toSet(readMembers(reader), environment),
    [INTSET]: (reader, { environment }) => toSet(decodeIntset(reader.string()), environment),
    [LISTPACK]: (reader, { environment }) => toSet(decodeListpack(reader.string()), environment),
  },
  typeByte: () => SET,
  write(writer, set) {
    writer.length(set.size);
    for (let position = 0; position < set.size; position++) writer.text(set.at(position));
  },
};

function toSet(members: readonly string[], environment: Environment): MemberSet {
  const set = MemberSet.of(members, environment);
  if (set.size < members.length) throw new RdbError('a set has a member twice');
  return set;
}

function readMembers(reader: RdbReader): string[] {
  const members: string[] = [];
  for (let left = reader.length(); left > 0; left--) members.push(reader.text());
  return members;
}

/** An intset is the width of its integers (4 bytes), their count (4), and the integers in ascending order. */
function decodeIntset(bytes: Bytes): string[] {
  const blob = new Blob(bytes, 'an intset');
  const width = blob.unsigned(4);
  const count = blob.unsigned(4);
  blob.check(INTSET_WIDTHS.includes(width) && count * width === blob.length - blob.offset);
  const members = Array.from({ length: count }, () => blob.decimal(width));
  blob.check(members.every((member, index) => index === 0 || BigInt(members[index - 1]) < BigInt(member)));
  return members;
}

import { RdbError } from '../../rdb/format';
import { decodeListpack, encodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist } from '../../rdb/ziplist';
import { formatDouble, parseDouble } from '../../support/numbers/double';
import type { HeapEnvironment as Environment, HeapCodec } from '../heap-collection';
import { type Scored, SortedSet } from './sorted-set';

const TEXT_SCORES = 3;
const BINARY_SCORES = 5;
const ZIPLIST = 12;
const LISTPACK = 17;
/** Redis's default limits for the small form. */
const SMALL = { entries: 128, memberLength: 64 };

export const sortedSetCodec: HeapCodec<SortedSet> = {
  readers: {
    [TEXT_SCORES]: (reader, { environment }) => toSortedSet(readEntries(reader, 'textDouble'), environment),
    [BINARY_SCORES]: (reader, { environment }) => toSortedSet(readEntries(reader, 'double'), environment),
    [ZIPLIST]: (reader, { environment }) => fromPacked(decodeZiplist(reader.string()), environment),
    [LISTPACK]: (reader, { environment }) => fromPacked(decodeListpack(reader.string()), environment),
  },
  typeByte: (set) => (needsPacking(set) ? LISTPACK : BINARY_SCORES),
  write(writer, set) {
    if (needsPacking(set)) {
      const items = set.entries().flatMap(({ member, score }) => [member, formatDouble(score)]);
      writer.string(encodeListpack(items));
      return;
    }
    writer.length(set.size);
    // Greatest first, which Redis loads fastest.
    set.visit(0, set.size, true, (member, score) => {
      writer.text(member);
      writer.double(score);
    });
  },
};

function isNegativeZero({ score }: Scored): boolean {
  return Object.is(score, -0);
}

/** A small set that is loaded score by score loses the sign of a -0, here as in Redis. A packed one keeps it. */
function needsPacking(set: SortedSet): boolean {
  if (set.encoding === 'listpack' || set.size > SMALL.entries) return false;
  const entries = set.entries();
  return entries.some(isNegativeZero) && entries.every(({ member }) => member.length <= SMALL.memberLength);
}

function fromPacked(items: readonly string[], environment: Environment): SortedSet {
  const entries = pairUp(items);
  const set = toSortedSet(entries, environment);
  // Only our large form can hold a -0.
  for (const { member, score } of entries.filter(isNegativeZero)) {
    set.expect(Number.POSITIVE_INFINITY);
    set.delete(member);
    set.set(member, score);
  }
  return set;
}

function readEntries(reader: RdbReader, scoreFormat: 'textDouble' | 'double'): Scored[] {
  const entries: Scored[] = [];
  for (let left = reader.length(); left > 0; left--)
    entries.push({ member: reader.text(), score: reader[scoreFormat]() });
  return entries;
}

function pairUp(items: readonly string[]): Scored[] {
  if (items.length % 2 !== 0) throw new RdbError('a sorted set has a member with no score');
  return Array.from({ length: items.length / 2 }, (_, at) => ({
    member: items[2 * at],
    score: parseDouble(items[2 * at + 1]) ?? Number.NaN,
  }));
}

function toSortedSet(entries: readonly Scored[], environment: Environment): SortedSet {
  if (entries.some(({ score }) => Number.isNaN(score))) throw new RdbError('a score is not a number');
  const set = SortedSet.of(entries, environment);
  if (set.size < entries.length) throw new RdbError('a sorted set has a member twice');
  return set;
}

import { RdbError } from '../../rdb/format';
import { decodeListpack, encodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist } from '../../rdb/ziplist';
import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import { formatDouble, parseDouble } from '../../support/numbers/double';
import type { ValueCodec } from '../value-type';
import type { SortedSet } from './sorted-set';

const TEXT_SCORES = 3;
const BINARY_SCORES = 5;
const ZIPLIST = 12;
const LISTPACK = 17;
/** Redis's default limits for a listpack. */
const SMALL = { entries: 128, memberLength: 64 };
const MEMBERS_PER_STEP = 64;

const heldMember = new Bytes(allocateBusyBuffer(256));

export const sortedSetCodec: ValueCodec<SortedSet> = {
  layouts: [TEXT_SCORES, BINARY_SCORES, ZIPLIST, LISTPACK],
  read(reader, layout, set) {
    // A skip list takes every score as it is.
    set.encoding = 'skiplist';
    if (layout === ZIPLIST) readPacked(decodeZiplist(reader.string()), set);
    else if (layout === LISTPACK) readPacked(decodeListpack(reader.string()), set);
    else readEach(reader, layout, set);
  },
  layoutOf: (set) => (needsPacking(set) ? LISTPACK : BINARY_SCORES),
  *write(writer, set) {
    if (needsPacking(set)) {
      const items: string[] = [];
      set.forEach((member, score) => void items.push(member.toString(), formatDouble(score)));
      writer.string(encodeListpack(items));
      return;
    }
    writer.length(set.size);
    // Greatest first, which Redis loads fastest.
    for (let to = set.size; to > 0; to -= MEMBERS_PER_STEP) {
      set.visit(Math.max(0, to - MEMBERS_PER_STEP), to, true, (member, score) => {
        writer.string(member);
        writer.double(score);
      });
      yield;
    }
  },
};

/** A small set that is loaded score by score loses the sign of a -0, here as in Redis. A packed one keeps it. */
function needsPacking(set: SortedSet): boolean {
  if (set.size > SMALL.entries) return false;
  let hasNegativeZero = false;
  let hasLongMember = false;
  set.forEach((member, score) => {
    hasNegativeZero ||= Object.is(score, -0);
    hasLongMember ||= member.length > SMALL.memberLength;
  });
  return hasNegativeZero && !hasLongMember;
}

function readPacked(items: readonly string[], set: SortedSet): void {
  if (items.length % 2 !== 0) throw new RdbError('a sorted set has a member with no score');
  for (let at = 0; at < items.length; at += 2) add(set, Bytes.of(items[at]), parseDouble(items[at + 1]) ?? Number.NaN);
  set.encoding = 'listpack';
  set.expect(set.size);
}

function readEach(reader: RdbReader, layout: number, set: SortedSet): void {
  for (let left = reader.length(); left > 0; left--) {
    const member = hold(reader.string());
    add(set, member, layout === TEXT_SCORES ? reader.textDouble() : reader.double());
  }
  set.compact();
}

/** Reading the score takes away the reader's window on the member. */
function hold(member: Bytes): Bytes {
  const { buffer } = heldMember;
  if (member.length > buffer.length) return member.clone();
  member.copyTo(buffer, 0);
  return heldMember.point(buffer, 0, member.length);
}

function add(set: SortedSet, member: Bytes, score: number): void {
  if (Number.isNaN(score)) throw new RdbError('a score is not a number');
  if (set.set(member, score) !== undefined) throw new RdbError('a sorted set has a member twice');
}

/*
 * A sorted set's record is two items, the member and its score. A whole score of up to 48 bits is a little-endian
 * integer in as few bytes as hold it, and any other is a double in eight.
 */
import { FIRST, itemBytes, type Packed } from '../../storage/packed';
import { allocateBusyBuffer, Bytes, wordsOf } from '../../support/bytes';

export const WIDTH = 2;

/** The member is a window that holds only during the call. */
export type Visitor = (member: Bytes, score: number) => void;

/** Decides a member's score from the one it has and the one that is given. Undefined leaves the set as it is. */
export interface ScoreRule {
  scoreFor(old: number | undefined, given: number): number | undefined;
}

const DOUBLE_BYTES = 8;
const WHOLE_LIMIT = 2 ** 47;

const encoded = new Bytes(allocateBusyBuffer(DOUBLE_BYTES));
const encodedWords = new DataView(encoded.buffer.buffer);

/** Every call returns the same Bytes object. */
export function encodeScore(score: number): Bytes {
  const { buffer } = encoded;
  if (!Number.isInteger(score) || Math.abs(score) >= WHOLE_LIMIT || Object.is(score, -0)) {
    encodedWords.setFloat64(0, score, true);
    encoded.end = DOUBLE_BYTES;
    return encoded;
  }
  let length = 0;
  let rest = score;
  for (; rest < -128 || rest > 127; rest = Math.floor(rest / 256)) buffer[length++] = rest;
  buffer[length] = rest;
  encoded.end = length + 1;
  return encoded;
}

/** The score of the record at `at`. */
export function scoreOf(page: Packed, at: number): number {
  return decodeScore(page, page.next(at));
}

/** Reads the item at `at`, which is a score. */
export function decodeScore({ buffer, start }: Packed, at: number): number {
  const prefix = start + at;
  const length = buffer[prefix];
  if (length === DOUBLE_BYTES) return wordsOf(buffer)?.getFloat64(prefix + 1, true) ?? buffer.readDoubleLE(prefix + 1);
  let score = (buffer[prefix + length] << 24) >> 24;
  for (let byte = prefix + length - 1; byte > prefix; byte--) score = score * 256 + buffer[byte];
  return score;
}

/** Compares the item that lies between two positions with a member, in the order of bytes. */
export function compareMember({ buffer, start }: Packed, at: number, end: number, member: Bytes): number {
  const firstByte = buffer[start + at];
  const prefixBytes = itemBytes(firstByte) - firstByte;
  const length = end - at - prefixBytes;
  const from = start + end - length;
  const shared = Math.min(length, member.length);
  const left = wordsOf(buffer);
  const right = wordsOf(member.buffer);
  let index = 0;
  // Members tend to start alike.
  if (left !== undefined && right !== undefined) {
    while (index + 4 <= shared && left.getInt32(from + index, true) === right.getInt32(member.start + index, true))
      index += 4;
  }
  for (; index < shared; index++) {
    const difference = buffer[from + index] - member.buffer[member.start + index];
    if (difference !== 0) return difference;
  }
  return length - member.length;
}

/** As `Packed.skip`, but quicker for knowing that a score's length is one byte. */
export function skipRecords(page: Packed, at: number, records: number): number {
  const { buffer, start } = page;
  for (let left = records; left > 0; left--) {
    at = page.next(at);
    at += 1 + buffer[start + at];
  }
  return at;
}

export function removeRecord(page: Packed, at: number): void {
  page.remove(at, skipRecords(page, at, 1), 1);
}

/**
 * Gives the record at `at` a new score, and moves it to just before the position `target`. Removing and inserting it
 * would resize the sequence twice.
 */
export function moveRecord(page: Packed, at: number, target: number, member: Bytes, score: number): void {
  const oldEnd = skipRecords(page, at, 1);
  const item = encodeScore(score);
  page.replace(page.next(at), item);
  if (target === at || target === oldEnd) return;
  const { buffer, start } = page;
  const end = skipRecords(page, at, 1);
  const newAt = target < at ? target : at + target - oldEnd;
  if (target < at) buffer.copyWithin(start + target + end - at, start + target, start + at);
  else buffer.copyWithin(start + at, start + end, start + end + target - oldEnd);
  page.write(page.write(newAt, member), item);
}

/** Visits a page's records from the index `from` up to, but not including, `to`. */
export function visitRecords(page: Packed, from: number, to: number, reversed: boolean, visitor: Visitor): void {
  const member = Bytes.empty();
  // Records can only be walked forwards.
  const positions: number[] | undefined = reversed ? [] : undefined;
  let at = skipRecords(page, FIRST, from);
  for (let index = from; index < to; index++) {
    const scoreAt = page.next(at);
    if (positions === undefined) visitor(page.read(at, member), decodeScore(page, scoreAt));
    else positions.push(at);
    at = page.next(scoreAt);
  }
  if (positions === undefined) return;
  for (const position of positions.reverse()) visitor(page.read(position, member), scoreOf(page, position));
}

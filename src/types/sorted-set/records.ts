/*
 * A sorted set's record is two items, the member and its score. A whole score of up to 48 bits is a little-endian
 * integer in as few bytes as hold it, and any other is a double in eight.
 */
import { FIRST, type Packed } from '../../storage/packed';
import { allocateBusyBuffer, Bytes } from '../../support/bytes';

export const WIDTH = 2;

/** The member is a window that holds only during the call. */
export type Visitor = (member: Bytes, score: number) => void;

const DOUBLE_BYTES = 8;
const WHOLE_LIMIT = 2 ** 47;

const encoded = new Bytes(allocateBusyBuffer(DOUBLE_BYTES));

/** Every call returns the same Bytes object. */
export function encodeScore(score: number): Bytes {
  const { buffer } = encoded;
  if (!Number.isInteger(score) || Math.abs(score) >= WHOLE_LIMIT || Object.is(score, -0)) {
    encoded.end = buffer.writeDoubleLE(score, 0);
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
  if (length === DOUBLE_BYTES) return buffer.readDoubleLE(prefix + 1);
  let score = (buffer[prefix + length] << 24) >> 24;
  for (let byte = prefix + length - 1; byte > prefix; byte--) score = score * 256 + buffer[byte];
  return score;
}

export function removeRecord(page: Packed, at: number): void {
  page.remove(at, page.skip(at, WIDTH), 1);
}

/**
 * Gives the record at `at` a new score, and moves it to just before the position `target`. Removing and inserting it
 * would resize the sequence twice.
 */
export function moveRecord(page: Packed, at: number, target: number, member: Bytes, score: number): void {
  const oldEnd = page.skip(at, WIDTH);
  const item = encodeScore(score);
  page.replace(page.next(at), item);
  if (target === at || target === oldEnd) return;
  const { buffer, start } = page;
  const end = page.skip(at, WIDTH);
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
  let at = page.skip(FIRST, from * WIDTH);
  for (let index = from; index < to; index++) {
    const scoreAt = page.next(at);
    if (positions === undefined) visitor(page.read(at, member), decodeScore(page, scoreAt));
    else positions.push(at);
    at = page.next(scoreAt);
  }
  if (positions === undefined) return;
  for (const position of positions.reverse()) visitor(page.read(position, member), scoreOf(page, position));
}

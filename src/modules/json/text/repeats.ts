/*
 * A name that an object repeats keeps its first place and takes its last value. That is rare, so the parser only notes
 * a hash of each name, and names are compared only where hashes are equal.
 */
import type { Bytes } from '../../../support/bytes';
import type { Int32List } from '../../../support/int32-list';
import { CLOSE_OBJECT, COLON, COMMA, itemsOf, OPEN_OBJECT, pairsOf } from './scan';
import { TextBuffer } from './text-buffer';

/** Up to this many, comparing every pair is quicker than sorting. */
const FEW_NAMES = 48;
const FNV_PRIME = 0x01000193;

export function hashName(buffer: Buffer, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ buffer[at], FNV_PRIME);
  return hash;
}

/** The hashes that occur more than once from position `first` on, if any do. It may reorder them. */
export function repeatedHashes(hashes: Int32List, first: number): Set<number> | undefined {
  const { length } = hashes;
  const isSorted = length - first > FEW_NAMES;
  if (isSorted) hashes.view().subarray(first).sort();
  let repeated: Set<number> | undefined;
  for (let position = first + 1; position < length; position++) {
    const hash = hashes.get(position);
    for (let earlier = isSorted ? position - 1 : first; earlier < position; earlier++) {
      if (hashes.get(earlier) === hash) repeated = (repeated ?? new Set()).add(hash);
    }
  }
  return repeated;
}

/** A copy of an object with each name once. Only names with these hashes can be repeated. */
export function mergeRepeats(object: Bytes, suspects: ReadonlySet<number>): Bytes {
  const isSuspect = ({ buffer, start, end }: Bytes): boolean => suspects.has(hashName(buffer, start, end));
  const lastValues = new Map<string, Bytes>();
  for (const [name, value] of pairsOf(itemsOf(object))) if (isSuspect(name)) lastValues.set(name.toString(), value);
  const output = new TextBuffer(object.length);
  for (const [name, firstValue] of pairsOf(itemsOf(object))) {
    let value: Bytes | undefined = firstValue;
    if (isSuspect(name)) {
      value = lastValues.get(name.toString());
      lastValues.delete(name.toString());
    }
    if (value === undefined) continue;
    output.byte(output.length === 0 ? OPEN_OBJECT : COMMA);
    output.bytes(name).byte(COLON).bytes(value);
  }
  return output.byte(CLOSE_OBJECT).from();
}

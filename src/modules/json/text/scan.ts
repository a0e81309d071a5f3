/*
 * Canonical text is JSON as JSON.GET prints it: no spaces, no repeated names, and one spelling for each string and
 * number. The parser has checked it, so the functions here find their way through it without checking anything.
 */
import { Bytes } from '../../../support/bytes';
import type { Kind } from '../path/tree';

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_ARRAY = 0x5d;
export const LETTER_E = 0x65;
export const LETTER_F = 0x66;
export const LETTER_N = 0x6e;
export const LETTER_T = 0x74;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;

export function opens(byte: number): boolean {
  return byte === OPEN_ARRAY || byte === OPEN_OBJECT;
}

export function closes(byte: number): boolean {
  return byte === CLOSE_ARRAY || byte === CLOSE_OBJECT;
}

export function kindOf({ buffer, start, end }: Bytes): Kind {
  switch (buffer[start]) {
    case OPEN_OBJECT:
      return 'object';
    case OPEN_ARRAY:
      return 'array';
    case QUOTE:
      return 'string';
    case LETTER_N:
      return 'null';
    case LETTER_T:
    case LETTER_F:
      return 'boolean';
    default:
      for (let at = start; at < end; at++) if (buffer[at] === DOT || buffer[at] === LETTER_E) return 'number';
      return 'integer';
  }
}

/** Given the offset of a string's first quote, the offset after its last. */
export function skipString(buffer: Buffer, start: number): number {
  for (let at = start + 1; ; at++) {
    const byte = buffer[at];
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) at++;
  }
}

/** The offset after a value that is inside an array or an object. */
export function skipValue(buffer: Buffer, start: number): number {
  for (let at = start, depth = 0; ; ) {
    const byte = buffer[at];
    if (byte === QUOTE) {
      at = skipString(buffer, at);
      continue;
    }
    if (opens(byte)) depth++;
    else if (closes(byte) ? depth-- === 0 : byte === COMMA && depth === 0) return at;
    at++;
  }
}

/** The value that starts at an offset inside an array or an object. */
export function valueAt(buffer: Buffer, start: number): Bytes {
  return new Bytes(buffer, start, skipValue(buffer, start));
}

/** How many elements an array has, or members an object. */
export function countChildren({ buffer, start, end }: Bytes): number {
  let count = 0;
  for (let at = start + 1; at < end - 1; at = skipValue(buffer, at) + 1) count++;
  return count;
}

/** The offset of an element, or of a member's name. One past the last gives the container's `end`. */
export function offsetOfChild({ buffer, start, end }: Bytes, index: number): number {
  if (end - start === 2) return end;
  let at = start + 1;
  for (let left = index; left > 0 && at < end; left--) at = skipValue(buffer, at) + 1;
  return at;
}

/** The value of the member with this name, which is in quotes. */
export function findMember({ buffer, start, end }: Bytes, name: Bytes): Bytes | undefined {
  for (let at = start + 1; at < end - 1; ) {
    const colon = skipString(buffer, at);
    if (colon - at === name.length && name.isAt(buffer, at)) return valueAt(buffer, colon + 1);
    at = skipValue(buffer, colon + 1) + 1;
  }
  return undefined;
}

/** An array's elements, or an object's names, in quotes, and values by turns. */
export function* itemsOf({ buffer, start, end }: Bytes): Generator<Bytes> {
  for (let at = start + 1; at < end - 1; ) {
    const item = buffer[at] === QUOTE ? new Bytes(buffer, at, skipString(buffer, at)) : valueAt(buffer, at);
    at = item.end + 1;
    yield item;
  }
}

/** How many arrays and objects are around the innermost value. */
export function depthOf({ buffer, start, end }: Bytes): number {
  let deepest = 0;
  for (let at = start, depth = 0; at < end; at = buffer[at] === QUOTE ? skipString(buffer, at) : at + 1) {
    if (opens(buffer[at])) deepest = Math.max(deepest, ++depth);
    else if (closes(buffer[at])) depth--;
  }
  return deepest;
}

/** An object's items as its members. */
export function* pairsOf(items: Iterable<Bytes>): Generator<[name: Bytes, value: Bytes]> {
  let name: Bytes | undefined;
  for (const item of items) {
    if (name !== undefined) yield [name, item];
    name = name === undefined ? item : undefined;
  }
}

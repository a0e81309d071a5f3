import { fail } from '../../../support/errors';
import { toText, type Value } from './value';

/** Without a limit, each of a few steps could double a string until memory ran out. */
const MAX_FORMATTED_BYTES = 1 << 24;
const MOST_PIECES = 1024;

export function format(pattern: string, values: readonly Value[]): string {
  let next = 0;
  let length = pattern.length;
  return pattern.replace(/%(.?)/gs, (_, letter: string) => {
    if (letter === '') fail('Bad format string!');
    if (letter === '%') return '%';
    if (next === values.length) fail('Not enough arguments for format');
    if (letter !== 's') fail('Unknown format specifier passed');
    const value = values[next++];
    const text = value === null ? '(null)' : toText(value);
    length += text.length;
    if (length > MAX_FORMATTED_BYTES) fail(`Result of format is longer than ${MAX_FORMATTED_BYTES} bytes`);
    return text;
  });
}

/** A negative offset counts from the end, and a negative count leaves off that many bytes. */
export function substring(text: string, offset: number, count: number): string {
  const [from, length] = [Math.trunc(offset), Math.trunc(count)];
  const start = from < 0 ? text.length + from : from;
  if (start < 0) return '';
  return text.slice(start, Math.max(0, length < 0 ? text.length + length : start + length));
}

/** Those that overlap count too. This is Knuth, Morris and Pratt's search, as repeated `indexOf` can be quadratic. */
export function countOccurrences(text: string, part: string): number {
  if (part === '') return text.length + 1;
  const first = text.indexOf(part);
  if (first < 0) return 0;
  const borders = new Int32Array(part.length);
  const extend = (matched: number, byte: string): number => {
    let length = matched;
    while (length > 0 && part[length] !== byte) length = borders[length - 1];
    return part[length] === byte ? length + 1 : 0;
  };
  for (let at = 1; at < part.length; at++) borders[at] = extend(borders[at - 1], part[at]);
  let count = 0;
  for (let at = first, matched = 0; at < text.length; at++) {
    matched = extend(matched, text[at]);
    if (matched === part.length) count++;
  }
  return count;
}

/** Cuts at any of the separators, strips any of the padding from each piece, and drops those left empty. */
export function split(text: string, separators: string, padding: string): string[] {
  const [cuts, pads] = [new Set(separators), new Set(padding)];
  const pieces: string[] = [];
  for (let at = 0, start = 0; at <= text.length && pieces.length < MOST_PIECES; at++) {
    if (at < text.length && !cuts.has(text[at])) continue;
    let end = at;
    while (start < end && pads.has(text[start])) start++;
    while (start < end && pads.has(text[end - 1])) end--;
    if (start < end) pieces.push(text.slice(start, end));
    start = at + 1;
  }
  return pieces;
}

/* Finds the terms that a prefix, a pattern or a misspelling stands for, in a list that is in byte order. */

import { fail } from '../../../support/errors';
import type { Word } from '../query/syntax';
import { decoded, foldCase } from './folding';

/** Matching can take a step for each pair of a pattern's character and a term's. */
const MAX_PATTERN_BYTES = 1024;

export interface Named {
  readonly text: string;
}

export function* expand<T extends Named>(word: Word, sorted: readonly T[], text = foldCase(word.text)): Iterable<T> {
  if (word.kind === 'fuzzy') return yield* withinDistance(text, word.distance, sorted);
  const [prefix, accepts] = testFor(word.kind, text);
  const start = firstWhere(sorted, 0, (term) => term >= prefix);
  for (let at = start; at < sorted.length && sorted[at].text.startsWith(prefix); at++) {
    if (accepts(sorted[at].text)) yield sorted[at];
  }
}

function testFor(kind: Word['kind'], text: string): [prefix: string, accepts: (term: string) => boolean] {
  if (kind === 'suffix') return ['', (term) => term.endsWith(text)];
  if (kind === 'infix') return ['', (term) => term.includes(text)];
  if (kind !== 'wildcard') return [text, () => true];
  if (text.length > MAX_PATTERN_BYTES) fail(`Wildcard pattern is longer than ${MAX_PATTERN_BYTES} bytes`);
  const pattern = charactersOf(text);
  return [text.split(/[*?]/, 1)[0], (term) => term !== '' && fits(pattern, charactersOf(term))];
}

function charactersOf(text: string): string {
  return decoded(text) ?? text;
}

/** `?` is any character, and `*` any run of them. Only the latest star is ever tried again. */
function fits(pattern: string, text: string): boolean {
  let [inPattern, inText, afterStar, starEnd] = [0, 0, -1, 0];
  while (inText < text.length) {
    if (pattern[inPattern] === '*') {
      afterStar = ++inPattern;
      starEnd = inText;
    } else if (pattern[inPattern] === '?' || pattern[inPattern] === text[inText]) {
      inPattern++;
      inText++;
    } else if (afterStar >= 0) {
      inPattern = afterStar;
      inText = ++starEnd;
    } else return false;
  }
  while (pattern[inPattern] === '*') inPattern++;
  return inPattern === pattern.length;
}

/**
 * Walks the list as if it were a trie. A term reuses the rows of Levenshtein's table for the start that it shares with
 * the last one, and once a start is too far from the word, every term with that start is passed over.
 */
function* withinDistance<T extends Named>(text: string, distance: number, sorted: readonly T[]): Iterable<T> {
  const word = charactersOf(text);
  // A row holds only the band of the table that can be within the distance: cell c of row r is column r + c - distance.
  const width = 2 * distance + 1;
  const rows = [Array.from({ length: width }, (_, cell) => (cell < distance ? Infinity : cell - distance))];
  const isNear = (depth: number): boolean => rows[depth][word.length - depth + distance] <= distance;
  let last = '';
  for (let at = 0; at < sorted.length; ) {
    const term = charactersOf(sorted[at].text);
    let depth = 0;
    while (depth + 1 < rows.length && term[depth] === last[depth]) depth++;
    rows.length = depth + 1;
    last = term;
    for (; depth < term.length && Math.min(...rows[depth]) <= distance; depth++) {
      rows.push(nextRow(rows[depth], word, depth - distance, term[depth]));
    }
    const isAlive = depth === term.length && depth > 0 && Math.min(...rows[depth]) <= distance;
    // Redis also takes a term that was near enough but for its last letter, if more letters could make it so again.
    if (isAlive && (isNear(depth) || isNear(depth - 1))) yield sorted[at];
    // Characters and bytes line up only in a start that is ASCII.
    const start = term.slice(0, depth);
    const isDeadEnd = depth < term.length && !/[^\0-\x7f]/.test(start);
    at = isDeadEnd ? firstWhere(sorted, at + 1, (other) => !other.startsWith(start)) : at + 1;
  }
}

/** @param offset Where in the word the character of the row's first cell is. */
function nextRow(above: readonly number[], word: string, offset: number, character: string): number[] {
  const row: number[] = [];
  for (let cell = 0; cell < above.length; cell++) {
    const replaced = above[cell] + (word[offset + cell] === character ? 0 : 1);
    const inserted = cell + 1 < above.length ? above[cell + 1] + 1 : Infinity;
    const removed = cell > 0 ? row[cell - 1] + 1 : Infinity;
    row.push(offset + cell < word.length ? Math.min(replaced, inserted, removed) : Infinity);
  }
  return row;
}

/** By bisection, for a test that stays true once it is. */
function firstWhere(sorted: readonly Named[], from: number, test: (text: string) => boolean): number {
  let [low, high] = [from, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(sorted[middle].text)) high = middle;
    else low = middle + 1;
  }
  return low;
}

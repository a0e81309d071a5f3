/* Finds the terms that a prefix, a pattern or a misspelling stands for, in a list that is in byte order. */

import { fail } from '../../../support/errors';
import type { Word } from '../query/syntax';
import { BEYOND_ASCII, decoded, foldCase } from './folding';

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
  const table = new EditTable(charactersOf(text), distance);
  for (let at = 0; at < sorted.length; ) {
    const term = charactersOf(sorted[at].text);
    const depth = table.follow(term);
    // Redis also takes a term that was near enough but for its last letter, if more letters could make it so again.
    if (depth === term.length && depth > 0 && (table.isNear(depth) || table.isNear(depth - 1))) yield sorted[at];
    at++;
    if (depth === term.length) continue;
    const deadEnd = term.slice(0, depth + 1);
    // Characters and bytes line up only in ASCII.
    if (!BEYOND_ASCII.test(deadEnd)) at = firstWhere(sorted, at, (other) => !other.startsWith(deadEnd));
  }
}

/** The band of Levenshtein's table that can be within a distance: cell c of row r is column r + c - distance. */
class EditTable {
  private readonly width: number;
  private readonly cells: number[] = [];
  /** The rows are those of this term's first `depth` characters. */
  private term = '';
  private depth = 0;

  constructor(
    private readonly word: string,
    private readonly distance: number,
  ) {
    this.width = 2 * distance + 1;
    for (let column = -distance; column <= distance; column++) this.cells.push(column < 0 ? distance + 1 : column);
  }

  /** Gives the length of the term's longest start that could still grow into a near spelling. */
  follow(term: string): number {
    let depth = 0;
    while (depth < this.depth && term[depth] === this.term[depth]) depth++;
    while (depth < term.length && this.fillRow(depth + 1, term.charCodeAt(depth))) depth++;
    this.term = term;
    this.depth = depth;
    return depth;
  }

  /** Whether a start of the term that was followed last is near the whole word. */
  isNear(length: number): boolean {
    const cell = this.word.length - length + this.distance;
    return cell >= 0 && cell < this.width && this.cells[length * this.width + cell] <= this.distance;
  }

  /** Says whether any of its cells is within the distance. */
  private fillRow(row: number, character: number): boolean {
    const { cells, width, word, distance } = this;
    const tooFar = distance + 1;
    let least = tooFar;
    for (let cell = 0, left = tooFar; cell < width; cell++) {
      const column = row + cell - distance;
      const above = (row - 1) * width + cell;
      if (column < 0 || column > word.length) left = tooFar;
      else {
        const replaced = cells[above] + (column > 0 && word.charCodeAt(column - 1) === character ? 0 : 1);
        left = Math.min(replaced, left + 1, cell + 1 < width ? cells[above + 1] + 1 : tooFar);
      }
      cells[above + width] = left;
      least = Math.min(least, left);
    }
    return least <= distance;
  }
}

/** For a test that stays true once it is. A place near `from` is found in few steps. */
function firstWhere(sorted: readonly Named[], from: number, test: (text: string) => boolean): number {
  let [low, high] = [from, from];
  for (let step = 1; high < sorted.length && !test(sorted[high].text); step *= 2) {
    low = high + 1;
    high = Math.min(high + step, sorted.length);
  }
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(sorted[middle].text)) high = middle;
    else low = middle + 1;
  }
  return low;
}

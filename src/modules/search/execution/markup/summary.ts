/*
 * Cuts and marks a text around the words that matched, as Redis does. Matches that are close make a fragment. A summary
 * is the best fragments in the text's order, each widened by a guess at how many bytes the wanted words take, and then
 * narrowed to whole words.
 */

import { isSeparator } from '../../text/tokenizer';
import type { SummaryShape, Tags } from './options';

/** The farthest apart, in words, that two neighbouring matches of a fragment are. */
const MAX_GAP = 8;
const BYTES_PER_WORD = 6;
const SPACES = /[ \t-\r]+/g;

/** A word of the text that matched. */
export interface Mark {
  readonly start: number;
  readonly end: number;
  /** Its number among the text's words. */
  readonly position: number;
  readonly term: string;
  readonly score: number;
}

type Fragment = readonly Mark[];

/** The text from `start` to `end`, with tags around each of the marks, which must all lie there. */
export function highlight(text: string, marks: Fragment, tags: Tags | undefined, start = 0, end = text.length): string {
  if (tags === undefined) return text.slice(start, end);
  let result = '';
  let done = start;
  for (const mark of marks) {
    result += text.slice(done, mark.start) + tags.open + text.slice(mark.start, mark.end) + tags.close;
    done = mark.end;
  }
  return result + text.slice(done, end);
}

export function summarize(text: string, marks: readonly Mark[], shape: SummaryShape, tags: Tags | undefined): string {
  if (marks.length === 0) return tags ? text : opening(text, (shape.fragments * shape.words + 1) * BYTES_PER_WORD);
  const chosen = bestOf(fragmentsOf(marks), shape.fragments);
  const pieces = chosen.map((fragment, at) => {
    const [first, last] = [fragment[0], fragment[fragment.length - 1]];
    const spareWords = shape.words - (last.position - first.position + 1 - fragment.length);
    let { start } = first;
    let { end } = last;
    if (spareWords > 0) {
      const reach = Math.floor(spareWords / 2) * BYTES_PER_WORD;
      start = startOfContext(text, Math.max(start - reach, chosen[at - 1]?.at(-1)?.end ?? 0), start);
      end = endOfContext(text, end, Math.min(end + reach, chosen[at + 1]?.[0].start ?? text.length - 1));
    }
    return collapseSpaces(highlight(text, fragment, tags, start, end)) + shape.separator;
  });
  return pieces.join('');
}

function fragmentsOf(marks: readonly Mark[]): Fragment[] {
  const fragments: Mark[][] = [];
  for (const [at, mark] of marks.entries()) {
    if (at === 0 || mark.position - marks[at - 1].position > MAX_GAP) fragments.push([mark]);
    else fragments[fragments.length - 1].push(mark);
  }
  return fragments;
}

/** A fragment scores once for each term in it. */
function bestOf(fragments: readonly Fragment[], count: number): Fragment[] {
  const scored = fragments.map((fragment) => {
    const scores = new Map(fragment.map(({ term, score }) => [term, score]));
    return { fragment, score: [...scores.values()].reduce((sum, score) => sum + score) };
  });
  const best = scored.sort((a, b) => b.score - a.score).slice(0, count);
  return best.map(({ fragment }) => fragment).sort((a, b) => a[0].start - b[0].start);
}

/** Passes over the word at `from`, which may have been cut. */
function startOfContext(text: string, from: number, limit: number): number {
  let at = from;
  while (at < limit && !isSeparator(text.charCodeAt(at))) at++;
  while (at < limit && isSeparator(text.charCodeAt(at))) at++;
  return at;
}

/** Backs off from the word at `last`, but always keeps the byte at `limit`. */
function endOfContext(text: string, limit: number, last: number): number {
  let at = last;
  while (at > limit && !isSeparator(text.charCodeAt(at))) at--;
  while (at > limit && isSeparator(text.charCodeAt(at))) at--;
  return Math.max(at + 1, limit);
}

/** For a text with no match. Redis leaves such a text whole if it was also to be highlighted. */
function opening(text: string, bytes: number): string {
  const head = collapseSpaces(text.slice(0, bytes));
  let end = head.length;
  while (end > 1 && !isSeparator(head.charCodeAt(end - 1))) end--;
  return head.slice(0, end > 1 && head[end - 1] === ' ' ? end - 1 : end);
}

function collapseSpaces(text: string): string {
  return text.replace(SPACES, ' ');
}

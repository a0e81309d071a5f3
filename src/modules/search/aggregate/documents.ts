import type { Matches } from '../execution/run-query';
import type { IndexContents } from '../index/contents';
import { END, type Evidence } from '../matching/matcher';
import type { Budget } from './budget';
import type { Properties } from './properties';
import { Row, type Rows } from './rows';

export const SCORE = '__score';

/** What the steps turn out to want of each match. */
export interface Wanted {
  readonly properties: Properties;
  readonly score: boolean;
  terms: boolean;
}

/** A row for each document that matches. */
export function matchedRows(index: IndexContents, matches: Matches, wanted: Wanted): Rows {
  const { documents } = index;
  return () => {
    const id = matches.next();
    if (id === END) return undefined;
    const row = new Row(id, documents.keyOf(id), wanted.properties);
    if (wanted.score) row.set(SCORE, matches.score());
    if (wanted.terms) row.terms = termsIn(matches.evidence());
    for (const name of matches.distanceNames) {
      const distance = matches.distanceOf(id, name);
      if (distance !== undefined) row.set(name, distance);
    }
    for (const field of wanted.properties.sortables) {
      const value = documents.sortValueOf(id, field);
      if (value !== undefined) row.set(field.name, value);
    }
    return row;
  };
}

/** Matching lasts for one command, so a cursor does it all at once. It skips the keys that later leave the index. */
export function rememberedRows(index: IndexContents, rows: Rows, budget: Budget): Rows {
  let waiting: Row[] | undefined;
  return () => {
    if (waiting === undefined) {
      waiting = [];
      for (let row = rows(); row !== undefined && budget.allows(1); row = rows()) waiting.push(row);
      waiting.reverse();
    }
    for (;;) {
      const row = waiting.pop();
      if (row === undefined || index.documents.idOf(row.key) !== undefined) return row;
    }
  };
}

function termsIn(evidence: Evidence): string[] {
  if (evidence.kind === 'term') return [evidence.term];
  if (!('parts' in evidence)) return [];
  // Of a word and its stem, Redis names only the first that matches.
  return (evidence.kind === 'any' ? evidence.parts.slice(0, 1) : evidence.parts).flatMap(termsIn);
}

import type { FoldedWord } from '../catalog/dictionaries';
import type { IndexContents } from '../index/contents';
import { END } from '../matching/matcher';
import type { Query } from '../query/syntax';
import { type Fields, fieldsOf, partsOf } from '../query/tree';
import { expand } from '../text/expansion';
import { foldCase } from '../text/folding';
import { STEM_MARK } from '../text/variants';

export interface SpellingOptions {
  distance: number;
  /** Dictionaries whose words may be suggested. */
  readonly included: Set<readonly FoldedWord[]>;
  /** Dictionaries whose words are taken to be right. */
  readonly excluded: Set<readonly FoldedWord[]>;
}

/** A word, and how many documents have it. */
export type Correction = readonly [word: string, documentCount: number];

/** The plain words of a query, in lower case, each with the fields that it is looked for in. */
export function* wordsIn(query: Query, outer?: Fields): Generator<[word: string, fields: Fields]> {
  const fields = fieldsOf(query, outer);
  if (query.kind === 'term') yield [foldCase(query.text), fields];
  for (const part of partsOf(query)) yield* wordsIn(part, fields);
}

/** The commonest come first. Undefined if the word is spelled right. */
export function correctionsOf(
  index: IndexContents,
  text: string,
  fields: Fields,
  { distance, included, excluded }: SpellingOptions,
): Correction[] | undefined {
  if (countDocuments(index, text, undefined, 1) > 0) return undefined;
  for (const dictionary of excluded) {
    // In byte order, a word comes before all others that start with it.
    const [first] = expand({ kind: 'prefix', text }, dictionary);
    if (first?.text === text) return undefined;
  }
  const near = { kind: 'fuzzy', text, distance } as const;
  const counts = new Map<string, number>();
  for (const term of index.text.termsLike(near)) {
    // Redis counts a term's documents in all fields, once it has found one in those that were asked for.
    if (countDocuments(index, term, fields, 1) > 0) counts.set(term, countDocuments(index, term, undefined, Infinity));
  }
  for (const dictionary of included) {
    for (const { word } of expand(near, dictionary)) counts.set(word, counts.get(word) ?? 0);
  }
  const isStem = ([word]: Correction): number => Number(word.startsWith(STEM_MARK));
  return [...counts].sort((a, b) => b[1] - a[1] || isStem(a) - isStem(b));
}

function countDocuments(index: IndexContents, text: string, fields: Fields, most: number): number {
  const matcher = index.text.match({ kind: 'term', text, isVerbatim: true }, { fields });
  let count = 0;
  for (let id = matcher.seek(1); id !== END && count < most; id = matcher.seek(id + 1)) {
    if (index.documents.isLive(id)) count++;
  }
  return count;
}

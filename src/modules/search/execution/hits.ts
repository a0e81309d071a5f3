import { excerpt, fail } from '../../../support/errors';
import { toNumber, toText } from '../expressions/value';
import type { IndexContents } from '../index/contents';
import { type Loader, scalarOf } from '../index/loading';
import { type DocumentId, END } from '../matching/matcher';
import { settled } from './evidence';
import { ASCENDING, BY_SCORE, DESCENDING, type Hit, Ranking, type SortKey } from './ranking';
import type { Matches } from './run-query';
import type { SearchOptions } from './search-options';

/** From this dialect on, a search doesn't count its matches unless it is asked to. */
const UNCOUNTING_DIALECT = 4;

export interface Page {
  readonly hits: readonly Hit[];
  readonly total: number;
}

/** Adds the latest match to the ranking. */
type Keep = (id: DocumentId, key: SortKey, score?: number) => void;

/** Finds the hits that LIMIT asks for. */
export function findPage(index: IndexContents, loader: Loader, matches: Matches, options: SearchOptions): Page {
  const { sortBy, switches, offset, limit, countsAll = options.dialect < UNCOUNTING_DIALECT } = options;
  const sortKeyOf = sortBy && sortKeyReader(index, loader, matches, sortBy.name);
  if (limit === 0) return { hits: [], total: countsAll ? count(matches) : 0 };

  const isRanked = countsAll || matches.compiler.hasWords || matches.distanceNames.length > 0;
  const ranking = new Ranking(
    offset + limit,
    sortBy?.isDescending ? DESCENDING : sortBy || !isRanked ? ASCENDING : BY_SCORE,
  );
  const keepsEvidence = options.markup !== undefined || switches.has('EXPLAINSCORE');
  const keep: Keep = (id, key, score = switches.has('WITHSCORES') ? matches.score() : 0) =>
    ranking.add({ id, score, key, evidence: keepsEvidence ? settled(matches.evidence()) : undefined });

  if (sortKeyOf !== undefined) rankByKey(matches, ranking, sortKeyOf, keep);
  else if (isRanked) rankByScore(matches, ranking, keep);
  else takeFirst(matches, offset + limit, keep);
  return { hits: ranking.take(offset), total: countsAll ? matches.count : Math.min(matches.count, limit) };
}

function rankByScore(matches: Matches, ranking: Ranking, keep: Keep): void {
  for (let id = matches.next(); id !== END; id = matches.next()) {
    const score = matches.score();
    if (ranking.admitsScore(id, score)) keep(id, score, score);
  }
}

function rankByKey(matches: Matches, ranking: Ranking, keyOf: (id: DocumentId) => SortKey, keep: Keep): void {
  for (let id = matches.next(); id !== END; id = matches.next()) {
    const key = keyOf(id);
    if (ranking.admits(id, key)) keep(id, key);
  }
}

function takeFirst(matches: Matches, wanted: number, keep: Keep): void {
  while (matches.count < wanted) {
    const id = matches.next();
    if (id === END) return;
    keep(id, undefined);
  }
}

function count(matches: Matches): number {
  let total = 0;
  while (matches.next() !== END) total++;
  return total;
}

function sortKeyReader(
  { schema, documents }: IndexContents,
  loader: Loader,
  matches: Matches,
  name: string,
): (id: DocumentId) => SortKey {
  if (matches.distanceNames.includes(name)) return (id) => matches.distanceOf(id, name);
  const field = schema.fields.find((each) => each.name === name);
  if (field === undefined) fail(`Property \`${excerpt(name)}\` not loaded nor in schema`);
  if (field.isSortable) return (id) => documents.sortValueOf(id, field);
  return (id) => {
    const value = scalarOf(loader.open(documents.keyOf(id))?.get(name) ?? null);
    if (value === null) return undefined;
    return field.type === 'NUMERIC' ? toNumber(value) : toText(value);
  };
}

import { excerpt, fail } from '../../../support/errors';
import { toText } from '../expressions/value';
import type { IndexContents } from '../index/contents';
import { type LoadedValue, type Loader, scalarOf } from '../index/loading';
import { type DocumentId, END } from '../matching/matcher';
import { settled } from './evidence';
import { ASCENDING, BY_SCORE, DESCENDING, type Hit, Ranking, type SortKey } from './ranking';
import type { Matches } from './run-query';
import type { SearchOptions } from './search-options';

/** From this dialect on, a search doesn't count its matches unless it is asked to. */
const UNCOUNTING_DIALECT = 4;

/** A JSON null sorts before every number. JSON has no infinity to confuse it with. */
const NULL_KEY = Number.NEGATIVE_INFINITY;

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
  let hits = ranking.take(offset);
  if (sortBy !== undefined && index.schema.source === 'JSON')
    hits = hits.map((hit) => (hit.key === NULL_KEY ? { ...hit, key: undefined } : hit));
  return { hits, total: countsAll ? matches.count : Math.min(matches.count, limit) };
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
  const load = (id: DocumentId) => loader.open(documents.keyOf(id))?.get(name);
  if (field.type === 'NUMERIC') return numericKeyReader(load);
  return (id) => {
    const value = scalarOf(load(id) ?? null);
    return value === null ? undefined : toText(value);
  };
}

/** Before dialect 3 a JSON array is loaded as its text, which can be compared with other texts but not with a number. */
function numericKeyReader(load: (id: DocumentId) => LoadedValue | undefined): (id: DocumentId) => SortKey {
  let text: string | undefined;
  let hasNumber = false;
  return (id) => {
    const loaded = load(id);
    if (loaded === undefined) return undefined;
    const value = scalarOf(loaded);
    if (value === null) return NULL_KEY;
    if (typeof value === 'string') text ??= value;
    else hasNumber = true;
    if (hasNumber && text !== undefined) fail(`Error converting string '${excerpt(text)}' to number`);
    return value;
  };
}

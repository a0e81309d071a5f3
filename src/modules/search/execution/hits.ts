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

/** Finds the hits that LIMIT asks for. */
export function findPage(index: IndexContents, loader: Loader, matches: Matches, options: SearchOptions): Page {
  const { sortBy, switches, offset, limit, countsAll = options.dialect < UNCOUNTING_DIALECT } = options;
  const sortKeyOf = sortBy && sortKeyReader(index, loader, matches, sortBy.name);
  if (limit === 0) return { hits: [], total: countsAll ? count(matches) : 0 };

  const takesFirst =
    !countsAll && sortBy === undefined && !matches.compiler.hasWords && matches.distanceNames.length === 0;
  const order = sortBy?.isDescending ? DESCENDING : sortBy || takesFirst ? ASCENDING : BY_SCORE;
  const keyOf = sortKeyOf ?? (takesFirst ? () => undefined : () => matches.score());
  const ranking = new Ranking(offset + limit, order);
  const showsScores = switches.has('WITHSCORES');
  const keepsEvidence = options.markup !== undefined || switches.has('EXPLAINSCORE');
  let total = 0;
  for (let id = matches.next(); id !== END; id = matches.next()) {
    const key = keyOf(id);
    if (ranking.admits(id, key)) {
      const score = order === BY_SCORE ? (key as number) : showsScores ? matches.score() : 0;
      ranking.add({ id, score, key, evidence: keepsEvidence ? settled(matches.evidence()) : undefined });
    }
    if (++total === offset + limit && takesFirst) break;
  }
  return { hits: ranking.take(offset), total: countsAll ? total : Math.min(total, limit) };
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

import type { Context } from '../../../commands/framework/family';
import type { Database } from '../../../keyspace/database';
import { openBucketOf } from '../links';
import { readSeries } from '../lookup';
import type { Series } from '../series';
import { EmptyAllowance } from './buckets';
import { Source } from './cursors';
import { evaluate, evaluateForGroup, reduce } from './evaluate';
import { findMatches, type Match, readMatches } from './matches';
import { parseRange, type RangeOptions } from './range-options';
import { writeGroup, writeLastSample, writeRows, writeSeries } from './replies';
import type { Rows } from './rows';
import { parseMatchers, parseSelection, parseShownLabels } from './selection';
import { ABSENT, Words } from './words';

export function range(context: Context): void {
  rangeOfOne(context, false);
}

export function revrange(context: Context): void {
  rangeOfOne(context, true);
}

export function mrange(context: Context): void {
  rangeOfMany(context, false);
}

export function mrevrange(context: Context): void {
  rangeOfMany(context, true);
}

export function mget(context: Context): void {
  const { args, reply } = context;
  const words = new Words(args);
  const filterAt = words.find('FILTER');
  if (filterAt === ABSENT) words.failArity();
  const shown = parseShownLabels(words);
  const matches = readMatches(context, parseMatchers(words.all.slice(filterAt + 1)));
  const wantsLatest = words.has('LATEST');
  reply.mapEntries(matches.length);
  for (const { db, key, series } of matches) {
    const latest = wantsLatest ? openBucketOf(db, series) : undefined;
    writeLastSample(reply, key, series.labels, shown, latest ?? series.last);
  }
}

/** As with KEYS, a user sees the names of keys that it may not read. */
export function queryindex(context: Context): void {
  const { args, reply } = context;
  const matches = findMatches(context, parseMatchers(args.rest()));
  reply.set(matches.length);
  for (const { key } of matches) reply.bulk(key);
}

function rangeOfOne({ args, db, release, reply }: Context, isReversed: boolean): void {
  const series = readSeries(db, args.next());
  const options = parseRange(new Words(args), isReversed, release);
  writeRows(reply, evaluate(sourceOf(db, series, options), options, new EmptyAllowance()));
}

function rangeOfMany(context: Context, isReversed: boolean): void {
  const { args, release, reply } = context;
  const words = new Words(args);
  const options = parseRange(words, isReversed, release);
  const { matchers, shown, grouping } = parseSelection(words, options, release);
  const matches = readMatches(context, matchers);
  const allowance = new EmptyAllowance();
  const evaluator = grouping === undefined ? evaluate : evaluateForGroup;
  const rowsOf = ({ db, series }: Match): Rows => evaluator(sourceOf(db, series, options), options, allowance);
  if (grouping === undefined) {
    const kinds = options.aggregation?.kinds ?? [];
    reply.mapEntries(matches.length);
    for (const match of matches) writeSeries(reply, match.key, match.series.labels, shown, kinds, rowsOf(match));
    return;
  }
  const groups = groupBy(matches, grouping.label);
  reply.mapEntries(groups.length);
  for (const [value, members] of groups) {
    const sources = members.map(({ key }) => key);
    writeGroup(reply, grouping, value, sources, shown, reduce(members.map(rowsOf), grouping.reducer, options));
  }
}

function sourceOf(db: Database, series: Series, { wantsLatest }: RangeOptions): Source {
  return new Source(series, wantsLatest ? openBucketOf(db, series) : undefined);
}

/** In the byte order of the label's values. A series without the label is in no group. */
function groupBy(matches: readonly Match[], label: string): [value: string, members: Match[]][] {
  const groups = new Map<string, Match[]>();
  for (const match of matches) {
    const value = match.series.labels.find(([name]) => name === label)?.[1];
    if (value === undefined) continue;
    if (!groups.has(value)) groups.set(value, []);
    groups.get(value)?.push(match);
  }
  return [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
}

/* The options that choose series by their labels, and say which labels to show and how to group. */
import type { Bytes } from '../../../support/bytes';
import type { Release } from '../../../support/release';
import type { AggregatorKind } from '../aggregators';
import { type Matcher, termFor } from './label-index';
import { kindNamed, type RangeOptions } from './range-options';
import { ABSENT, refuse, type Words } from './words';

const MAX_SELECTED_LABELS = 50;
/** A list of labels runs up to one of these. */
const LIST_ENDS = [
  ...['WITHLABELS', 'AGGREGATION', 'LIMIT', 'GROUPBY', 'REDUCE'],
  ...['FILTER', 'FILTER_BY_VALUE', 'FILTER_BY_TS', 'COUNT'],
];
/** They depend on the order of samples, and those of a group have none. */
const NOT_REDUCERS = ['first', 'last', 'twa'];
const BAD_FILTER = 'failed parsing labels';

export type ShownLabels = 'all' | readonly string[];

export interface Grouping {
  readonly label: string;
  readonly reducer: AggregatorKind;
}

export function parseMatchers(words: readonly Bytes[]): Matcher[] {
  const matchers = words.map((word) => parseMatcher(word.toString()));
  if (!matchers.some(({ isNegated, namesValues }) => namesValues && !isNegated))
    refuse('please provide at least one matcher');
  return matchers;
}

/** As in Redis, the operator's characters are only separators: `a==b=c` means `a=b`. */
function parseMatcher(text: string): Matcher {
  const isNegated = text.includes('!=');
  if (!text.includes('=')) refuse(BAD_FILTER);
  const [, name, value] =
    (isNegated ? /^[!=]*([^!=]+)[!=]*([^!=]*)/ : /^=*([^=]+)=*([^=]*)/).exec(text) ?? refuse(BAD_FILTER);
  const isList = text.includes(isNegated ? '!=(' : '=(');
  // `name=` asks that there be no such label, and `name!=` that there be one.
  if (value === '' && !isList) return { terms: new Set([termFor(name)]), isNegated: !isNegated, namesValues: false };
  const values = isList ? parseList(value) : [value];
  return { terms: new Set(values.map((each) => termFor(name, each))), isNegated, namesValues: true };
}

function parseList(text: string): string[] {
  if (!text.startsWith('(') || !text.endsWith(')')) refuse(BAD_FILTER);
  const values = text === '()' ? [] : text.slice(1, -1).split(',');
  return values.includes('') ? refuse(BAD_FILTER) : values;
}

export function parseShownLabels(words: Words): ShownLabels {
  const at = words.find('SELECTED_LABELS');
  const wantsAll = words.has('WITHLABELS');
  if (at === ABSENT) return wantsAll ? 'all' : [];
  if (wantsAll) refuse('cannot accept WITHLABELS and SELECT_LABELS together');
  const names: string[] = [];
  for (const word of words.all.slice(at + 1)) {
    if (LIST_ENDS.some((keyword) => word.is(keyword))) break;
    if (names.push(word.toString()) > MAX_SELECTED_LABELS) refuse('reached max size for SELECT_LABELS');
  }
  return names.length > 0 ? names : refuse('SELECT_LABELS should have at least 1 parameter');
}

export interface Selection {
  readonly matchers: readonly Matcher[];
  readonly shown: ShownLabels;
  readonly grouping: Grouping | undefined;
}

/** What TS.MRANGE takes besides a range. */
export function parseSelection(words: Words, { aggregation }: RangeOptions, release: Release): Selection {
  const filterAt = words.find('FILTER');
  if (filterAt === ABSENT) refuse('missing FILTER argument');
  const shown = parseShownLabels(words);
  const groupAt = words.find('GROUPBY');
  if (groupAt !== ABSENT && groupAt < filterAt) refuse('GROUPBY should always come after filter');
  const filters = words.all.slice(filterAt + 1, groupAt === ABSENT ? undefined : groupAt);
  if (filters.length === 0) refuse('missing labels for filter argument');
  const matchers = parseMatchers(filters);
  if (groupAt === ABSENT) return { matchers, shown, grouping: undefined };
  const label = words.required(groupAt + 1).toString();
  if (words.find('REDUCE') !== words.length - 2 || groupAt + 4 !== words.length) words.failArity();
  const reducer = kindNamed(words.all[groupAt + 3].toString(), release);
  if (reducer === undefined || NOT_REDUCERS.includes(reducer.name)) refuse('Invalid reducer type');
  if (aggregation !== undefined && aggregation.kinds.length > 1)
    refuse('GROUPBY is not allowed when multiple aggregators are specified');
  return { matchers, shown, grouping: { label, reducer } };
}

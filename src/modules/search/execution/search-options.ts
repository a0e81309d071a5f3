import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import { fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import type { Query } from '../query/syntax';
import type { Schema } from '../schema/schema';
import { failUnknownOption, readList } from './arguments';
import { readGeoFilter, readNumericFilter } from './filters';
import { type Markup, readHighlight, readSummarize } from './markup/options';
import { defaultQueryOptions, type QueryOptions, readQueryOption } from './query-options';

const DEFAULT_LIMIT = 10;
const SWITCHES = ['NOCONTENT', 'WITHSCORES', 'WITHPAYLOADS', 'WITHSORTKEYS', 'EXPLAINSCORE'] as const;
const OF_AGGREGATE = ['ADDSCORES', 'WITHCURSOR'] as const;

export interface ReturnedField {
  /** A field of the schema, a hash's own field, or a JSONPath. */
  readonly source: string;
  readonly name: string;
}

export interface SearchOptions extends QueryOptions {
  readonly switches: Set<(typeof SWITCHES)[number]>;
  filters: Query[];
  offset: number;
  limit: number;
  sortBy?: { readonly name: string; readonly isDescending: boolean };
  /** Undefined for the whole document. */
  returned?: readonly ReturnedField[];
  markup?: Markup;
}

/** Reads all that follows the query. */
export function readSearchOptions(context: Context, schema: Schema): SearchOptions {
  const { args } = context;
  const options: SearchOptions = Object.assign(defaultQueryOptions(context), {
    switches: new Set<(typeof SWITCHES)[number]>(),
    filters: [],
    offset: 0,
    limit: DEFAULT_LIMIT,
  });
  while (!args.done) {
    const name = args.takeOneOf(SWITCHES);
    if (name !== undefined) options.switches.add(name);
    else if (args.take('LIMIT')) readLimit(args, options, context.engine.config.get('search-max-search-results'));
    else if (args.take('SORTBY')) readSortBy(args, options);
    else if (args.take('RETURN')) options.returned = readReturned(args, options.markup);
    else if (args.take('FILTER')) options.filters.push(readNumericFilter(args, schema));
    else if (args.take('GEOFILTER')) options.filters.push(readGeoFilter(args, schema));
    else if (args.take('HIGHLIGHT')) options.markup = readHighlight(args, options.markup);
    else if (args.take('SUMMARIZE')) options.markup = readSummarize(args, options.markup);
    else if (!readQueryOption(args, options)) refuseOption(args);
  }
  const { markup, returned } = options;
  if (markup !== undefined) markup.isSelective = markup.byField.size > 0 && returned === undefined;
  if (options.switches.has('EXPLAINSCORE') && !options.switches.has('WITHSCORES'))
    fail('EXPLAINSCORE must be accompanied with WITHSCORES');
  return options;
}

function refuseOption(args: Args): never {
  const name = args.takeOneOf(OF_AGGREGATE);
  return name === undefined ? failUnknownOption(args) : fail(`${name} is not supported on FT.SEARCH`);
}

function readLimit(args: Args, options: SearchOptions, most: number): void {
  if (args.remaining < 2) fail('LIMIT requires two arguments');
  const readCount = () => args.integerBetween(0, INT64_MAX, 'LIMIT needs two numeric arguments');
  options.offset = readCount();
  options.limit = readCount();
  if (options.limit === 0 && options.offset !== 0) fail('The `offset` of the LIMIT must be 0 when `num` is 0');
  if (options.limit > most) fail(`LIMIT exceeds maximum of ${most}`);
  if (options.offset > most) fail(`OFFSET exceeds maximum of ${most}`);
}

function readSortBy(args: Args, options: SearchOptions): void {
  if (options.sortBy !== undefined) fail('Multiple SORTBY steps are not allowed');
  if (args.done) fail('Bad SORTBY arguments');
  options.sortBy = { name: args.text(), isDescending: args.takeOneOf(['ASC', 'DESC']) === 'DESC' };
  if (args.take('MAX')) fail('SORTBY MAX is not supported by FT.SEARCH');
}

/** Of fields that would have the same name, the first is kept. Those that the markup has already named come first. */
function readReturned(args: Args, markup: Markup | undefined): ReturnedField[] {
  const words = readList(args, 'RETURN');
  const fields = new Map<string, ReturnedField>();
  for (let at = 0; at < words.length; at++) {
    const source = words[at];
    if (words[at + 1]?.toUpperCase() === 'AS') {
      at += 2;
      if (words[at]?.toUpperCase() === 'AS') fail('Alias for RETURN cannot be `AS`');
    }
    const name = words[at] ?? fail('RETURN path AS name - must be accompanied with NAME');
    if (!fields.has(name)) fields.set(name, { source, name });
  }
  const marked = [...(markup?.byField.keys() ?? [])].flatMap((name) => fields.get(name) ?? []);
  return [...new Set([...marked, ...fields.values()])];
}

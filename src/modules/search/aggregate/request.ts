import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import { failOption, failUnknownOption, readInteger, readList, readText } from '../execution/arguments';
import { type QueryOptions, readQueryOption } from '../execution/query-options';
import { parseSortKeys, type SortKey } from './sorting';

const MAX_STEPS = 1024;

/** FT.AGGREGATE's arguments after the index. Names in it are not yet checked against the schema. */
export interface Request {
  readonly query: string;
  readonly options: QueryOptions;
  readonly steps: Step[];
  /** ADDSCORES. */
  addsScores?: boolean;
  /** NOCONTENT. */
  hidesContent?: boolean;
  /** WITHCURSOR. */
  cursor?: CursorOptions;
}

export interface CursorOptions {
  count?: number;
  maxIdleMs?: number;
}

export type Step =
  | { readonly kind: 'load'; readonly fields: readonly NamedPath[] | 'all' }
  | { readonly kind: 'apply'; readonly text: string; readonly name: string }
  | { readonly kind: 'filter'; readonly text: string }
  | Grouping
  | Arrangement;

export interface NamedPath {
  readonly path: string;
  readonly name: string;
}

export interface Grouping {
  readonly kind: 'group';
  readonly names: readonly string[];
  readonly reductions: readonly Reduction[];
}

export interface Reduction {
  readonly reducer: string;
  readonly words: readonly string[];
  readonly name: string;
}

/** SORTBY and LIMIT. Between one GROUPBY and the next they make a single step, which stands where the first one does. */
export interface Arrangement {
  readonly kind: 'arrange';
  keys?: readonly SortKey[];
  offset: number;
  count?: number;
}

export interface Limits {
  readonly maxOffset: number;
  readonly maxRows: number;
}

export function parseRequest(args: Args, options: QueryOptions, limits: Limits): Request {
  const request: Request = { query: args.done ? fail('No query string provided') : args.text(), options, steps: [] };
  const { steps } = request;
  while (!args.done) {
    if (args.take('LOAD')) steps.push({ kind: 'load', fields: args.take('*') ? 'all' : parseLoad(args) });
    else if (args.take('APPLY')) steps.push(parseApply(args));
    else if (args.take('FILTER')) steps.push({ kind: 'filter', text: readText(args, 'APPLY/FILTER') });
    else if (args.take('GROUPBY')) steps.push(parseGrouping(args));
    else if (args.take('SORTBY')) parseSort(args, arrangementIn(steps));
    else if (args.take('LIMIT')) parseLimit(args, arrangementIn(steps), limits);
    else if (args.take('WITHCURSOR')) request.cursor = parseCursor(args);
    else if (args.take('ADDSCORES')) request.addsScores = true;
    else if (args.take('NOCONTENT')) request.hidesContent = true;
    else if (!readQueryOption(args, options)) refuseOption(args);
    if (steps.length > MAX_STEPS) fail(`An aggregation can have at most ${MAX_STEPS} steps`);
  }
  return request;
}

export function withoutAt(word: string): string {
  return word.startsWith('@') ? word.slice(1) : word;
}

function refuseOption(args: Args): never {
  const option = args.takeOneOf(['RETURN', 'SUMMARIZE', 'HIGHLIGHT']);
  return option === undefined ? failUnknownOption(args) : fail(`${option} is not supported on FT.AGGREGATE`);
}

function parseLoad(args: Args): NamedPath[] {
  const count = args.words[args.position];
  if (!args.done && !/^\d+$/.test(count.toString())) failOption('LOAD', 'Expected number of fields or `*`');
  const words = readList(args, 'LOAD');
  const fields: NamedPath[] = [];
  for (let at = 0; at < words.length; at++) {
    const path = withoutAt(words[at]);
    const isRenamed = words[at + 1]?.toUpperCase() === 'AS';
    if (isRenamed) at += 2;
    if (at >= words.length) fail('LOAD path AS name - must be accompanied with NAME');
    fields.push({ path, name: isRenamed ? words[at] : path });
  }
  return fields;
}

function parseApply(args: Args): Step {
  const text = readText(args, 'APPLY/FILTER');
  if (!args.take('AS')) return { kind: 'apply', text, name: text };
  return { kind: 'apply', text, name: args.done ? fail('AS needs argument') : args.text() };
}

function parseGrouping(args: Args): Grouping {
  const words = readList(args, 'GROUPBY');
  const bare = words.find((word) => !word.startsWith('@'));
  if (bare !== undefined) {
    failOption('GROUPBY', `Unknown property \`${excerpt(bare)}\`. Did you mean \`@${excerpt(bare)}\`?`);
  }
  const reductions: Reduction[] = [];
  while (args.take('REDUCE')) {
    const reducer = readText(args, 'REDUCE');
    const operands = readList(args, reducer);
    const name = args.take('AS') ? readText(args, 'AS') : generatedName(reducer, operands);
    reductions.push({ reducer, words: operands, name });
  }
  return { kind: 'group', names: words.map(withoutAt), reductions };
}

function generatedName(reducer: string, words: readonly string[]): string {
  const name = `__generated_alias${reducer}${words.map(withoutAt).join(',')}`;
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function arrangementIn(steps: Step[]): Arrangement {
  const last = steps.findLast(({ kind }) => kind === 'arrange' || kind === 'group');
  if (last?.kind === 'arrange') return last;
  const arrangement: Arrangement = { kind: 'arrange', offset: 0 };
  steps.push(arrangement);
  return arrangement;
}

function parseSort(args: Args, arrangement: Arrangement): void {
  if (arrangement.keys) fail('Multiple SORTBY steps are not allowed. Sort multiple fields in a single step');
  arrangement.keys = parseSortKeys(readList(args, 'SORTBY'));
  if (!args.take('MAX')) return;
  const count = readAtLeast(args, 'MAX', 0);
  // `LIMIT 0 0` asks only for the total, whatever follows it.
  if (arrangement.count !== 0) arrangement.count = count || undefined;
}

function parseLimit(args: Args, arrangement: Arrangement, { maxOffset, maxRows }: Limits): void {
  if (args.remaining < 2) fail('LIMIT requires two arguments');
  const [offset, count] = [0, 1].map(() => args.integerBetween(0, INT64_MAX, 'LIMIT needs two numeric arguments'));
  if (count === 0 && offset > 0) fail('The `offset` of the LIMIT must be 0 when `num` is 0');
  if (count > maxRows) fail(`LIMIT exceeds maximum of ${maxRows}`);
  if (offset > maxOffset) fail(`OFFSET exceeds maximum of ${maxOffset}`);
  arrangement.offset = offset;
  arrangement.count = count;
}

function parseCursor(args: Args): CursorOptions {
  const cursor: CursorOptions = {};
  for (;;) {
    if (args.take('COUNT')) cursor.count = readAtLeast(args, 'COUNT', 1);
    else if (args.take('MAXIDLE')) cursor.maxIdleMs = readAtLeast(args, 'MAXIDLE', 1);
    else return cursor;
  }
}

export function readAtLeast(args: Args, option: string, least: number): number {
  const value = readInteger(args, option);
  return value >= least ? value : failOption(option, 'Value is outside acceptable bounds');
}

import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import type { Query } from '../query/syntax';
import { readInteger, readList, readText } from './arguments';
import type { Profile } from './profile';

const NEWEST_DIALECT = 4;
const MAX_TANH_FACTOR = 10_000;

/** What FT.SEARCH and FT.AGGREGATE both say about how their query is read, matched and scored. */
export interface QueryOptions {
  dialect: number;
  /** Zero for no limit. */
  timeoutMs: number;
  tanhFactor: number;
  readonly minPrefix: number;
  readonly maxExpansions: number;
  profile?: Profile;
  parameters?: ReadonlyMap<string, string>;
  isVerbatim?: boolean;
  keepsStopWords?: boolean;
  slop?: number;
  isInOrder?: boolean;
  language?: string;
  expander?: string;
  scorer?: string;
  payload?: string;
  format?: 'STRING' | 'EXPAND';
  /** WITHCOUNT or WITHOUTCOUNT. */
  countsAll?: boolean;
  /** INKEYS. */
  keys?: readonly string[];
  /** INFIELDS. */
  fields?: readonly string[];
  /** FILTER and GEOFILTER, which only FT.SEARCH has. */
  filters?: readonly Query[];
}

export function defaultQueryOptions({ engine }: Context): QueryOptions {
  const { config } = engine;
  return {
    dialect: config.get('search-default-dialect'),
    timeoutMs: config.get('search-timeout'),
    tanhFactor: config.get('search-bm25std-tanh-factor'),
    minPrefix: config.get('search-min-prefix'),
    maxExpansions: config.get('search-max-prefix-expansions'),
  };
}

/** Reads the next option if both commands have it, and otherwise reads nothing and gives false. */
export function readQueryOption(args: Args, options: QueryOptions): boolean {
  const keyword = args.keyword();
  switch (keyword) {
    case 'DIALECT':
      if (args.done) fail('Need an argument for DIALECT');
      options.dialect = args.integerBetween(
        1,
        NEWEST_DIALECT,
        `DIALECT requires a non negative integer >=1 and <= ${NEWEST_DIALECT}`,
      );
      // Redis doesn't mind an older dialect that is the default, or is named before the format.
      if (options.format === 'EXPAND' && options.dialect < 3) fail('EXPAND format requires dialect 3 or greater');
      break;
    case 'TIMEOUT':
      if (args.done) fail('Need argument for TIMEOUT');
      options.timeoutMs = args.integerBetween(0, INT64_MAX, 'TIMEOUT requires a non negative integer');
      break;
    case 'PARAMS': {
      const words = readList(args, keyword);
      if (options.parameters) fail('Multiple PARAMS are not allowed. Parameters can be defined only once');
      options.parameters = pairUp(words);
      break;
    }
    case 'BM25STD_TANH_FACTOR':
      if (args.done) fail(`Need an argument for ${keyword}`);
      options.tanhFactor = args.integerBetween(
        1,
        MAX_TANH_FACTOR,
        `${keyword} must be between 1 and ${MAX_TANH_FACTOR} inclusive`,
      );
      break;
    case 'FORMAT':
      if (args.done) fail('Need an argument for FORMAT');
      options.format = args.takeOneOf(['STRING', 'EXPAND']) ?? fail(`FORMAT ${excerpt(args.next())} is not supported`);
      break;
    case 'VERBATIM':
      options.isVerbatim = true;
      break;
    case 'NOSTOPWORDS':
      options.keepsStopWords = true;
      break;
    case 'INORDER':
      options.isInOrder = true;
      break;
    case 'WITHCOUNT':
    case 'WITHOUTCOUNT':
      options.countsAll = keyword === 'WITHCOUNT';
      break;
    case 'SLOP':
      options.slop = readInteger(args, keyword);
      break;
    case 'LANGUAGE':
      options.language = readText(args, keyword);
      break;
    case 'EXPANDER':
      options.expander = readText(args, keyword);
      break;
    case 'SCORER':
      options.scorer = readText(args, keyword);
      break;
    case 'PAYLOAD':
      options.payload = readText(args, keyword);
      break;
    case 'INKEYS':
      options.keys = readList(args, keyword);
      break;
    case 'INFIELDS':
      options.fields = readList(args, keyword);
      break;
    default:
      args.position--;
      return false;
  }
  return true;
}

function pairUp(words: readonly string[]): Map<string, string> {
  if (words.length === 0 || words.length % 2 === 1) fail('Parameters must be specified in PARAM VALUE pairs');
  const parameters = new Map<string, string>();
  for (let index = 0; index < words.length; index += 2) {
    if (parameters.has(words[index])) fail(`Duplicate parameter \`${excerpt(words[index])}\``);
    parameters.set(words[index], words[index + 1]);
  }
  return parameters;
}

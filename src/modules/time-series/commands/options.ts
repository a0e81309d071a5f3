import type { Config } from '../../../config/config';
import type { Args } from '../../../protocol/args';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import { type Int64, parseInt64 } from '../../../support/numbers/int64';
import { DUPLICATE_POLICIES, type DuplicatePolicy } from '../duplicates';
import type { Label } from '../samples';
import type { Settings } from '../series';

const MIN_CHUNK_BYTES = 48;
const MAX_CHUNK_BYTES = 2 ** 20;

export interface Definition {
  /** Only those that were given. */
  readonly settings: Partial<Settings>;
  readonly isCompressed: boolean;
}

export function defaultSettings(config: Config): Settings {
  return {
    retention: config.get('ts-retention-policy'),
    chunkSize: config.get('ts-chunk-size-bytes'),
    duplicatePolicy: config.get('ts-duplicate-policy'),
    maxTimeDifference: config.get('ts-ignore-max-time-diff'),
    maxValueDifference: config.get('ts-ignore-max-val-diff'),
    labels: [],
  };
}

/**
 * The index of the word after a keyword, or 0 if there is no such keyword. Redis looks for each option in the whole
 * request, keys and labels included, and passes over words that it doesn't know.
 */
export function indexAfter({ words, count }: Args, keyword: string): number {
  for (let index = 1; index < count; index++) if (words[index].is(keyword)) return index + 1;
  return 0;
}

export function wordAt({ words, count }: Args, index: number): Bytes | undefined {
  return index < count ? words[index] : undefined;
}

/** The options are read in the order that decides which error Redis gives first. */
export function parseDefinition(args: Args): Definition {
  const settings = { ...parseLabels(args), ...parseRetention(args), ...parseChunkSize(args) };
  const isCompressed = parseIsCompressed(args);
  const duplicatePolicy = parsePolicy(args, 'DUPLICATE_POLICY');
  return { settings: { ...settings, ...(duplicatePolicy && { duplicatePolicy }), ...parseIgnore(args) }, isCompressed };
}

export function parsePolicy(args: Args, keyword: string): DuplicatePolicy | undefined {
  const at = indexAfter(args, keyword);
  if (at === 0) return undefined;
  const name = (wordAt(args, at) ?? malformed('DUPLICATE_POLICY')).toString().toLowerCase();
  return DUPLICATE_POLICIES.find((policy) => policy === name) ?? fail('ERR TSDB: Unknown DUPLICATE_POLICY');
}

export function integerAt(args: Args, index: number, option: string): Int64 {
  return parseInt64(wordAt(args, index) ?? malformed(option)) ?? malformed(option);
}

export function malformed(option: string): never {
  fail(`ERR TSDB: Couldn't parse ${option}`);
}

function parseLabels(args: Args): Partial<Settings> {
  const first = indexAfter(args, 'LABELS');
  if (first === 0) return {};
  const labels: Label[] = [];
  for (let at = first; at + 1 < args.count; at += 2) {
    const name = args.words[at].toString();
    const value = args.words[at + 1].toString();
    // A filter gives these characters a meaning.
    if (name === '' || value === '' || /[(),]/.test(value)) malformed('LABELS');
    labels.push([name, value]);
  }
  return { labels };
}

function parseRetention(args: Args): Partial<Settings> {
  const at = indexAfter(args, 'RETENTION');
  if (at === 0) return {};
  const retention = integerAt(args, at, 'RETENTION');
  return retention < 0 ? fail("TSDB: Couldn't parse RETENTION") : { retention };
}

function parseChunkSize(args: Args): Partial<Settings> {
  const at = indexAfter(args, 'CHUNK_SIZE');
  if (at === 0) return {};
  const chunkSize = Number(integerAt(args, at, 'CHUNK_SIZE'));
  if (chunkSize >= MIN_CHUNK_BYTES && chunkSize <= MAX_CHUNK_BYTES && chunkSize % 8 === 0) return { chunkSize };
  fail(`ERR TSDB: CHUNK_SIZE value must be a multiple of 8 in the range [${MIN_CHUNK_BYTES} .. ${MAX_CHUNK_BYTES}]`);
}

function parseIsCompressed(args: Args): boolean {
  const at = indexAfter(args, 'ENCODING');
  // UNCOMPRESSED came before ENCODING did, and still works alone.
  if (at === 0) return indexAfter(args, 'UNCOMPRESSED') === 0;
  const encoding = wordAt(args, at) ?? fail(wrongArity(args.words[0].toString().toLowerCase()));
  if (!encoding.is('COMPRESSED') && !encoding.is('UNCOMPRESSED')) fail('ERR TSDB: unknown ENCODING parameter');
  return encoding.is('COMPRESSED');
}

function parseIgnore(args: Args): Partial<Settings> {
  const at = indexAfter(args, 'IGNORE');
  if (at === 0) return {};
  const maxTimeDifference = integerAt(args, at, 'IGNORE');
  const maxValueDifference = parseDouble(wordAt(args, at + 1)?.toString() ?? '') ?? malformed('IGNORE');
  if (maxTimeDifference < 0 || maxValueDifference < 0) fail('ERR TSDB: IGNORE arguments cannot be negative');
  return { maxTimeDifference, maxValueDifference };
}

import { IMMUTABLE, inert, live } from '../declaration';
import { bytes, INT64_MAX, integer, oneOf, yesNo } from '../kinds';
import { chunkSize, compactionPolicy, errorRate, filterSize, sampleDifference, seriesChoice } from '../module-kinds';
import { hidden } from './newer';

const count = integer(0, INT64_MAX);
const positive = integer(1, INT64_MAX);
const resultCount = integer(0, 2 ** 31);
const duplicatePolicy = seriesChoice('duplicate policy', 'block', 'first', 'last', 'min', 'max', 'sum');
const encoding = seriesChoice('encoding', 'compressed', 'uncompressed');

const filterSettings = {
  'bf-error-rate': live(errorRate, '0.01', 'Error rate of a new Bloom filter'),
  'bf-initial-size': live(filterSize('bf-initial-size', 1, 2 ** 30), '100', 'Capacity of a new Bloom filter'),
  'bf-expansion-factor': live(filterSize('bf-expansion-factor', 0, 32_768), '2', 'Growth of a full Bloom filter'),
  'cf-initial-size': live(filterSize('cf-initial-size', 2, 2 ** 30), '1024', 'Capacity of a new cuckoo filter'),
  'cf-bucket-size': live(filterSize('cf-bucket-size', 1, 255), '2', 'Items in each of its buckets'),
  'cf-max-iterations': live(filterSize('cf-max-iterations', 1, 65_535), '20', 'Swaps before it counts as full'),
  'cf-expansion-factor': live(filterSize('cf-expansion-factor', 0, 32_768), '1', 'Growth of a full cuckoo filter'),
  'cf-max-expansions': live(filterSize('cf-max-expansions', 1, 65_536), '32', 'Times a cuckoo filter may grow'),
};

const seriesSettings = {
  'ts-compaction-policy': live(compactionPolicy, '', 'Compaction rules of a time series that a sample creates'),
  'ts-retention-policy': live(count, '0', 'Milliseconds a new time series keeps samples'),
  'ts-duplicate-policy': live(duplicatePolicy, 'block', 'What a second sample at one time does'),
  'ts-ignore-max-time-diff': live(count, '0', 'Milliseconds within which a like sample is dropped'),
  'ts-ignore-max-val-diff': live(sampleDifference, '0', 'Difference within which samples are alike'),
  'ts-encoding': live(encoding, 'compressed', 'Form of the series that `ts-compaction-policy` creates'),
  'ts-chunk-size-bytes': live(chunkSize, '4096', 'Size of a chunk of samples'),
  'ts-num-threads': inert(integer(1, 16), '3', 'Threads for queries across shards'),
  'ts-libmr-protocol': inert(bytes, 'INTERNAL', 'How shards exchange the parts of a query', IMMUTABLE),
};

const searchSettings = {
  'search-default-dialect': live(integer(1, 4), '1', 'Dialect of a query that names none'),
  'search-timeout': live(count, '500', 'Milliseconds a query may run'),
  'search-on-timeout': live(oneOf('return', 'fail'), 'return', 'What a query that runs out of time gives'),
  'search-max-search-results': live(resultCount, '1000000', 'Most results from FT.SEARCH'),
  'search-max-aggregate-results': live(resultCount, '2147483648', 'Most rows from FT.AGGREGATE'),
  'search-min-prefix': live(positive, '2', 'Shortest prefix in a query'),
  'search-max-prefix-expansions': live(positive, '200', 'Most terms that a prefix stands for'),
  'search-min-stem-len': live(integer(2, 2 ** 32 - 1), '4', 'Shortest word that is stemmed'),
  'search-min-phonetic-term-len': live(positive, '3', 'Shortest term matched by sound'),
  'search-multi-text-slop': live(count, '100', 'Distance between the texts of an array', IMMUTABLE),
  'search-bm25std-tanh-factor': live(integer(1, 10_000), '4', 'How far BM25STD.TANH stretches scores'),
  'search-index-cursor-limit': live(count, '128', 'Open cursors for each index'),
  'search-cursor-max-idle': live(positive, '300000', 'Milliseconds a cursor may idle'),
  'search-_print-profile-clock': live(yesNo, 'yes', 'FT.PROFILE shows times'),
};

const searchTuning = hidden({
  'search-_bg-index-mem-pct-thr': inert(count, '100', 'Share of memory at which indexing stops'),
  'search-enable-unstable-features': inert(yesNo, 'no', 'Allow features that may change'),
  'search-indexer-yield-every-ops': inert(count, '1000', 'Steps of indexing between pauses, while loading'),
  'search-_numeric-ranges-parents': inert(count, '0', 'Levels of a numeric tree that keep their ranges'),
  'search-bg-index-sleep-gap': inert(count, '100', 'Steps of indexing between pauses', IMMUTABLE),
  'search-fork-gc-clean-threshold': inert(count, '100', 'Deleted documents that start a collection'),
  'search-fork-gc-retry-interval': inert(count, '5', 'Seconds before a failed collection is retried'),
  'search-fork-gc-run-interval': inert(count, '30', 'Seconds between collections'),
  'search-fork-gc-sleep-before-exit': inert(count, '0', 'Seconds a collector lingers'),
  'search-gc-scan-size': inert(count, '100', 'Documents in one step of a collection', IMMUTABLE),
  'search-max-doctablesize': inert(count, '1000000', 'Largest table of documents', IMMUTABLE),
  'search-min-operation-workers': inert(count, '4', 'Threads used while loading'),
  'search-tiered-hnsw-buffer-limit': inert(count, '1024', 'Vectors that may wait to be indexed', IMMUTABLE),
  'search-union-iterator-heap': inert(count, '20', 'Branches from which a union uses a heap'),
  'search-vss-max-resize': inert(count, '0', 'Most bytes a vector index grows at once'),
  'search-workers': inert(count, '0', 'Threads that run queries'),
  'search-workers-priority-bias-threshold': inert(count, '1', 'Urgent tasks that run ahead of others', IMMUTABLE),
  'search-ext-load': inert(bytes, '', 'Library of scoring functions', IMMUTABLE),
  'search-friso-ini': inert(bytes, '', 'Dictionary for Chinese text', IMMUTABLE),
  'search-_free-resource-on-thread': inert(yesNo, 'yes', 'Free indexes in the background'),
  'search-_numeric-compress': inert(yesNo, 'no', 'Index numbers in single precision'),
  'search-_prioritize-intersect-union-children': inert(yesNo, 'no', 'Weigh a union by its branches'),
  'search-no-mem-pools': inert(yesNo, 'no', 'Allocate without pools', IMMUTABLE),
  'search-no-gc': inert(yesNo, 'no', 'Never collect deleted documents', IMMUTABLE),
  'search-partial-indexed-docs': inert(yesNo, 'no', 'Skip indexing when no indexed field changes', IMMUTABLE),
  'search-raw-docid-encoding': inert(yesNo, 'no', 'Leave document ids uncompressed', IMMUTABLE),
  'search-threads': inert(count, '20', 'Threads that coordinate shards'),
  'search-topology-validation-timeout': inert(count, '30000', 'Milliseconds to wait for all shards'),
});

/** The settings of the modules that Redis 8 ships. */
export const moduleSettings = { ...filterSettings, ...seriesSettings, ...searchSettings, ...searchTuning };

/** The older names of the search settings that aren't just their new names in capitals. */
const IRREGULAR_SEARCH_OPTIONS = {
  EXTLOAD: 'search-ext-load',
  NOGC: 'search-no-gc',
  MINPREFIX: 'search-min-prefix',
  MINSTEMLEN: 'search-min-stem-len',
  FORKGC_SLEEP_BEFORE_EXIT: 'search-fork-gc-sleep-before-exit',
  MAXDOCTABLESIZE: 'search-max-doctablesize',
  MAXSEARCHRESULTS: 'search-max-search-results',
  MAXAGGREGATERESULTS: 'search-max-aggregate-results',
  MAXEXPANSIONS: 'search-max-prefix-expansions',
  MAXPREFIXEXPANSIONS: 'search-max-prefix-expansions',
  FRISOINI: 'search-friso-ini',
  GCSCANSIZE: 'search-gc-scan-size',
  SEARCH_THREADS: 'search-threads',
} as const;

/** What FT.CONFIG and a `loadmodule` line call the search settings. */
export function searchOptions(): ReadonlyMap<string, keyof typeof moduleSettings> {
  const irregular = Object.entries(IRREGULAR_SEARCH_OPTIONS);
  const regular = (Object.keys({ ...searchSettings, ...searchTuning }) as (keyof typeof moduleSettings)[])
    .filter((name) => !irregular.some(([, other]) => other === name))
    .map((name) => [name.slice('search-'.length).replaceAll('-', '_').toUpperCase(), name] as const);
  return new Map([...irregular, ...regular]);
}

/** The setting that an argument of a `loadmodule` line stands for. */
export function settingOfArgument(library: string, argument: string): keyof typeof moduleSettings | undefined {
  return library === 'redisearch' ? searchOptions().get(argument) : MODULE_ARGUMENTS[`${library} ${argument}`];
}

/** What a `loadmodule` line calls settings, as `library ARGUMENT`. Before Redis 8 they had no other names. */
const MODULE_ARGUMENTS: Readonly<Record<string, keyof typeof moduleSettings | undefined>> = {
  'redisbloom ERROR_RATE': 'bf-error-rate',
  'redisbloom INITIAL_SIZE': 'bf-initial-size',
  'redisbloom CF_MAX_EXPANSIONS': 'cf-max-expansions',
  'redistimeseries COMPACTION_POLICY': 'ts-compaction-policy',
  'redistimeseries RETENTION_POLICY': 'ts-retention-policy',
  'redistimeseries DUPLICATE_POLICY': 'ts-duplicate-policy',
  'redistimeseries IGNORE_MAX_TIME_DIFF': 'ts-ignore-max-time-diff',
  'redistimeseries IGNORE_MAX_VAL_DIFF': 'ts-ignore-max-val-diff',
  'redistimeseries ENCODING': 'ts-encoding',
  'redistimeseries CHUNK_TYPE': 'ts-encoding',
  'redistimeseries CHUNK_SIZE_BYTES': 'ts-chunk-size-bytes',
  'redistimeseries NUM_THREADS': 'ts-num-threads',
};

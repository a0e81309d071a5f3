/* The sections of INFO. Redis's figures for threads, garbage collection and totals of queries have no counterpart. */

import type { Fields } from '../../../commands/info/fields';
import type { Config } from '../../../config/config';
import type { Engine } from '../../../engine/engine';
import type { Keyless } from '../../../persistence/keyless';
import type { SearchIndex } from '../index/search-index';
import { INDEXES_RECORD } from '../rdb/names';
import type { Catalog } from './catalog';

const MEGABYTE = 2 ** 20;

export function figures({ config }: Engine, keyless: Keyless): Record<string, Fields> {
  const catalog = keyless.peek(INDEXES_RECORD) as Catalog | undefined;
  const indexes = [...(catalog?.indexes.values() ?? [])];
  const building = indexes.filter((index) => catalog?.indexer.progressOf(index) !== undefined);
  const cursors = sum(indexes.map((index) => catalog?.usageOf(index).cursors.size ?? 0));
  const failures = indexes.map((index) => index.failures.of().count);
  return {
    version: { version: '8.8.0' },
    indexes: { number_of_indexes: indexes.length, number_of_active_indexes_indexing: building.length },
    memory: memoryOf(indexes),
    // No cursor is being read while INFO runs, so all are idle.
    cursors: { global_idle_user: cursors, global_total_user: cursors },
    warnings_and_errors: {
      errors_indexing_failures: sum(failures),
      errors_for_index_with_max_failures: failures.reduce((most, count) => Math.max(most, count), 0),
    },
    runtime_configurations: settingsOf(config),
  };
}

function memoryOf(indexes: readonly SearchIndex[]): Fields {
  const sizes = indexes.map(({ bytes }) => bytes).sort((a, b) => a - b);
  const vectorSizes = indexes.flatMap((index) =>
    index.schema.fields.map((field) => (field.type === 'VECTOR' ? index.vectors(field).bytes : 0)),
  );
  const size = (name: string, bytes = 0): Fields => ({ [name]: bytes, [`${name}_human`]: bytes / MEGABYTE });
  return {
    ...size('used_memory_indexes', sum(sizes)),
    ...size('smallest_memory_index', sizes[0]),
    ...size('largest_memory_index', sizes.at(-1)),
    used_memory_vector_index: sum(vectorSizes),
  };
}

function settingsOf(config: Config): Fields {
  return {
    minimal_term_prefix: config.textOf('search-min-prefix'),
    minimal_stem_length: config.textOf('search-min-stem-len'),
    maximal_prefix_expansions: config.textOf('search-max-prefix-expansions'),
    query_timeout_ms: config.textOf('search-timeout'),
    timeout_policy: config.textOf('search-on-timeout'),
    cursor_max_idle_time: config.textOf('search-cursor-max-idle'),
    max_search_results: config.textOf('search-max-search-results'),
    max_aggregate_results: config.textOf('search-max-aggregate-results'),
    min_phonetic_term_length: config.textOf('search-min-phonetic-term-len'),
    bm25std_tanh_factor: config.textOf('search-bm25std-tanh-factor'),
  };
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

import type { Context } from '../../../commands/framework/context';
import type { Reply } from '../../../protocol/reply';
import { type Catalog, catalogOf } from '../catalog/catalog';
import type { Failures } from '../index/failures';
import { INDEXED_DATABASE, type SearchIndex } from '../index/search-index';
import { flagsOf, optionsOf } from '../schema/describe';
import { DEFAULT_LANGUAGE } from '../schema/languages';
import type { Field, Schema } from '../schema/schema';

/** Clients poll FT.INFO while an index fills, so past this many keys it reports progress and doesn't finish the job. */
const MOST_KEYS_TO_AWAIT = 1000;
const MEGABYTE = 2 ** 20;

/** A string is a status and a number an integer, as nearly all are here. Undefined leaves a member out. */
type Item = string | number | readonly Item[] | Members | ((reply: Reply) => void);
type Members = { readonly [name: string]: Item | undefined };

export function info(context: Context): void {
  const { args, engine, reply } = context;
  const catalog = catalogOf(context);
  const index = catalog.use(args.text());
  const isSmall = engine.keyspace.databases[INDEXED_DATABASE].size <= MOST_KEYS_TO_AWAIT;
  if (isSmall || catalog.indexer.progressOf(index) === undefined) catalog.indexer.catchUp(index);
  const { schema, failures } = index;
  const { stopWords } = schema;
  const { cursors } = catalog.usageOf(index);
  const allCursors = [...catalog.indexes.values()].reduce((sum, each) => sum + catalog.usageOf(each).cursors.size, 0);
  write(reply, {
    index_name: schema.name,
    index_options: optionsOf(schema),
    index_definition: definitionOf(schema),
    attributes: schema.fields.map((field) => attributeOf(field, reply.protocol)),
    ...sizesOf(index),
    ...activityOf(index, catalog),
    cursor_stats: {
      global_idle: allCursors,
      global_total: allCursors,
      index_capacity: Number(engine.config.get('search-index-cursor-limit')),
      index_total: cursors.size,
    },
    stopwords_list: stopWords && (() => reply.bulks(stopWords)),
    dialect_stats: { dialect_1: 0, dialect_2: 0, dialect_3: 0, dialect_4: 0 },
    'Index Errors': { ...errorsOf(failures.of()), 'background indexing status': 'OK' },
    'field statistics': schema.fields.map((field) => ({
      identifier: field.path,
      attribute: field.name,
      'Index Errors': errorsOf(failures.of(field)),
      ...(field.type === 'VECTOR' && { memory: index.vectors(field).bytes, marked_deleted: 0 }),
    })),
  });
}

function definitionOf(schema: Schema): Members {
  return {
    key_type: schema.source,
    prefixes: schema.prefixes,
    filter: schema.filter,
    default_language: schema.language === DEFAULT_LANGUAGE ? undefined : schema.language,
    language_field: schema.languageField,
    default_score: double(schema.score),
    score_field: schema.scoreField,
    payload_field: schema.payloadField,
    indexes_all: String(schema.indexesAll === true),
  };
}

/** In RESP2 the flags follow the pairs, in one list. */
function attributeOf(field: Field, protocol: number): Item {
  const members = { identifier: field.path, attribute: field.name, type: field.type, ...settingsOf(field) };
  const flags = flagsOf(field);
  return protocol === 3 ? { ...members, flags } : [...Object.entries(members).flat(), ...flags];
}

function settingsOf(field: Field): Readonly<Record<string, Item>> {
  if (field.type === 'TEXT') return { WEIGHT: double(field.weight) };
  if (field.type === 'TAG') return { SEPARATOR: field.separator };
  if (field.type === 'GEOSHAPE') return { coord_system: field.coordinates };
  if (field.type !== 'VECTOR') return {};
  const { graph } = field;
  return {
    algorithm: graph ? 'HNSW' : 'FLAT',
    data_type: field.element,
    dim: field.dimensions,
    distance_metric: field.metric,
    ...(graph && { M: graph.m, ef_construction: graph.efConstruction }),
  };
}

/** Some clients read the reply by position, so the figures of structures that only Redis has are there too, as 0. */
function sizesOf(index: SearchIndex): Members {
  const { documents, text } = index;
  let vectorBytes = 0;
  let shapeBytes = 0;
  for (const field of index.schema.fields) {
    if (field.type === 'VECTOR') vectorBytes += index.vectors(field).bytes;
    else if (field.type === 'GEOSHAPE') shapeBytes += index.shapes(field).bytes;
  }
  return {
    num_docs: documents.count,
    max_doc_id: index.additions,
    num_terms: text.termCount,
    num_records: text.recordCount,
    inverted_sz_mb: double(text.bytes / MEGABYTE),
    vector_index_sz_mb: double(vectorBytes / MEGABYTE),
    total_inverted_index_blocks: 0,
    ...zeros('offset_vectors_sz_mb'),
    doc_table_size_mb: double(documents.bytes / MEGABYTE),
    ...zeros('sortable_values_size_mb', 'key_table_size_mb', 'tag_overhead_sz_mb', 'text_overhead_sz_mb'),
    total_index_memory_sz_mb: double(index.bytes / MEGABYTE),
    geoshapes_sz_mb: double(shapeBytes / MEGABYTE),
    records_per_doc_avg: mean(text.recordCount, documents.count),
    bytes_per_record_avg: mean(text.bytes, text.recordCount),
    ...zeros('offsets_per_term_avg', 'offset_bits_per_record_avg'),
  };
}

function activityOf(index: SearchIndex, catalog: Catalog): Members {
  const progress = catalog.indexer.progressOf(index);
  return {
    hash_indexing_failures: index.failures.of().count,
    ...zeros('total_indexing_time'),
    indexing: Number(progress !== undefined),
    percent_indexed: double(progress ?? 1),
    number_of_uses: catalog.usageOf(index).count,
    cleaning: 0,
    gc_stats: {
      ...zeros('bytes_collected', 'total_ms_run', 'total_cycles'),
      average_cycle_time_ms: double(Number.NaN),
      ...zeros('last_run_time_ms', 'gc_numeric_trees_missed', 'gc_blocks_denied'),
    },
  };
}

function zeros(...names: string[]): Members {
  return Object.fromEntries(names.map((name) => [name, double(0)]));
}

function mean(total: number, count: number): Item {
  return double(count === 0 ? Number.NaN : total / count);
}

function errorsOf({ count, lastError = 'N/A', lastKey = 'N/A' }: Failures): Members {
  return {
    'indexing failures': count,
    'last indexing error': lastError,
    'last indexing error key': (reply) => reply.bulk(lastKey),
  };
}

function double(value: number): Item {
  return (reply) => reply.double(value);
}

function write(reply: Reply, item: Item): void {
  if (typeof item === 'string') {
    reply.status(item);
  } else if (typeof item === 'number') {
    reply.integer(item);
  } else if (typeof item === 'function') {
    item(reply);
  } else if (Array.isArray(item)) {
    reply.array(item.length);
    for (const each of item) write(reply, each);
  } else {
    const members = Object.entries(item).filter((member): member is [string, Item] => member[1] !== undefined);
    reply.map(members.length);
    for (const each of members.flat()) write(reply, each);
  }
}

import { formatDouble } from '../../../support/numbers/double';
import type { Field, Schema, VectorField } from './schema';

/** The words after FT.CREATE that would give this schema, apart from its synonyms. */
export function wordsOfSchema(schema: Schema): string[] {
  const { prefixes, stopWords } = schema;
  return [
    ...[schema.name, 'ON', schema.source, 'LANGUAGE', schema.language, 'SCORE', formatDouble(schema.score)],
    ...counted('PREFIX', prefixes),
    ...valued('FILTER', schema.filter),
    ...valued('LANGUAGE_FIELD', schema.languageField),
    ...valued('SCORE_FIELD', schema.scoreField),
    ...valued('PAYLOAD_FIELD', schema.payloadField),
    ...valued('TEMPORARY', schema.idleSeconds?.toString()),
    ...valued('INDEXALL', schema.indexesAll ? 'ENABLE' : undefined),
    ...(stopWords === undefined ? [] : counted('STOPWORDS', stopWords)),
    ...optionsOf(schema),
    ...namesOfSet({ SKIPINITIALSCAN: schema.skipsInitialScan }),
    'SCHEMA',
    ...schema.fields.flatMap(wordsOfField),
  ];
}

/** As FT.INFO lists them. */
export function optionsOf({ keeps, isWide }: Schema): string[] {
  return namesOfSet({
    NOFREQS: !keeps.frequencies,
    NOFIELDS: !keeps.fields,
    NOOFFSETS: !keeps.positions,
    NOHL: !keeps.highlights,
    MAXTEXTFIELDS: isWide,
  });
}

/** As FT.INFO lists them. */
export function flagsOf(field: Field): string[] {
  const hasWords = field.type === 'TEXT' || field.type === 'TAG';
  return namesOfSet({
    CASESENSITIVE: field.type === 'TAG' && field.isCaseSensitive,
    SORTABLE: field.isSortable,
    UNF: field.isUnnormalized,
    NOSTEM: field.type === 'TEXT' && !field.isStemmed,
    NOINDEX: !field.isIndexed,
    WITHSUFFIXTRIE: hasWords && field.hasSuffixTrie,
    INDEXEMPTY: hasWords && field.indexesEmpty,
    INDEXMISSING: field.indexesMissing,
  });
}

/** FT.CREATE takes these only after a field's other options. */
const LAST_FLAGS = ['SORTABLE', 'UNF', 'NOINDEX'];

function wordsOfField(field: Field): string[] {
  const flags = flagsOf(field);
  return [
    ...[field.path, 'AS', field.name, field.type],
    ...settingsOf(field),
    ...flags.filter((flag) => !LAST_FLAGS.includes(flag)),
    ...flags.filter((flag) => LAST_FLAGS.includes(flag)),
  ];
}

function settingsOf(field: Field): string[] {
  switch (field.type) {
    case 'TEXT':
      return ['WEIGHT', formatDouble(field.weight), ...valued('PHONETIC', field.isPhonetic ? 'dm:en' : undefined)];
    case 'TAG':
      return valued('SEPARATOR', field.separator || undefined);
    case 'GEOSHAPE':
      return [field.coordinates];
    case 'VECTOR':
      return counted(field.graph ? 'HNSW' : 'FLAT', parametersOf(field).map(String));
    default:
      return [];
  }
}

function parametersOf({ element, dimensions, metric, graph }: VectorField): (string | number)[] {
  const common = ['TYPE', element, 'DIM', dimensions, 'DISTANCE_METRIC', metric];
  if (graph === undefined) return common;
  const { m, efConstruction, efRuntime, epsilon } = graph;
  return [...common, 'M', m, 'EF_CONSTRUCTION', efConstruction, 'EF_RUNTIME', efRuntime, 'EPSILON', epsilon];
}

function namesOfSet(flags: Readonly<Record<string, boolean>>): string[] {
  return Object.keys(flags).filter((name) => flags[name]);
}

function valued(option: string, value: string | undefined): string[] {
  return value === undefined ? [] : [option, value];
}

function counted(option: string, words: readonly string[]): string[] {
  return [option, String(words.length), ...words];
}

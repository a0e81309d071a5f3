import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import { parsePathIfValid } from '../../json/path/parse';
import { isStatic } from '../../json/path/syntax';
import { countTextFields, MAX_FIELDS, MAX_TEXT_FIELDS } from '../schema/parse-fields';
import { checkVectorLimits, DEFAULT_GRAPH, ELEMENTS, METRICS, type VectorSettings } from '../schema/parse-vector';
import type { Field, Schema, VectorField } from '../schema/schema';
import {
  Bits,
  readChoice,
  readName,
  readNumber,
  readOptionalName,
  refuse,
  writeName,
  writeOptionalName,
} from './values';

/** Each is stored as the bit of its place here. */
const TYPES = ['TEXT', 'NUMERIC', 'GEO', 'TAG', 'VECTOR', 'GEOSHAPE'] as const;
const COORDINATES = ['FLAT', 'SPHERICAL'] as const;
/** A tiered index is a buffer in front of another, whose algorithm follows. */
const ALGORITHMS = ['FLAT', 'HNSW', 'TIERED', 'SVS-VAMANA'] as const;
const ELEMENT_BYTES = { FLOAT32: 4, FLOAT64: 8, BFLOAT16: 2, FLOAT16: 2, INT8: 1, UINT8: 1 };

const OPTIONS = new Bits({
  sortable: 1,
  unstemmed: 2,
  unindexed: 4,
  phonetic: 8,
  unnormalized: 32,
  suffixTrie: 64,
  indexesEmpty: 256,
  indexesMissing: 512,
});
const TAG_OPTIONS = new Bits({ caseSensitive: 1, trimsSpaces: 2, removesAccents: 4 });

const NO_SORT_SLOT = -1;
const NO_TEXT_ID = 0xffff;
/** Redis's default for both a vector index's first size and its growth. */
const RESERVED_VECTORS = 1024;
/** From this version a vector field has no sizes to reserve, and a graph has its epsilon. */
const EPSILON_VERSION = 25;
const RERANK_VERSION = 27;

export function readFields(input: FieldReader, version: number): Field[] {
  const count = readNumber(input);
  if (count < 1 || count > MAX_FIELDS) refuse(`has ${count} fields`);
  const fields: Field[] = [];
  while (fields.length < count) fields.push(readField(input, version, countTextFields(fields)));
  if (countTextFields(fields) > MAX_TEXT_FIELDS) refuse('has too many text fields');
  if (new Set(fields.map(({ name }) => name)).size < count) refuse('has two fields of one name');
  return fields;
}

function readField(input: FieldReader, version: number, textId: number): Field {
  const name = readName(input);
  const path = readOptionalName(input) ?? name;
  const type = TYPES[Math.log2(readNumber(input))] ?? refuse('has a field of an unknown type');
  const has = OPTIONS.read(input);
  // Its place among the sortable fields, like a text field's number, follows from the order of the fields.
  input.integer();
  const common = {
    name,
    path,
    isSortable: has('sortable'),
    isUnnormalized: has('unnormalized'),
    isIndexed: !has('unindexed'),
    indexesMissing: has('indexesMissing'),
  };
  const worded = { ...common, indexesEmpty: has('indexesEmpty'), hasSuffixTrie: has('suffixTrie') };
  switch (type) {
    case 'TEXT':
      input.integer();
      return {
        ...worded,
        type,
        textId,
        weight: input.double(),
        isStemmed: !has('unstemmed'),
        isPhonetic: has('phonetic'),
      };
    case 'TAG': {
      const isCaseSensitive = TAG_OPTIONS.read(input)('caseSensitive');
      return { ...worded, type, isCaseSensitive, separator: input.string().toString().slice(0, 1).replace('\0', '') };
    }
    case 'GEOSHAPE':
      return { ...common, type, coordinates: readChoice(input, 'coordinate system', COORDINATES) };
    case 'VECTOR':
      return { ...common, type, ...readVector(input, version) };
    default:
      return { ...common, type };
  }
}

function readVector(input: FieldReader, version: number): VectorSettings {
  const skip = (count: number): void => {
    for (let left = count; left > 0; left--) input.integer();
  };
  const hasEpsilon = version >= EPSILON_VERSION;
  // The bytes in a vector.
  skip(1);
  let algorithm = readChoice(input, 'vector algorithm', ALGORITHMS);
  if (algorithm === 'TIERED') {
    algorithm = readChoice(input, 'vector algorithm', ALGORITHMS);
    skip(1);
  }
  if (algorithm !== 'FLAT' && algorithm !== 'HNSW') refuse(`uses ${algorithm}, which is not supported`);
  const element = readChoice(input, 'type of vector', ELEMENTS);
  const dimensions = readNumber(input);
  const metric = readChoice(input, 'distance metric', METRICS);
  // Whether a document may have several vectors, and then the sizes to reserve.
  skip(1 + (hasEpsilon ? 0 : algorithm === 'FLAT' ? 2 : 1));
  let graph: VectorSettings['graph'];
  if (algorithm === 'HNSW') {
    const [m, efConstruction, efRuntime] = [readNumber(input), readNumber(input), readNumber(input)];
    if (Math.min(efConstruction, efRuntime) < 1) refuse('has a vector field whose EF is below 1');
    graph = { m, efConstruction, efRuntime, epsilon: hasEpsilon ? input.double() : DEFAULT_GRAPH.epsilon };
    if (version >= RERANK_VERSION) skip(1);
  }
  const settings = { element, dimensions, metric, graph };
  checkVectorLimits(settings);
  return settings;
}

/** In version 24. */
export function writeFields(output: FieldWriter, { fields, source }: Schema): void {
  let sortSlot = 0;
  let textId = 0;
  output.integer(fields.length);
  for (const field of fields) {
    writeName(output, field.name);
    writeOptionalName(output, field.path === field.name ? undefined : field.path);
    output.integer(2 ** TYPES.indexOf(field.type));
    writeOptions(output, field);
    output.integer(field.isSortable ? sortSlot++ : NO_SORT_SLOT);
    if (field.type === 'TEXT') {
      output.integer(field.isIndexed ? textId++ : NO_TEXT_ID);
      output.double(field.weight);
    } else if (field.type === 'TAG') {
      TAG_OPTIONS.write(output, { caseSensitive: field.isCaseSensitive, trimsSpaces: true, removesAccents: true });
      output.string(Bytes.of(field.separator || '\0'));
    } else if (field.type === 'GEOSHAPE') {
      output.integer(COORDINATES.indexOf(field.coordinates));
    } else if (field.type === 'VECTOR') {
      for (const number of numbersOfVector(field, source)) output.integer(number);
    }
  }
}

function writeOptions(output: FieldWriter, field: Field): void {
  const hasWords = field.type === 'TEXT' || field.type === 'TAG';
  OPTIONS.write(output, {
    sortable: field.isSortable,
    unstemmed: field.type === 'TEXT' && !field.isStemmed,
    unindexed: !field.isIndexed,
    phonetic: field.type === 'TEXT' && field.isPhonetic,
    unnormalized: field.isUnnormalized,
    suffixTrie: hasWords && field.hasSuffixTrie,
    indexesEmpty: hasWords && field.indexesEmpty,
    indexesMissing: field.indexesMissing,
  });
}

function numbersOfVector(
  { path, element, dimensions, metric, graph }: VectorField,
  source: Schema['source'],
): number[] {
  const parsed = source === 'JSON' ? parsePathIfValid(path) : undefined;
  const mayBeSeveral = parsed !== undefined && !isStatic(parsed);
  const bytes = dimensions * ELEMENT_BYTES[element];
  const shape = [
    ELEMENTS.indexOf(element),
    dimensions,
    METRICS.indexOf(metric),
    Number(mayBeSeveral),
    RESERVED_VECTORS,
  ];
  if (graph === undefined) return [bytes, ALGORITHMS.indexOf('FLAT'), ...shape, RESERVED_VECTORS];
  const tiers = [ALGORITHMS.indexOf('TIERED'), ALGORITHMS.indexOf('HNSW'), 0];
  return [bytes, ...tiers, ...shape, graph.m, graph.efConstruction, graph.efRuntime];
}

/* A dump holds only the definition of each index. Its contents are made again as the keys load. */

import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import { parseExpression } from '../expressions/parse';
import { LANGUAGES } from '../schema/languages';
import type { Field, Schema } from '../schema/schema';
import { readFields, writeFields } from './fields';
import {
  Bits,
  readChoice,
  readList,
  readName,
  readNumber,
  readOptionalName,
  refuse,
  writeList,
  writeName,
  writeOptionalName,
} from './values';

/** Those of Redis Stack 7.4 and of Redis 8.10. */
const OLDEST_VERSION = 23;
const NEWEST_VERSION = 27;
/** Redis 8.0's, which every later release reads. It is also the first with INDEXALL. */
export const WRITTEN_VERSION = 24;
/** In place of a temporary index's milliseconds. */
const PERMANENT = -1000;

const FLAGS = new Bits({
  positions: 0x1,
  fields: 0x2,
  stopWords: 0x8,
  frequencies: 0x10,
  highlights: 0x40,
  wide: 0x80,
  synonyms: 0x100,
  temporary: 0x200,
  skipsInitialScan: 0x1000,
  // The rest say what some field is like.
  phonetic: 0x400,
  renamed: 0x4000,
  vector: 0x8000,
  suffixTrie: 0x1_0000,
  shape: 0x4_0000,
  omitsEmpty: 0x8_0000,
});

export interface Definition {
  readonly schema: Schema;
  readonly aliases: readonly string[];
}

type Rule = Pick<
  Schema,
  | 'source'
  | 'prefixes'
  | 'filter'
  | 'languageField'
  | 'scoreField'
  | 'payloadField'
  | 'score'
  | 'language'
  | 'indexesAll'
>;

export function readDefinitions(input: FieldReader, version: number): Definition[] {
  if (version < OLDEST_VERSION || version > NEWEST_VERSION) {
    refuse(`is in version ${version} of its format, and only ${OLDEST_VERSION} to ${NEWEST_VERSION} are supported`);
  }
  return readList(input, () => readDefinition(input, version));
}

export function writeDefinition(output: FieldWriter, { schema, aliases }: Definition): void {
  const { stopWords, synonyms, idleSeconds } = schema;
  writeName(output, schema.name);
  writeFlags(output, schema);
  writeFields(output, schema);
  writeRule(output, schema);
  if (stopWords !== undefined) writeList(output, stopWords, (_, word) => output.string(Bytes.of(word)));
  if (synonyms.size > 0) {
    writeList(output, [...synonyms], (_, [term, groups]) => {
      writeName(output, term);
      writeList(output, groups, writeName);
    });
  }
  output.integer(idleSeconds === undefined ? PERMANENT : Math.min(idleSeconds * 1000, Number.MAX_SAFE_INTEGER));
  writeList(output, aliases, writeName);
}

function readDefinition(input: FieldReader, version: number): Definition {
  const name = readName(input);
  const has = FLAGS.read(input);
  const schema: Schema = {
    name,
    keeps: {
      positions: has('positions'),
      highlights: has('highlights'),
      fields: has('fields'),
      frequencies: has('frequencies'),
    },
    isWide: has('wide'),
    skipsInitialScan: has('skipsInitialScan'),
    fields: readFields(input, version),
    ...readRule(input, version),
    stopWords: has('stopWords') ? readList(input, () => input.string().toString()) : undefined,
    synonyms: new Map(has('synonyms') ? readList(input, () => [readName(input), readList(input, readName)]) : []),
    idleSeconds: undefined,
  };
  const idleSeconds = Math.max(0, Math.ceil(readNumber(input) / 1000));
  return { schema: has('temporary') ? { ...schema, idleSeconds } : schema, aliases: readList(input, readName) };
}

function readRule(input: FieldReader, version: number): Rule {
  const source = readName(input).toUpperCase();
  if (source !== 'HASH' && source !== 'JSON') refuse('is on neither hashes nor JSON');
  const prefixes = readList(input, readName);
  const filter = readOptionalName(input);
  // A dump is checked whole before it replaces any data.
  if (filter !== undefined) parseExpression(filter);
  return {
    source,
    prefixes,
    filter,
    languageField: readOptionalName(input),
    scoreField: readOptionalName(input),
    payloadField: readOptionalName(input),
    score: input.double(),
    language: readChoice(input, 'language', LANGUAGES),
    indexesAll: version >= WRITTEN_VERSION && readNumber(input) !== 0,
  };
}

function writeRule(output: FieldWriter, rule: Rule): void {
  writeName(output, rule.source);
  writeList(output, rule.prefixes, writeName);
  for (const name of [rule.filter, rule.languageField, rule.scoreField, rule.payloadField]) {
    writeOptionalName(output, name);
  }
  output.double(rule.score);
  output.integer(LANGUAGES.indexOf(rule.language));
  output.integer(rule.indexesAll ? 1 : 0);
}

function writeFlags(output: FieldWriter, schema: Schema): void {
  const some = (test: (field: Field) => boolean): boolean => schema.fields.some(test);
  FLAGS.write(output, {
    ...schema.keeps,
    stopWords: schema.stopWords !== undefined,
    wide: schema.isWide,
    synonyms: schema.synonyms.size > 0,
    temporary: schema.idleSeconds !== undefined,
    skipsInitialScan: schema.skipsInitialScan,
    phonetic: some((field) => field.type === 'TEXT' && field.isPhonetic),
    renamed: some(({ name, path }) => name !== path),
    vector: some(({ type }) => type === 'VECTOR'),
    suffixTrie: some((field) => field.type === 'TEXT' && field.hasSuffixTrie),
    shape: some(({ type }) => type === 'GEOSHAPE'),
    omitsEmpty: some((field) => (field.type === 'TEXT' || field.type === 'TAG') && !field.indexesEmpty),
  });
}

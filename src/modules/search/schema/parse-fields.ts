import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import { failOption, MISSPELT } from '../execution/arguments';
import { checkPath } from './json-paths';
import { parseVectorSettings } from './parse-vector';
import type { AnyField, Draft, Field, Schema, TagField, TextField } from './schema';

export const MAX_FIELDS = 1024;
export const MAX_TEXT_FIELDS = 128;
/** Without MAXTEXTFIELDS, FT.ALTER can't take an index past this many. */
export const NARROW_TEXT_FIELDS = 32;

const TYPES = ['TEXT', 'TAG', 'NUMERIC', 'GEO', 'GEOSHAPE', 'VECTOR'] as const;
/** Redis uses one algorithm, whichever language is named. */
const MATCHER = /^dm:(en|fr|pt|es)$/;
const BAD_MATCHER =
  'Matcher Format: <2 chars algorithm>:<2 chars language>. Support algorithms: double metaphone (dm). ' +
  'Supported languages: English (en), French (fr), Portuguese (pt) and Spanish (es)';

/** Reads the rest of the request, as fields that would follow those of the schema. It changes nothing. */
export function parseFields(args: Args, schema: Schema): Field[] {
  const { source, fields } = schema;
  const all = [...fields];
  while (!args.done) {
    if (all.length === MAX_FIELDS) fail(`Schema is limited to ${MAX_FIELDS} fields`);
    const field = parseField(args, source, all);
    if (field.type === 'TEXT' && field.textId === MAX_TEXT_FIELDS) {
      fail(`Schema is limited to ${MAX_TEXT_FIELDS} TEXT fields`);
    }
    checkPath(schema, field);
    all.push(field);
  }
  return all.slice(fields.length);
}

export function countTextFields(fields: readonly Field[]): number {
  return fields.filter(({ type }) => type === 'TEXT').length;
}

function parseField(args: Args, source: Schema['source'], earlier: readonly Field[]): Field {
  const path = args.text();
  const name = args.take('AS') ? readValue(args, 'AS') : path;
  if (earlier.some((other) => other.name === name)) fail(`Duplicate field in schema - ${excerpt(name)}`);
  if (args.done) fail(`Field \`${excerpt(name)}\` does not have a type`);
  const type = args.oneOf(TYPES, `Invalid field type for field \`${excerpt(name)}\``);
  const common = { name, path, isSortable: false, isUnnormalized: false, isIndexed: true, indexesMissing: false };
  switch (type) {
    case 'TEXT':
      return withStorage(args, source, parseText(args, common, countTextFields(earlier)));
    case 'TAG':
      return withStorage(args, source, parseTag(args, common, source));
    case 'GEOSHAPE': {
      const coordinates = args.takeOneOf(['FLAT', 'SPHERICAL']) ?? 'SPHERICAL';
      return withStorage(args, source, { ...common, type, coordinates, indexesMissing: args.take('INDEXMISSING') });
    }
    case 'VECTOR':
      return { ...common, type, ...parseVectorSettings(args), indexesMissing: args.take('INDEXMISSING') };
    default:
      return withStorage(args, source, { ...common, type, indexesMissing: args.take('INDEXMISSING') });
  }
}

function parseText(args: Args, common: AnyField, textId: number): TextField {
  const field: Draft<TextField> = {
    ...common,
    type: 'TEXT',
    textId,
    weight: 1,
    isStemmed: true,
    isPhonetic: false,
    indexesEmpty: false,
    hasSuffixTrie: false,
  };
  for (;;) {
    if (args.take('NOSTEM')) field.isStemmed = false;
    else if (args.take('WEIGHT')) field.weight = readWeight(args);
    else if (args.take('PHONETIC')) field.isPhonetic = MATCHER.test(readValue(args, 'PHONETIC')) || fail(BAD_MATCHER);
    else if (!takeWordOption(args, field)) return field;
  }
}

function parseTag(args: Args, common: AnyField, source: Schema['source']): TagField {
  const field: Draft<TagField> = {
    ...common,
    type: 'TAG',
    separator: source === 'JSON' ? '' : ',',
    isCaseSensitive: false,
    indexesEmpty: false,
    hasSuffixTrie: false,
  };
  for (;;) {
    if (args.take('SEPARATOR')) field.separator = readSeparator(args);
    else if (args.take('CASESENSITIVE')) field.isCaseSensitive = true;
    else if (!takeWordOption(args, field)) return field;
  }
}

/** The options that text and tags share. */
function takeWordOption(args: Args, field: Draft<TextField | TagField>): boolean {
  if (args.take('WITHSUFFIXTRIE')) field.hasSuffixTrie = true;
  else if (args.take('INDEXEMPTY')) field.indexesEmpty = true;
  else if (args.take('INDEXMISSING')) field.indexesMissing = true;
  else return false;
  return true;
}

/** SORTABLE and NOINDEX, which come after a type's own options. */
function withStorage(args: Args, source: Schema['source'], field: Draft<Field>): Field {
  const isNeverFolded =
    source === 'JSON' || field.type === 'NUMERIC' || (field.type === 'TAG' && field.isCaseSensitive);
  while (args.takeOneOf(['SORTABLE', 'NOINDEX'])) {
    if (args.previous.is('NOINDEX')) {
      field.isIndexed = false;
    } else {
      field.isSortable = true;
      field.isUnnormalized = args.take('UNF') || isNeverFolded;
    }
  }
  if (field.indexesMissing && !field.isIndexed) {
    fail(`'Field cannot be defined with both \`NOINDEX\` and \`INDEXMISSING\` \`${excerpt(field.name)}\` '`);
  }
  return field;
}

function readValue(args: Args, option: string): string {
  return args.done ? fail(`${option} requires an argument`) : args.text();
}

function readWeight(args: Args): number {
  const weight = args.done ? undefined : parseDouble(args.text());
  return weight !== undefined && Number.isFinite(weight) ? weight : failOption('weight', MISSPELT);
}

function readSeparator(args: Args): string {
  const separator = excerpt(readValue(args, 'SEPARATOR'));
  // Redis leaves the placeholder in.
  if (separator.length !== 1) fail(`Tag separator must be a single character. Got \`%s\`${separator}`);
  return separator;
}

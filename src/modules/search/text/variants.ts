/* A word is also indexed under its stem, its sound and its synonym groups, each with a mark that no token starts with. */

import { fail } from '../../../support/errors';
import type { Schema, TextField } from '../schema/schema';
import { soundOf } from './phonetics.lazy';
import { stemOf } from './stemmer';

export const STEM_MARK = '+';
export const SOUND_MARK = '<';
export const GROUP_MARK = '~';

export function isVariant(term: string): boolean {
  return term[0] === STEM_MARK || term[0] === SOUND_MARK || term[0] === GROUP_MARK;
}

export interface VariantOptions {
  /** The fields to look in, if not all. */
  readonly fields?: readonly TextField[];
  /** The index's own, unless given. */
  readonly language?: string;
  /** The `$phonetic` attribute. */
  readonly isPhonetic?: boolean;
}

export function textFieldsOf(schema: Schema): TextField[] {
  return schema.fields.filter((field) => field.type === 'TEXT');
}

export interface Variant {
  readonly text: string;
  /** The fields to look in, if not all. */
  readonly fields: readonly TextField[] | undefined;
}

export function languageOf(schema: Schema, options: VariantOptions): string {
  return (options.language ?? schema.language).toLowerCase();
}

/** The other terms that a query looks for with a case-folded word, in the order that FT.EXPLAIN shows. */
export function variantsOf(word: string, schema: Schema, options: VariantOptions): Variant[] {
  const { fields, isPhonetic } = options;
  const stemmed = fields?.filter((field) => field.isStemmed);
  // As in Redis, a word that is sought only in NOSTEM fields has no synonyms or sound either.
  if (word === '' || stemmed?.length === 0) return [];
  const hasSounds = (fields ?? schema.fields).some((field) => field.type === 'TEXT' && field.isPhonetic);
  if (isPhonetic !== undefined && !hasSounds) fail('field does not support phonetics');
  const variants = (schema.synonyms.get(word) ?? []).map((group) => ({ text: GROUP_MARK + group, fields }));
  const sound = (isPhonetic ?? hasSounds) ? soundOf(word) : '';
  if (sound !== '') variants.push({ text: SOUND_MARK + sound, fields });
  const stem = stemOf(word, languageOf(schema, options));
  if (stem !== undefined) variants.push({ text: STEM_MARK + stem, fields: stemmed });
  if (stem !== undefined && stem !== word) variants.push({ text: stem, fields: stemmed });
  return variants;
}

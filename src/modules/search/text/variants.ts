/* A word is also indexed under its stem, its sound and its synonym groups, each with a mark that no token starts with. */

import { fail } from '../../../support/errors';
import type { Schema, TextField } from '../schema/schema';
import { soundOf } from './phonetics.lazy';
import { stemOf } from './stemmer';

export const STEM_MARK = '+';
export const SOUND_MARK = '<';
export const GROUP_MARK = '~';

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

/** The other terms that a query looks for with a case-folded word, in the order that FT.EXPLAIN shows. */
export function variantsOf(word: string, schema: Schema, options: VariantOptions): string[] {
  const fields = options.fields ?? textFieldsOf(schema);
  const hasSounds = fields.some((field) => field.isPhonetic);
  if (options.isPhonetic !== undefined && !hasSounds) fail('field does not support phonetics');
  if (word === '') return [];
  const variants = (schema.synonyms.get(word) ?? []).map((group) => GROUP_MARK + group);
  const sound = (options.isPhonetic ?? hasSounds) ? soundOf(word) : '';
  if (sound !== '') variants.push(SOUND_MARK + sound);
  const isStemmed = fields.some((field) => field.isStemmed);
  const stem = isStemmed ? stemOf(word, (options.language ?? schema.language).toLowerCase()) : undefined;
  if (stem !== undefined) variants.push(STEM_MARK + stem);
  if (stem !== undefined && stem !== word) variants.push(stem);
  return variants;
}

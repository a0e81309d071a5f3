import { encodeUtf8 } from '../../../support/bytes';
import type { Field } from '../schema/schema';
import { foldCase } from '../text/folding';
import type { FieldValue } from './field-values';
import { scalarOf } from './loading';
import type { Source } from './source';

export type SortValue = readonly [field: Field, value: string | number];

const SHARP_S = encodeUtf8('ß');

/** What each SORTABLE field keeps of its first value. */
export function sortValuesOf(
  fields: readonly Field[],
  values: readonly (readonly FieldValue[] | undefined)[],
  source: Source,
): SortValue[] {
  const kept: SortValue[] = [];
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at];
    if (!field.isSortable) continue;
    // A place is kept as it was written.
    const value = field.type === 'GEO' ? scalarOf(source.every(field.path) ?? null) : values[at]?.[0];
    if (typeof value === 'number') kept.push([field, value]);
    else if (typeof value === 'string') kept.push([field, isFolded(field) ? foldForSorting(value) : value]);
  }
  return kept;
}

function isFolded(field: Field): boolean {
  return !field.isUnnormalized && (field.type === 'TEXT' || (field.type === 'TAG' && !field.isCaseSensitive));
}

function foldForSorting(text: string): string {
  return foldCase(text).replaceAll(SHARP_S, 'ss');
}

import { decodeUtf8, encodeUtf8 } from '../../../support/bytes';
import type { Field } from '../schema/schema';
import type { FieldValue } from './field-values';

/** What a SORTABLE field keeps of its first value. */
export function sortValueOf(field: Field, value: FieldValue | undefined): string | number | undefined {
  if (field.type === 'GEO') return (value as readonly number[] | undefined)?.join(',');
  if (typeof value !== 'string') return typeof value === 'number' ? value : undefined;
  const keepsCase = field.isUnnormalized || (field.type === 'TAG' && field.isCaseSensitive);
  return keepsCase ? value : encodeUtf8(decodeUtf8(value).toLowerCase());
}

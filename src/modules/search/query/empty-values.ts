import { fail } from '../../../support/errors';
import type { Query } from './syntax';
import { type Fields, fieldsOf, partsOf } from './tree';

/** Refuses a search for the empty string in fields that don't index it. */
export function checkEmptyValues(query: Query, outer?: Fields): void {
  const fields = fieldsOf(query, outer);
  const isRefused =
    query.kind === 'tags'
      ? !query.field.indexesEmpty && query.tags.some(isEmptyWord)
      : isEmptyWord(query) && fields?.every((field) => !field.indexesEmpty);
  if (isRefused) fail('Use `INDEXEMPTY` in field creation in order to index and query for empty strings');
  for (const part of partsOf(query)) checkEmptyValues(part, fields);
}

function isEmptyWord(query: Query): boolean {
  return query.kind === 'term' && query.text === '';
}

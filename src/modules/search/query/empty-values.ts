import { fail } from '../../../support/errors';
import type { TextField } from '../schema/schema';
import type { Query } from './syntax';

const NEEDS_INDEXEMPTY = 'Use `INDEXEMPTY` in field creation in order to index and query for empty strings';

/** Refuses a search for the empty string in fields that don't index it. */
export function checkEmptyValues(query: Query, outerFields?: readonly TextField[]): void {
  const fields = query.fields ?? outerFields;
  switch (query.kind) {
    case 'term':
      if (query.text === '' && fields?.every((field) => !field.indexesEmpty)) fail(NEEDS_INDEXEMPTY);
      break;
    case 'tags':
      if (!query.field.indexesEmpty && query.tags.some((tag) => tag.kind === 'term' && tag.text === '')) {
        fail(NEEDS_INDEXEMPTY);
      }
      break;
    case 'all':
    case 'any':
      for (const part of query.parts) checkEmptyValues(part, fields);
      break;
    case 'not':
    case 'optional':
      checkEmptyValues(query.part, fields);
      break;
    case 'nearest':
      if (query.among !== undefined) checkEmptyValues(query.among, fields);
  }
}

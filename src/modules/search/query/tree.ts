import type { TextField } from '../schema/schema';
import type { Query } from './syntax';

/** The text fields that a word may be in. Undefined stands for all. */
export type Fields = readonly TextField[] | undefined;

/** A node's own fields, narrowed by those of the nodes above it. */
export function fieldsOf({ fields }: Query, outer: Fields): Fields {
  return fields?.filter((field) => outer?.includes(field) ?? true) ?? outer;
}

export function partsOf(query: Query): readonly Query[] {
  if ('parts' in query) return query.parts;
  if ('part' in query) return [query.part];
  return query.kind === 'nearest' && query.among !== undefined ? [query.among] : [];
}

import { excerpt, fail } from '../../../support/errors';
import { parsePathIfValid } from '../../json/path/parse';
import type { Path } from '../../json/path/syntax';
import type { Field, Schema } from './schema';

/** Search, unlike the JSON commands, takes only paths that begin with `$`. Any other matches nothing. */
export function parseSearchPath(text: string): Path | undefined {
  return text.startsWith('$') ? parsePathIfValid(text) : undefined;
}

/** Redis looks at a path in advance only for vectors, and for text that is named with AS and has positions. */
export function checkPath({ name, source, keeps }: Schema, field: Field): void {
  const hasPositions = field.type === 'TEXT' && field.isIndexed && keeps.positions;
  const isChecked = field.type === 'VECTOR' || (hasPositions && field.name !== field.path);
  if (source === 'JSON' && isChecked && parseSearchPath(field.path) === undefined) {
    fail(`Invalid JSONPath '${excerpt(field.path)}' in attribute '${excerpt(field.name)}' in index '${excerpt(name)}'`);
  }
}

import { encodeUtf8 } from '../support/bytes';
import { quoteWord } from '../support/split-words';
import { SPELLINGS } from './catalog';

/** Longer than any setting's name, so comparing more than this can't help. */
const LONGEST_COMPARED = 64;

/** One line about a name that isn't a setting, with the nearest one if it could be a typo. */
export function describeUnknownSetting(name: string): string {
  const typed = name.slice(0, LONGEST_COMPARED).toLowerCase();
  let nearest: string | undefined;
  let least = Math.floor(typed.length / 2) + 1;
  for (const spelling of SPELLINGS.keys()) {
    const distance = editDistance(typed, spelling);
    if (distance < least) [nearest, least] = [spelling, distance];
  }
  return `unknown setting ${quoteWord(encodeUtf8(name))}${nearest ? `; did you mean "${nearest}"?` : ''}`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 0; line < from.length; line++) {
    const row = [line + 1];
    for (let column = 0; column < to.length; column++) {
      const substitution = above[column] + (from[line] === to[column] ? 0 : 1);
      row.push(Math.min(substitution, above[column + 1] + 1, row[column] + 1));
    }
    above = row;
  }
  return above[to.length];
}

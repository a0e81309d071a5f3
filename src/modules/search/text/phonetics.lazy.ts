import { doubleMetaphone } from 'double-metaphone';

const CODE_LENGTH = 4;
/** The code is settled long before this, and the library's time grows faster than the word. */
const MAX_LETTERS = 64;

/** The primary Double Metaphone code, which is empty for a word with no sound. */
export function soundOf(word: string): string {
  return doubleMetaphone(word.slice(0, MAX_LETTERS).replace(/[\x80-\xff]/g, '?'))[0].slice(0, CODE_LENGTH);
}

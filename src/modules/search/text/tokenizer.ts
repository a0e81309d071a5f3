import { foldCase } from './folding';

/** What a byte asks of the tokenizer. Most ask nothing. */
const SEPARATES = 1;
const NEEDS_FOLDING = 2;
const NEEDS_REMOVING = 4;

const BACKSLASH = 0x5c;
const ROLES = Uint8Array.from({ length: 256 }, (_, byte) => {
  if ('\t !"#$%&\'()*+,-./:;<=>?@[]^`{|}~'.includes(String.fromCharCode(byte))) return SEPARATES;
  if (byte < 0x20 || byte === 0x7f || byte === BACKSLASH) return NEEDS_REMOVING;
  return byte > 0x7f || (byte >= 0x41 && byte <= 0x5a) ? NEEDS_FOLDING : 0;
});

export function isSeparator(byte: number): boolean {
  return ROLES[byte] === SEPARATES;
}

export interface Tokens {
  /** Unescaped and case-folded. */
  readonly word: string;
  /** Where the word is in the text. */
  readonly start: number;
  readonly end: number;
  /** Moves to the next word, if there is one. */
  next(): boolean;
}

/**
 * Walks the words of a text, and passes over stop words. As in Redis, a NUL ends the text, and a control character,
 * even a line break, is dropped from a word and doesn't end it.
 */
export class Tokenizer implements Tokens {
  word = '';
  start = 0;
  end = -1;
  private readonly length: number;

  constructor(
    private readonly text: string,
    private readonly stopWords: ReadonlySet<string>,
  ) {
    const nul = text.indexOf('\0');
    this.length = nul < 0 ? text.length : nul;
  }

  next(): boolean {
    const { text, length } = this;
    for (let start = this.end + 1, end = start; start < length; start = ++end) {
      let needs = 0;
      for (; end < length; end++) {
        const byte = text.charCodeAt(end);
        if (ROLES[byte] === SEPARATES) break;
        needs |= ROLES[byte];
        if (byte === BACKSLASH && end + 1 < length) {
          end++;
          needs |= NEEDS_FOLDING;
        }
      }
      let word = text.slice(start, end);
      if (needs & NEEDS_REMOVING) word = unescaped(word);
      if (needs & NEEDS_FOLDING) word = foldCase(word);
      if (word === '' || this.stopWords.has(word)) continue;
      this.word = word;
      this.start = start;
      this.end = end;
      return true;
    }
    return false;
  }
}

function unescaped(word: string): string {
  return word.replace(/\\([\\ \t])|[^ -[\]-~\x80-\xff]/g, '$1');
}

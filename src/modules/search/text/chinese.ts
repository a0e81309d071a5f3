/* Chinese has no spaces, so its words are found with a dictionary: ICU's, which Node carries. */

import { once } from '../../../support/once';
import { decoded } from './folding';
import type { Tokenizer, Tokens } from './tokenizer';

/** The segmenter's time grows with the square of a text's length, so it is given a clause at a time, and no more. */
const CLAUSES = /[^\p{P}\p{Z}]{1,500}|[\p{P}\p{Z}]/gu;

const segmenter = once(() => new Intl.Segmenter('zh', { granularity: 'word' }));

/** The words in a token, each with its offset in bytes. */
export function* chineseWordsOf(token: string): Generator<[word: string, offset: number]> {
  const characters = decoded(token);
  if (characters === undefined || characters === token) return yield [token, 0];
  let offset = 0;
  for (const [clause] of characters.matchAll(CLAUSES)) {
    for (const { segment, isWordLike } of segmenter().segment(clause)) {
      const word = Buffer.from(segment).toString('latin1');
      if (isWordLike) yield [word, offset];
      offset += word.length;
    }
  }
}

export class ChineseTokenizer implements Tokens {
  word = '';
  start = 0;
  end = 0;
  private words: Iterator<[word: string, offset: number]> = [][Symbol.iterator]();

  constructor(private readonly tokens: Tokenizer) {}

  next(): boolean {
    const { tokens } = this;
    let step = this.words.next();
    for (; step.done; step = this.words.next()) {
      if (!tokens.next()) return false;
      this.words = chineseWordsOf(tokens.word);
    }
    const [word, offset] = step.value;
    this.word = word;
    this.start = Math.min(tokens.start + offset, tokens.end);
    this.end =
      offset + word.length === tokens.word.length ? tokens.end : Math.min(this.start + word.length, tokens.end);
    return true;
  }
}

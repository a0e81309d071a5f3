import { ChineseTokenizer } from './chinese';
import { Tokenizer, type Tokens } from './tokenizer';

/** The words of a text, as a document in that language is indexed by them. */
export function tokensOf(text: string, stopWords: ReadonlySet<string>, language: string): Tokens {
  const tokens = new Tokenizer(text, stopWords);
  return language === 'chinese' ? new ChineseTokenizer(tokens) : tokens;
}

import { Bytes, upperAscii } from '../support/bytes';
import { fail, NOT_A_FLOAT, NOT_AN_INTEGER, SYNTAX_ERROR } from '../support/errors';
import { parseDouble } from '../support/numbers/double';
import { type Int64, parseInt64 } from '../support/numbers/int64';

/** No keyword is longer, so a longer word isn't worth turning into a string. */
const LONGEST_KEYWORD = 32;
/** Roughly what one word takes on the heap, besides its bytes. */
export const WORD_OVERHEAD = 56;

/**
 * A request's words, and a cursor over them that starts after the command's name. Reading past the end is a syntax
 * error. The words are windows on the connection's input, valid until the command returns: `clone` what you keep.
 */
export class Args {
  /** The index of the next word; the command's name is word 0. */
  position = 0;

  /** Only the first `count` words belong to the request, so that a parser can reuse the rest. */
  constructor(
    readonly words: Bytes[],
    public count = words.length,
  ) {}

  static of(words: readonly string[]): Args {
    return new Args(words.map(Bytes.of));
  }

  get remaining(): number {
    return this.count - this.position;
  }

  get done(): boolean {
    return this.position >= this.count;
  }

  next(): Bytes {
    if (this.position >= this.count) fail(SYNTAX_ERROR);
    return this.words[this.position++];
  }

  /** The word just read. */
  get previous(): Bytes {
    return this.words[this.position - 1];
  }

  text(): string {
    return this.next().toString();
  }

  /** The next word in upper case, to `switch` on. */
  keyword(): string {
    const word = this.next();
    return word.length > LONGEST_KEYWORD ? '' : upperAscii(word.toString());
  }

  /** Consumes the next word if it is this upper-case keyword, in any case. */
  take(keyword: string): boolean {
    if (this.position >= this.count || !this.words[this.position].is(keyword)) return false;
    this.position++;
    return true;
  }

  /** Consumes the next word if it is one of these keywords. Unlike `keyword`, it allocates nothing. */
  takeOneOf<Keyword extends string>(keywords: readonly Keyword[]): Keyword | undefined {
    for (let index = 0; index < keywords.length; index++) {
      if (this.take(keywords[index])) return keywords[index];
    }
    return undefined;
  }

  oneOf<Keyword extends string>(keywords: readonly Keyword[], error = SYNTAX_ERROR): Keyword {
    return this.takeOneOf(keywords) ?? fail(error);
  }

  int64(error = NOT_AN_INTEGER): Int64 {
    return parseInt64(this.next()) ?? fail(error);
  }

  /** Any 64-bit integer, rounded beyond 2^53: right for counts and indexes, where that far out is all the same. */
  integer(error = NOT_AN_INTEGER): number {
    return Number(this.int64(error));
  }

  /** A given `error` covers both a word that isn't an integer and one that is out of range. */
  integerBetween(min: Int64, max: Int64, error?: string): number {
    const value = this.int64(error);
    if (value < min || value > max) fail(error ?? `ERR value is out of range, value must between ${min} and ${max}`);
    return Number(value);
  }

  double(error = NOT_A_FLOAT): number {
    const word = this.next();
    // Most scores are whole, and reading those makes no string.
    return Number(parseInt64(word) ?? parseDouble(word.toString()) ?? fail(error));
  }

  /** The next `count` words, or all that are left. */
  rest(count = this.remaining): Bytes[] {
    if (count > this.remaining) fail(SYNTAX_ERROR);
    this.position += count;
    return this.words.slice(this.position - count, this.position);
  }

  restAsText(): string[] {
    const texts: string[] = [];
    while (!this.done) texts.push(this.text());
    return texts;
  }

  /** Rejects leftovers. */
  end(error = SYNTAX_ERROR): void {
    if (!this.done) fail(error);
  }

  /** Every word, the command's name included. */
  toStrings(): string[] {
    return this.words.slice(0, this.count).map(String);
  }

  /** A copy that outlives the connection's input buffer. */
  clone(): Args {
    const words = this.words.slice(0, this.count);
    const buffer = Buffer.allocUnsafe(words.reduce((sum, word) => sum + word.length, 0));
    let end = 0;
    return new Args(
      words.map((word) => {
        word.copyTo(buffer, end);
        end += word.length;
        return new Bytes(buffer, end - word.length, end);
      }),
    );
  }
}

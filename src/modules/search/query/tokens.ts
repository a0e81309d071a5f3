import { excerpt, fail } from '../../../support/errors';
import { endOfQuoted, endOfWord } from './characters';

type Sign = '(' | ')' | '[' | ']' | '{' | '}' | '|' | '-' | '~' | '%' | '*' | ':' | ';' | '"' | '=>';
type Affix = 'prefix' | 'suffix' | 'infix';
/** Only dialect 1 tells stop words from others, and only the later ones have `quoted`, `wildcard` and `comparison`. */
type Wordy = 'word' | 'stop word' | 'number' | 'quoted' | 'wildcard' | 'field' | 'parameter' | 'comparison';
export type TokenKind = Sign | Affix | Wordy | 'end';

export interface Token {
  readonly kind: TokenKind;
  /** Without its quotes, stars, `@` or `$`, but still escaped. A sign keeps the text before it, which errors quote. */
  readonly text: string;
  readonly offset: number;
  /** For an affix or a wildcard: its text names a parameter. */
  readonly isParameter?: boolean;
  /** For a comparison: `<`, `!=` and so on. */
  readonly operator?: string;
}

const SIGNS: ReadonlySet<string> = new Set('()[]{}|-~%*:;"');
const FIRST_DIALECT_NUMBER = /-?\d+(?:\.\d+)?(?:[eE]-?\d+)?|[+-]?inf/y;
const NUMBER = /[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf)/iy;
const COMPARISON = /\s*([<>]=?|[=!]=)/y;

function isSign(character: string): character is Sign {
  return SIGNS.has(character);
}

export function failAt(token: Token, fault: string): never {
  fail(`${fault} at offset ${token.offset} near ${excerpt(token.text)}`);
}

/** Reads a query a token at a time. The longest token wins, and a character that starts none only separates. */
export class Tokens {
  next: Token = { kind: 'end', text: '', offset: 0 };
  private at = 0;

  constructor(
    private readonly text: string,
    readonly isFirstDialect: boolean,
    private readonly isStopWord: (word: string) => boolean,
  ) {
    this.take();
  }

  take(): Token {
    const taken = this.next;
    let next = taken.kind === 'field' ? this.readComparison() : undefined;
    while (next === undefined && this.at < this.text.length) next = this.read();
    this.next = next ?? { kind: 'end', text: taken.text, offset: taken.offset };
    return taken;
  }

  sees(...kinds: TokenKind[]): boolean {
    return kinds.includes(this.next.kind);
  }

  /** Whether the query is a `*`, which the later dialects allow in parentheses. It is asked before any token is taken. */
  seesLoneStar(): boolean {
    const ahead = new Tokens(this.text, this.isFirstDialect, this.isStopWord);
    while (!this.isFirstDialect && ahead.sees('(')) ahead.take();
    return ahead.sees('*');
  }

  skip(kind: TokenKind): boolean {
    const isThere = this.next.kind === kind;
    if (isThere) this.take();
    return isThere;
  }

  expect(...kinds: TokenKind[]): Token {
    return kinds.includes(this.next.kind) ? this.take() : this.refuse();
  }

  refuse(): never {
    failAt(this.next, 'Syntax error');
  }

  private readComparison(): Token | undefined {
    COMPARISON.lastIndex = this.at;
    const operator = this.isFirstDialect ? undefined : COMPARISON.exec(this.text)?.[1];
    if (operator === undefined) return undefined;
    this.at = COMPARISON.lastIndex;
    return { ...this.next, kind: 'comparison', operator };
  }

  private read(): Token | undefined {
    const { text, at } = this;
    const character = text.charAt(at);
    const token = this.readAffix() ?? this.readQuoted() ?? this.readName() ?? this.readWord();
    if (token !== undefined) return token;
    if (text.startsWith('=>', at)) return this.emit('=>', text.slice(at + 1, at + 3), at + 2);
    if (isSign(character)) return this.emit(character, this.next.text, at + 1);
    this.at++;
    return undefined;
  }

  private readAffix(): Token | undefined {
    const { text, at } = this;
    const isOpenAtStart = text[at] === '*';
    const start = isOpenAtStart ? at + 1 : at;
    const isParameter = text[start] === '$';
    const quotedEnd = this.isFirstDialect ? start : endOfQuoted(text, start);
    const isQuoted = quotedEnd > start + 2;
    const from = isParameter || isQuoted ? start + 1 : start;
    const end = isQuoted ? quotedEnd : isParameter ? endOfWord(text, from) : this.endOfWordOrNumber(from);
    const isOpenAtEnd = text[end] === '*';
    if (end === from || !(isOpenAtStart || isOpenAtEnd)) return undefined;
    const kind = isOpenAtStart ? (isOpenAtEnd ? 'infix' : 'suffix') : 'prefix';
    return { ...this.emit(kind, text.slice(from, isQuoted ? end - 1 : end), isOpenAtEnd ? end + 1 : end), isParameter };
  }

  private readQuoted(): Token | undefined {
    const { text, at } = this;
    if (this.isFirstDialect) return undefined;
    const isWildcard = text[at] === 'w';
    const start = isWildcard ? at + 1 : at;
    const end = endOfQuoted(text, start);
    if (end === start) return undefined;
    const inside = text.slice(start + 1, end - 1);
    if (!isWildcard) return this.emit('quoted', inside, end);
    if (inside === '') return undefined;
    const isParameter = inside.startsWith('$');
    return { ...this.emit('wildcard', isParameter ? inside.slice(1) : inside, end, at + 2), isParameter };
  }

  private readName(): Token | undefined {
    const { text, at } = this;
    if (text[at] !== '@' && text[at] !== '$') return undefined;
    const end = endOfWord(text, at + 1);
    if (end === at + 1) return undefined;
    return this.emit(text[at] === '@' ? 'field' : 'parameter', text.slice(at + 1, end), end);
  }

  private readWord(): Token | undefined {
    const { text, at } = this;
    const end = this.endOfWordOrNumber(at);
    if (end === at) return undefined;
    const word = text.slice(at, end);
    if (end === this.endOfNumber(at)) return this.emit('number', word, end);
    return this.emit(this.isFirstDialect && this.isStopWord(word) ? 'stop word' : 'word', word, end);
  }

  private endOfWordOrNumber(start: number): number {
    return Math.max(endOfWord(this.text, start), this.endOfNumber(start));
  }

  private endOfNumber(start: number): number {
    const pattern = this.isFirstDialect ? FIRST_DIALECT_NUMBER : NUMBER;
    pattern.lastIndex = start;
    return pattern.test(this.text) ? pattern.lastIndex : start;
  }

  private emit(kind: TokenKind, text: string, end: number, offset = this.at): Token {
    this.at = end;
    return { kind, text, offset };
  }
}

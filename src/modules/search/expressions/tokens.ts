import { fail } from '../../../support/errors';

type Kind = 'number' | 'string' | 'property' | 'name' | 'mark' | 'end';

const MARK = /[=!<>]=|&&|\|\||[-+*/%^<>!(),]/y;
const NUMBER = /[+-]inf|[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NAME = /[a-zA-Z]\w*/y;
const PUNCTUATION_OR_SPACE = /[\t-\r -/:-@[-`{-~]/;
const ESCAPE = /\\([\t-\r -/:-@[-`{-~])/g;

/** Reads an expression a token at a time. As in Redis, a byte that begins no token is passed over. */
export class Tokens {
  kind: Kind = 'mark';
  text = '';
  /** The last number, string or name, which a syntax error quotes. */
  private lastWord = '';
  private start = 0;
  private end = 0;
  /** Quotes found to have no partner, so that many of them don't each search the rest of the text. */
  private unclosed = '';

  constructor(private readonly source: string) {
    this.advance();
  }

  advance(): void {
    const followsOperand = this.kind !== 'mark' || this.text === ')';
    for (let at = this.end; at < this.source.length; at++) {
      if (!this.read(at, followsOperand)) continue;
      this.start = at;
      if (this.kind !== 'mark') this.lastWord = this.text;
      return;
    }
    this.kind = 'end';
  }

  take(mark: string): boolean {
    if (this.kind !== 'mark' || this.text !== mark) return false;
    this.advance();
    return true;
  }

  refuse(): never {
    fail(`Syntax error at offset ${this.start} near '${this.lastWord}'`);
  }

  private read(at: number, followsOperand: boolean): boolean {
    const first = this.source[at];
    if (first === '@') return this.readProperty(at);
    if (first === '"' || first === "'") return this.readString(at, first);
    // In `@a-1` the sign is an operator.
    if (followsOperand && this.match('mark', MARK, at)) return true;
    return this.match('number', NUMBER, at) || this.match('name', NAME, at) || this.match('mark', MARK, at);
  }

  private match(kind: Kind, pattern: RegExp, at: number): boolean {
    pattern.lastIndex = at;
    const text = pattern.exec(this.source)?.[0];
    return text !== undefined && this.found(kind, text, at + text.length);
  }

  private readProperty(at: number): boolean {
    const { source } = this;
    let end = at + 1;
    for (; end < source.length; end++) {
      const byte = source[end];
      if (byte === '\\' && PUNCTUATION_OR_SPACE.test(source[end + 1] ?? '')) end++;
      else if (!/[\w\x80-\xff]/.test(byte)) break;
    }
    return end > at + 1 && this.found('property', source.slice(at + 1, end), end);
  }

  private readString(at: number, quote: string): boolean {
    const { source } = this;
    if (this.unclosed.includes(quote)) return false;
    for (let end = at + 1; end < source.length; end += source[end] === '\\' ? 2 : 1) {
      if (source[end] === quote) return this.found('string', source.slice(at + 1, end).replace(ESCAPE, '$1'), end + 1);
    }
    this.unclosed += quote;
    return false;
  }

  private found(kind: Kind, text: string, end: number): true {
    this.kind = kind;
    this.text = text;
    this.end = end;
    return true;
  }
}

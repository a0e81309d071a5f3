/*
 * Checks JSON and makes it canonical (see scan.ts), in one pass that builds no values.
 *
 * Input that is canonical already is left where it is, as a run that is copied only when something after it has to be
 * dropped or respelled. So compact text is never copied at all.
 *
 * Errors have the words and the places that Redis gives them. A place is the count of bytes read when the fault showed.
 */
import { isUtf8 } from 'node:buffer';
import { type Bytes, encodeUtf8, textOf } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { Int32List } from '../../../support/int32-list';
import { INT64_MIN } from '../../../support/numbers/int64';
import { hashName, mergeRepeats, repeatedHashes } from './repeats';
import { ESCAPED, escapeOf, formatFloat, LETTER_U, needsEscape, SAFE_DIGITS, SPACE } from './scalars';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  DOT,
  LETTER_E,
  LETTER_F,
  LETTER_N,
  LETTER_T,
  MINUS,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  ZERO,
} from './scan';
import { TextBuffer } from './text-buffer';

/** How deep a value in a command may nest, as in Redis. */
export const MAX_VALUE_DEPTH = 127;
export const NOT_UTF8 = "Couldn't parse as UTF-8 string";

const END = -1;
const TAB = 0x09;
const NEWLINE = 0x0a;
const RETURN = 0x0d;
const PLUS = 0x2b;
const LOWER_CASE_BIT = 0x20;
const UINT64_MAX = 2n ** 64n - 1n;
/** A float with more zeros after its point is printed with an exponent. */
const MAX_LEADING_ZEROS = 4;

/** The hashes of the names in the objects that are open. */
const nameHashes = new Int32List();

/** The canonical text of a value, which may be a window on `input`. `errorPrefix` goes before a syntax error. */
export function parseJson(input: Bytes, errorPrefix = '', maxDepth = MAX_VALUE_DEPTH): Bytes {
  if (!isUtf8(input.view())) fail(NOT_UTF8);
  if (nameHashes.length > 0) nameHashes.clear();
  return new Parser(input, errorPrefix).parse(maxDepth);
}

class Parser {
  private readonly buffer: Buffer;
  private readonly end: number;
  private readonly output: TextBuffer;
  private at: number;
  /** The input from here to `at` is canonical, and not yet in the output. */
  private run: number;

  constructor(
    private readonly input: Bytes,
    private readonly errorPrefix: string,
  ) {
    this.buffer = input.buffer;
    this.end = input.end;
    this.output = new TextBuffer(input.length);
    this.at = this.run = input.start;
  }

  parse(maxDepth: number): Bytes {
    this.value(maxDepth);
    if (this.nextToken() !== END) this.failAhead('trailing characters');
    return this.run === this.input.start ? this.input : this.flush().from();
  }

  private value(depthLeft: number): void {
    const byte = this.nextToken();
    if (byte === QUOTE) this.string();
    else if (isDigit(byte) || byte === MINUS) this.number();
    else if (byte === OPEN_OBJECT) this.object(depthLeft);
    else if (byte === OPEN_ARRAY) this.array(depthLeft);
    else if (byte === LETTER_T) this.word('true');
    else if (byte === LETTER_F) this.word('false');
    else if (byte === LETTER_N) this.word('null');
    else this.failAhead(byte === END ? 'EOF while parsing a value' : 'expected value');
  }

  private array(depthLeft: number): void {
    if (!this.enter(depthLeft, CLOSE_ARRAY, 'a list')) return;
    do this.value(depthLeft - 1);
    while (this.continues(CLOSE_ARRAY, 'a list'));
  }

  private object(depthLeft: number): void {
    const start = this.output.length + this.at - this.run;
    if (!this.enter(depthLeft, CLOSE_OBJECT, 'an object')) return;
    const firstName = nameHashes.length;
    do {
      this.name();
      const byte = this.nextToken();
      if (byte !== COLON) this.failAhead(byte === END ? 'EOF while parsing an object' : 'expected `:`');
      this.at++;
      this.value(depthLeft - 1);
    } while (this.continues(CLOSE_OBJECT, 'an object'));
    const suspects = repeatedHashes(nameHashes, firstName);
    nameHashes.length = firstName;
    if (suspects === undefined) return;
    const merged = mergeRepeats(this.flush().from(start), suspects);
    this.output.length = start;
    this.output.bytes(merged);
  }

  /** Passes an opening bracket, and says whether anything comes before its pair. */
  private enter(depthLeft: number, close: number, what: string): boolean {
    if (depthLeft === 0) this.failAhead('recursion limit exceeded');
    this.at++;
    const byte = this.nextToken();
    if (byte === END) this.failAhead(`EOF while parsing ${what}`);
    if (byte === close) this.at++;
    return byte !== close;
  }

  /** Passes what follows an element or a member, and says whether another comes. */
  private continues(close: number, what: string): boolean {
    const byte = this.nextToken();
    if (byte !== COMMA && byte !== close) {
      this.failAhead(
        byte === END ? `EOF while parsing ${what}` : `expected \`,\` or \`${String.fromCharCode(close)}\``,
      );
    }
    this.at++;
    if (byte === COMMA && this.nextToken() === close) this.failAhead('trailing comma');
    return byte === COMMA;
  }

  private name(): void {
    const byte = this.peek();
    if (byte !== QUOTE) this.failAhead(byte === END ? 'EOF while parsing a value' : 'key must be a string');
    const { at, run, output } = this;
    const startInOutput = output.length + at - run;
    this.string();
    if (this.run === run) nameHashes.push(hashName(this.buffer, at, this.at));
    else nameHashes.push(hashName(this.flush().buffer, startInOutput, output.length));
  }

  private string(): void {
    const { buffer, end } = this;
    for (let at = this.at + 1; ; at = this.at) {
      while (at < end && !needsEscape(buffer[at])) at++;
      this.at = at;
      const byte = this.takeInString();
      if (byte === QUOTE) return;
      if (byte !== BACKSLASH) this.fail('control character (\\u0000-\\u001F) found while parsing a string');
      const code = this.escape();
      // Of the short escapes, only that of the slash isn't canonical.
      if (!needsEscape(code)) this.respell(at, encodeUtf8(String.fromCodePoint(code)));
      else if (buffer[at + 1] === LETTER_U) this.respell(at, escapeOf(code));
    }
  }

  /** Reads what follows a backslash, and gives its code point. */
  private escape(): number {
    const letter = this.takeInString();
    if (letter !== LETTER_U) return (ESCAPED[String.fromCharCode(letter)] ?? this.fail('invalid escape')).charCodeAt(0);
    const first = this.hexDigits();
    if (first < 0xd800 || first > 0xdfff) return first;
    if (first < 0xdc00) {
      if (this.takeInString() !== BACKSLASH || this.takeInString() !== LETTER_U) {
        this.fail('unexpected end of hex escape');
      }
      const second = this.hexDigits();
      if (second >= 0xdc00 && second <= 0xdfff) return 0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00);
    }
    return this.fail('lone leading surrogate in hex escape');
  }

  private hexDigits(): number {
    for (let left = 4; left > 0; left--) this.takeInString();
    const digits = textOf(this.buffer, this.at - 4, this.at);
    return /^[\da-f]{4}$/i.test(digits) ? Number.parseInt(digits, 16) : this.fail('invalid escape');
  }

  private takeInString(): number {
    return this.at < this.end ? this.buffer[this.at++] : this.fail('EOF while parsing a string');
  }

  private number(): void {
    const { buffer, at: start } = this;
    if (buffer[start] === MINUS) this.at++;
    const first = this.at;
    this.digits();
    const point = this.at;
    if (buffer[first] === ZERO && point > first + 1) this.fail('invalid number', first + 2);
    if (this.peek() === DOT) {
      this.at++;
      this.digits();
    }
    if ((this.peek() | LOWER_CASE_BIT) === LETTER_E) {
      this.at++;
      if (this.peek() === PLUS || this.peek() === MINUS) this.at++;
      this.digits();
    } else if (this.at === point ? this.isInteger(start, first) : this.isCanonicalFloat(first, point)) {
      return;
    }
    const text = textOf(buffer, start, this.at);
    const value = Number(text);
    if (!Number.isFinite(value)) this.fail('number out of range');
    const canonical = formatFloat(value);
    if (canonical !== text) this.respell(start, canonical);
  }

  private digits(): void {
    const { buffer, end } = this;
    let { at } = this;
    while (at < end && isDigit(buffer[at])) at++;
    if (at === this.at) this.failAhead(at === end ? 'EOF while parsing a value' : 'invalid number');
    this.at = at;
  }

  /** A whole number is a float if it is `-0`, or fits 64 bits neither with a sign nor without. */
  private isInteger(start: number, firstDigit: number): boolean {
    const digits = this.at - firstDigit;
    if (digits <= 18) return start === firstDigit || this.buffer[firstDigit] !== ZERO;
    if (digits > 20) return false;
    const value = BigInt(textOf(this.buffer, start, this.at));
    return value >= INT64_MIN && value <= UINT64_MAX;
  }

  /** Spares most floats the trip through a double. It may say no to one that is canonical. */
  private isCanonicalFloat(firstDigit: number, point: number): boolean {
    const { buffer, at: end } = this;
    if (end - firstDigit - 1 > SAFE_DIGITS) return false;
    if (buffer[end - 1] === ZERO) return end === point + 2;
    let zeros = 0;
    while (buffer[point + 1 + zeros] === ZERO) zeros++;
    return buffer[firstDigit] !== ZERO || zeros <= MAX_LEADING_ZEROS;
  }

  private word(word: string): void {
    for (let index = 0; index < word.length; index++, this.at++) {
      const byte = this.peek();
      if (byte === END) this.fail('EOF while parsing a value');
      if (byte !== word.charCodeAt(index)) this.failAhead('expected ident');
    }
  }

  private peek(): number {
    return this.at < this.end ? this.buffer[this.at] : END;
  }

  /** Drops any spaces, and gives the byte after them without passing it. */
  private nextToken(): number {
    const byte = this.peek();
    if (byte > SPACE || !isSpace(byte)) return byte;
    this.flush();
    while (isSpace(this.peek())) this.at++;
    this.run = this.at;
    return this.peek();
  }

  /** Puts `text` in place of the input from `start` on. */
  private respell(start: number, text: string): void {
    this.output.range(this.buffer, this.run, start).text(text);
    this.run = this.at;
  }

  private flush(): TextBuffer {
    this.output.range(this.buffer, this.run, this.at);
    this.run = this.at;
    return this.output;
  }

  /** For a fault in the byte that is about to be read. */
  private failAhead(problem: string): never {
    return this.fail(problem, Math.min(this.at + 1, this.end));
  }

  private fail(problem: string, place = this.at): never {
    let line = 1;
    let lineStart = this.input.start;
    for (let at = lineStart; at < place; at++) {
      if (this.buffer[at] !== NEWLINE) continue;
      line++;
      lineStart = at + 1;
    }
    return fail(`${this.errorPrefix}${problem} at line ${line} column ${place - lineStart}`);
  }
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

function isSpace(byte: number): boolean {
  return byte === SPACE || byte === NEWLINE || byte === TAB || byte === RETURN;
}

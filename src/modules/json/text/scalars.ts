import { Bytes, textOf } from '../../../support/bytes';
import { BACKSLASH, QUOTE } from './scan';
import { TextBuffer } from './text-buffer';

/** The letter that follows a backslash, and the character that the two stand for. */
export const ESCAPED: Readonly<Partial<Record<string, string>>> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
};

export const SPACE = 0x20;
export const LETTER_U = 0x75;
/** Any number of this many digits survives a trip through a double. */
export const SAFE_DIGITS = 15;

export function needsEscape(code: number): boolean {
  return code < SPACE || code === QUOTE || code === BACKSLASH;
}

/** The canonical spelling of a character that needs an escape, which happens to be JavaScript's. */
export function escapeOf(code: number): string {
  return JSON.stringify(String.fromCharCode(code)).slice(1, -1);
}

/** The canonical text of a string, given as its UTF-8 bytes. */
export function quote(bytes: string): Bytes {
  const output = new TextBuffer(bytes.length + 2).byte(QUOTE);
  for (let at = 0; at < bytes.length; at++) {
    const code = bytes.charCodeAt(at);
    if (needsEscape(code)) output.text(escapeOf(code));
    else output.byte(code);
  }
  return output.byte(QUOTE).from();
}

/** The UTF-8 bytes of a string, given its canonical text. That escapes nothing beyond ASCII, so bytes stay bytes. */
export function unquote({ buffer, start, end }: Bytes): string {
  const inside = textOf(buffer, start + 1, end - 1);
  return inside.includes('\\') ? JSON.parse(`"${inside}"`) : inside;
}

/** How long `unquote` would make it. */
export function unquotedLength({ buffer, start, end }: Bytes): number {
  let length = 0;
  for (let at = start + 1; at < end - 1; length++) {
    if (buffer[at] !== BACKSLASH) at++;
    else at += buffer[at + 1] === LETTER_U ? 6 : 2;
  }
  return length;
}

/** The shortest text that gives a finite float back, always with a point or an exponent. */
export function formatFloat(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size < 1e-5 || size >= 1e16) return value.toExponential().replace('e+', 'e');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

/** The value of a number's canonical text. An integer that a double can't hold is a bigint. */
export function numberOf(number: Bytes): number | bigint {
  const text = number.toString();
  const value = Number(text);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER || /[.e]/.test(text) ? value : BigInt(text);
}

export function floatText(value: number): Bytes {
  return Bytes.of(formatFloat(value));
}

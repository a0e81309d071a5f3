/* C's `strptime` and then `timegm`, in the C locale. A zone's offset is read but not applied, as in Redis. */
import { MONTHS, shorthand, WEEKDAYS } from './format-time';

/** The letters that read a number, each with its range. Some are other spellings of the first in their group. */
const NUMBERS: readonly (readonly [letters: string, min: number, max: number])[] = [
  ['Y', 0, 9999],
  ['C', 0, 99],
  ['y', 0, 99],
  ['m', 1, 12],
  ['de', 1, 31],
  ['j', 1, 366],
  ['Hk', 0, 23],
  ['Il', 1, 12],
  ['M', 0, 59],
  ['S', 0, 61],
  ['u', 1, 7],
  ['w', 0, 6],
  ['UWV', 0, 53],
  ['G', 0, 9999],
  ['g', 0, 99],
];

const SPACES = /[\t-\r ]*/y;

/** Gives Unix seconds. Text may be left over. */
export function parseTime(text: string, pattern: string): number | undefined {
  const reader = new TimeReader(text);
  return reader.read(pattern) ? reader.seconds() : undefined;
}

class TimeReader {
  private at = 0;
  /** By the letter that read each. */
  private readonly parts = new Map<string, number>();

  constructor(private readonly text: string) {}

  read(pattern: string): boolean {
    for (const [whole, letter] of pattern.matchAll(/%[-_0^#]?\d*[EO]?(.?)|./gs)) {
      if (!(letter === undefined ? this.readLiteral(whole) : this.readPart(letter))) return false;
    }
    return true;
  }

  seconds(): number {
    const { s, Y, C, y, m, d, j, H = 0, I, p = 0, M = 0, S = 0 } = Object.fromEntries(this.parts);
    if (s !== undefined) return s;
    const century = C ?? (y < 69 ? 20 : 19);
    const date = new Date(0);
    // What isn't given is zero in C's terms: the year 1900, and the day before the month's first.
    date.setUTCFullYear(Y ?? century * 100 + (y ?? 0), (m ?? 1) - 1, d ?? (m === undefined ? j : undefined) ?? 0);
    return date.setUTCHours(I === undefined ? H : (I % 12) + 12 * p, M, S) / 1000;
  }

  private readLiteral(byte: string): boolean {
    if (!/[\t-\r ]/.test(byte)) return this.text[this.at++] === byte;
    return this.take(SPACES) !== undefined;
  }

  private readPart(letter: string): boolean {
    if (letter === '') return false;
    const pattern = shorthand(letter);
    if (pattern !== undefined) return this.read(pattern);
    const number = NUMBERS.find(([letters]) => letters.includes(letter));
    if (number !== undefined) return this.readNumber(number[0][0], number[1], number[2]);
    switch (letter) {
      case 'a':
      case 'A':
        return this.readName('w', WEEKDAYS, 0);
      case 'b':
      case 'B':
        return this.readName('m', MONTHS, 1);
      case 'p':
        return this.readName('p', ['AM', 'PM'], 0);
      case 's': {
        const digits = this.take(/\d+/y);
        this.parts.set('s', Number(digits));
        return digits !== undefined;
      }
      case 'z':
        return this.take(/ *(?:Z|[+-]\d\d(?::?[0-5]\d)?)/y) !== undefined;
      case 'Z':
        return this.take(/ *\S*/y) !== undefined;
      case 'n':
      case 't':
        return this.readLiteral(' ');
      default:
        return letter === '%' && this.readLiteral('%');
    }
  }

  /** It stops at a digit that could only take it out of range, so numbers need nothing between them. */
  private readNumber(part: string, min: number, max: number): boolean {
    this.take(SPACES);
    let digits = '';
    while (digits.length < String(max).length && Number(digits) * 10 <= max) {
      const digit = this.take(/\d/y);
      if (digit === undefined) break;
      digits += digit;
    }
    const value = Number(digits);
    this.parts.set(part, value);
    return digits !== '' && value >= min && value <= max;
  }

  private readName(part: string, names: readonly string[], firstNumber: number): boolean {
    const position = names.findIndex((name) => this.takeWord(name) || this.takeWord(name.slice(0, 3)));
    this.parts.set(part, position + firstNumber);
    return position >= 0;
  }

  private takeWord(word: string): boolean {
    const isNext = this.text.slice(this.at, this.at + word.length).toLowerCase() === word.toLowerCase();
    if (isNext) this.at += word.length;
    return isNext;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0];
    this.at += match?.length ?? 0;
    return match;
  }
}

/* C's `strftime`, in UTC and the C locale, with GNU's flags and widths. */

export const DAY = 86_400_000;
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

const SHORTHANDS: Readonly<Record<string, string>> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
};
const CONSTANTS: Readonly<Record<string, string>> = { n: '\n', t: '\t', z: '+0000', Z: 'GMT', '%': '%' };

/** Redis gives null for a result that doesn't fit its buffer. */
const MAX_LENGTH = 1023;

/** The pattern that a letter such as `F` stands for. */
export function shorthand(letter: string): string | undefined {
  return SHORTHANDS[letter];
}

export function formatTime(date: Date, pattern: string): string | undefined {
  let text = '';
  for (const [whole, flag, width, letter] of pattern.matchAll(/%([-_0^]?)(\d{0,4})[EO]?(.)|./gs)) {
    text += (letter === undefined ? undefined : convert(date, letter, flag, Number(width))) ?? whole;
    if (text.length > MAX_LENGTH) return undefined;
  }
  return text;
}

/** From 0. */
export function dayOfYear(date: Date): number {
  return Math.round((date.getTime() - new Date(date).setUTCMonth(0, 1)) / DAY);
}

function convert(date: Date, letter: string, flag: string, width: number): string | undefined {
  const number = numberFor(date, letter);
  if (number === undefined) {
    const word = wordFor(date, letter)?.padStart(width, flag === '0' ? '0' : ' ');
    return flag === '^' ? word?.toUpperCase() : word;
  }
  const [value, usualWidth] = number;
  const isSpaced = flag === '_' || flag === '-' || (flag !== '0' && 'ekl'.includes(letter));
  return String(value).padStart(Math.max(width, flag === '-' ? 0 : usualWidth), isSpaced ? ' ' : '0');
}

function wordFor(date: Date, letter: string): string | undefined {
  const pattern = shorthand(letter);
  if (pattern !== undefined) return formatTime(date, pattern);
  switch (letter) {
    case 'a':
    case 'A':
      return WEEKDAYS[date.getUTCDay()].slice(0, letter === 'a' ? 3 : undefined);
    case 'b':
    case 'B':
      return MONTHS[date.getUTCMonth()].slice(0, letter === 'b' ? 3 : undefined);
    case 'p':
      return date.getUTCHours() < 12 ? 'AM' : 'PM';
    case 'P':
      return date.getUTCHours() < 12 ? 'am' : 'pm';
    default:
      return CONSTANTS[letter];
  }
}

function numberFor(date: Date, letter: string): readonly [value: number, width: number] | undefined {
  const sinceMonday = (date.getUTCDay() + 6) % 7;
  // An ISO week belongs to the year of its Thursday.
  const thursday = (): Date => new Date(date.getTime() + (3 - sinceMonday) * DAY);
  switch (letter) {
    case 'Y':
      return [date.getUTCFullYear(), 1];
    case 'C':
      return [Math.floor(date.getUTCFullYear() / 100), 2];
    case 'y':
      return [date.getUTCFullYear() % 100, 2];
    case 'm':
      return [date.getUTCMonth() + 1, 2];
    case 'd':
    case 'e':
      return [date.getUTCDate(), 2];
    case 'j':
      return [dayOfYear(date) + 1, 3];
    case 'H':
    case 'k':
      return [date.getUTCHours(), 2];
    case 'I':
    case 'l':
      return [date.getUTCHours() % 12 || 12, 2];
    case 'M':
      return [date.getUTCMinutes(), 2];
    case 'S':
      return [date.getUTCSeconds(), 2];
    case 's':
      return [date.getTime() / 1000, 1];
    case 'u':
      return [sinceMonday + 1, 1];
    case 'w':
      return [date.getUTCDay(), 1];
    case 'U':
      return [Math.floor((dayOfYear(date) + 7 - date.getUTCDay()) / 7), 2];
    case 'W':
      return [Math.floor((dayOfYear(date) + 7 - sinceMonday) / 7), 2];
    case 'V':
      return [Math.floor(dayOfYear(thursday()) / 7) + 1, 2];
    case 'G':
      return [thursday().getUTCFullYear(), 1];
    case 'g':
      return [thursday().getUTCFullYear() % 100, 2];
    default:
      return undefined;
  }
}

/*
 * Rewrites ARGREP's regular expressions, which are POSIX's extended ones with some of Perl's escapes, in RE2's syntax.
 *
 * Text is bytes, and only ASCII letters have a case. So each term that matches one byte is written as the set of bytes
 * that it matches, and RE2's own ideas of classes and of case play no part.
 */
import { fail } from '../../support/errors';

export interface Translation {
  readonly source: string;
  /** How many terms it has once its repetitions are written out. */
  readonly size: number;
}

type ByteSet = (byte: number) => boolean;

const MAX_REPETITIONS = 255;
const NOTHING: Translation = { source: '', size: 1 };

const CLASSES = new Map(
  Object.entries({
    alnum: /[\da-z]/i,
    alpha: /[a-z]/i,
    blank: /[ \t]/,
    cntrl: /[^ -~\x80-\xff]/,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t-\r]/,
    upper: /[A-Z]/,
    xdigit: /[\da-f]/i,
  }),
);
const CLASS_ESCAPES: Record<string, RegExp> = { d: /\d/, D: /\D/, w: /\w/, W: /\W/, s: /[ \t-\r]/, S: /[^ \t-\r]/ };
const BYTE_ESCAPES: Record<string, number> = { a: 7, t: 9, n: 10, f: 12, r: 13, e: 27 };
/** RE2 can't tell a word's start from its end. */
const BOUNDARIES: Record<string, string> = { b: '\\b', B: '\\B', '<': '\\b', '>': '\\b' };

export function translate(pattern: string, ignoresCase: boolean): Translation {
  if (pattern === '') fail('ERR regular expression is empty');
  const translator = new Translator(pattern, ignoresCase);
  const translation = translator.alternatives(false);
  if (translator.hasBackreference) fail('ERR regular expression backreferences are not supported');
  return translation;
}

class Translator {
  hasBackreference = false;

  constructor(
    private rest: string,
    private ignoresCase: boolean,
  ) {}

  /** Outside a group, a closing parenthesis stands for itself. */
  alternatives(isInGroup: boolean): Translation {
    let source = '';
    let size = 1;
    while (this.rest !== '' && !(isInGroup && this.rest.startsWith(')'))) {
      const next = this.take(/^\|/) ? { source: '|', size: 1 } : this.repeated(this.term());
      source += next.source;
      size += next.size;
    }
    return { source, size };
  }

  private repeated(term: Translation): Translation {
    const [symbol] = this.take(/^[*+?{]/) ?? [];
    if (symbol === undefined) return term;
    const [operator, copies] = symbol === '{' ? this.bounds() : [symbol, 1];
    // Whether it is greedy can't change whether it matches.
    if (!this.take(/^\?/) && /^[*+]/.test(this.rest)) refuse('Invalid use of repetition operators');
    return this.repeated({ source: `(?:${term.source})${operator}`, size: term.size * copies + 1 });
  }

  private bounds(): [operator: string, copies: number] {
    const [text, least, comma, most] = this.take(/^(\d*)(,?)(\d*)/) as RegExpExecArray;
    const copies = Math.max(Number(least), Number(most), 1);
    if (most !== '' && Number(least) > Number(most)) refuse('Invalid contents of {}');
    if (copies > MAX_REPETITIONS) refuse(`Maximum repetition in {} larger than ${MAX_REPETITIONS}`);
    if (this.rest === '') refuse("Missing '}'");
    if (text === '' || !this.take(/^\}/)) refuse('Invalid contents of {}');
    return [`{${Number(least)}${comma}${most && Number(most)}}`, copies];
  }

  private term(): Translation {
    if (/^[*+?{]/.test(this.rest)) return NOTHING;
    const first = this.nextByte();
    switch (String.fromCharCode(first)) {
      case '(':
        return this.group();
      case '[':
        return this.bracket();
      case '\\':
        return this.escape();
      case '.':
        return oneOf(() => true);
      case '^':
        return { source: '^', size: 1 };
      case '$':
        // Redis takes a NUL for an end too.
        return { source: '(?:$|\\x00)', size: 1 };
      default:
        return this.literal(first);
    }
  }

  /** `(?i:a)` sets a flag for a group of its own, and `(?i)` for the rest of the one that it is in. */
  private group(): Translation {
    const { ignoresCase } = this;
    if (this.take(/^\?/)) {
      const [, on, off = '', end] = this.take(/^(i*)(?:-(i*))?([:)])/) ?? refuse('Invalid regexp');
      this.ignoresCase = off === '' && (on !== '' || ignoresCase);
      if (end === ')') return NOTHING;
    }
    const { source, size } = this.alternatives(true);
    if (!this.take(/^\)/)) refuse("Missing ')'");
    this.ignoresCase = ignoresCase;
    return { source: `(?:${source})`, size };
  }

  /** Between brackets a backslash stands for itself, as does a closing bracket that comes first. */
  private bracket(): Translation {
    const isNegated = this.take(/^\^/) !== null;
    const members: ByteSet[] = [];
    do members.push(this.member());
    while (!this.take(/^\]/));
    const isMember = this.inEitherCase((byte) => members.some((has) => has(byte)));
    return oneOf((byte) => isMember(byte) !== isNegated);
  }

  private member(): ByteSet {
    if (this.rest === '') refuse("Missing ']'");
    const range = this.take(/^(.)-([^\]])/s);
    if (range) {
      const [low, high] = [range[1].charCodeAt(0), range[2].charCodeAt(0)];
      return low <= high ? (byte) => byte >= low && byte <= high : refuse('Invalid character range');
    }
    if (this.take(/^\[[.=]/)) refuse('Unknown collating element');
    if (this.take(/^\[:/)) {
      const [, name = ''] = this.take(/^(\w*):\]/) ?? [];
      return bytesMatching(CLASSES.get(name) ?? refuse('Unknown character class name'));
    }
    const only = this.nextByte();
    return (byte) => byte === only;
  }

  private escape(): Translation {
    if (this.rest === '') refuse('Trailing backslash');
    const byte = this.nextByte();
    const letter = String.fromCharCode(byte);
    if (letter in CLASS_ESCAPES) return oneOf(bytesMatching(CLASS_ESCAPES[letter]));
    if (letter in BOUNDARIES) return { source: BOUNDARIES[letter], size: 1 };
    if (letter === 'x') return this.literal(this.hexadecimal());
    if (letter === 'Q') return this.quoted();
    this.hasBackreference ||= /\d/.test(letter);
    return this.literal(BYTE_ESCAPES[letter] ?? byte);
  }

  private hexadecimal(): number {
    const [, digits] = this.take(/^(?!\{)([\da-f]{0,2})/i) ?? this.take(/^\{([\da-f]*)\}/i) ?? refuse("Missing '}'");
    return Number.parseInt(`0${digits}`, 16);
  }

  private quoted(): Translation {
    const [, text] = this.take(/^(.*?)(?:\\E|$)/s) as RegExpExecArray;
    const terms = Array.from(text, (character) => this.literal(character.charCodeAt(0)).source);
    return { source: terms.join(''), size: terms.length + 1 };
  }

  private literal(only: number): Translation {
    return oneOf(this.inEitherCase((byte) => byte === only));
  }

  private inEitherCase(has: ByteSet): ByteSet {
    const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
    return this.ignoresCase ? (byte) => has(byte) || (isLetter(byte) && has(byte ^ 0x20)) : has;
  }

  private nextByte(): number {
    const byte = this.rest.charCodeAt(0);
    this.rest = this.rest.slice(1);
    return byte;
  }

  private take(syntax: RegExp): RegExpExecArray | null {
    const match = syntax.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }
}

function bytesMatching(characters: RegExp): ByteSet {
  return (byte) => characters.test(String.fromCharCode(byte));
}

function oneOf(has: ByteSet): Translation {
  let ranges = '';
  for (let byte = 0; byte < 256; byte++) {
    if (!has(byte)) continue;
    const low = byte;
    while (byte < 255 && has(byte + 1)) byte++;
    ranges += `\\x{${low.toString(16)}}-\\x{${byte.toString(16)}}`;
  }
  // No byte is 0x100, so that stands for the empty set.
  return { source: `[${ranges || '\\x{100}'}]`, size: 1 };
}

function refuse(reason: string): never {
  return fail(`ERR invalid regular expression: ${reason}`);
}

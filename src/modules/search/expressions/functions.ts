import { fail } from '../../../support/errors';
import type { Point } from '../../../types/geo/geohash';
import { distance } from '../../../types/geo/sphere';
import { DAY, dayOfYear, formatTime } from './format-time';
import { parseTime } from './parse-time';
import { countOccurrences, format, split, substring } from './strings';
import type { Row } from './syntax';
import { quoted, toNumber, toText, type Value } from './value';

type Arity = readonly [least: number, most: number];

interface Builtin {
  readonly arity: Arity;
  /** Absent for `case`, which the evaluator runs itself, since only one of its branches may be evaluated. */
  run?(values: readonly Value[], row: Row): Value;
}

const MOST_TERMS = 100;

const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries<Builtin>({
    // A missing property is caught before it is evaluated. Whatever has a value exists.
    exists: unary(() => 1),
    case: { arity: [3, 3] },

    abs: numeric(Math.abs),
    ceil: numeric(Math.ceil),
    floor: numeric(Math.floor),
    exp: numeric(Math.exp),
    log: numeric(Math.log),
    log2: numeric(Math.log2),
    sqrt: numeric(Math.sqrt),

    to_number: unary((value) => toNumber(value) ?? fail(`to_number: cannot convert string ${quoted(value)}`)),
    to_str: unary(toText),
    upper: recasing(/[a-z]+/g, (letters) => letters.toUpperCase()),
    lower: recasing(/[A-Z]+/g, (letters) => letters.toLowerCase()),
    strlen: textual('strlen', [1, 1], ([text]) => text.length),
    startswith: textual('startswith', [2, 2], ([text, prefix]) => Number(text.startsWith(prefix))),
    contains: textual('contains', [2, 2], ([text, part]) => countOccurrences(text, part)),
    split: textual('split', [1, 3], ([text, separators = ',', padding = ' ']) => split(text, separators, padding)),
    format: { arity: [1, 65535], run: (values) => format(stringAt('format', values, 0), values.slice(1)) },
    substr: {
      arity: [3, 3],
      run(values) {
        const [offset, count] = [numberAt('substr', values, 1), numberAt('substr', values, 2)];
        if (typeof values[0] !== 'string') fail('Invalid type for substr. Expected string');
        return substring(values[0], offset, count);
      },
    },
    matched_terms: {
      arity: [0, 1],
      run([limit], row) {
        const most = Math.trunc(toNumber(limit) ?? 0);
        const terms = row.matchedTerms?.() ?? [];
        return terms.length === 0 ? null : terms.slice(0, most > 0 ? Math.min(most, MOST_TERMS) : MOST_TERMS);
      },
    },

    timefmt: {
      arity: [1, 2],
      run(values) {
        const pattern = values.length > 1 ? values[1] : '%FT%TZ';
        if (typeof pattern !== 'string') return wrongType('time', values, 1, 'TYPE(v, RSValue_String)');
        const date = dateAt(toNumber(values[0]));
        return (date && formatTime(date, pattern)) || null;
      },
    },
    parsetime: textual('parsetime', [2, 2], ([text, pattern]) => parseTime(text, pattern) ?? null),
    minute: roundedDown(60),
    hour: roundedDown(3600),
    day: roundedDown(DAY / 1000),
    month: calendar((date) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth()) / 1000),
    dayofweek: calendar((date) => date.getUTCDay()),
    dayofmonth: calendar((date) => date.getUTCDate()),
    dayofyear: calendar(dayOfYear),
    monthofyear: calendar((date) => date.getUTCMonth()),
    year: calendar((date) => date.getUTCFullYear()),

    geodistance: { arity: [2, 4], run: geodistance },
  }),
);

export function arityOf(name: string): Arity | undefined {
  return BUILTINS.get(name)?.arity;
}

export function callFunction(name: string, values: readonly Value[], row: Row): Value {
  return BUILTINS.get(name)?.run?.(values, row) ?? null;
}

function unary(run: (value: Value) => Value): Builtin {
  return { arity: [1, 1], run: ([value]) => run(value) };
}

function numeric(run: (value: number) => number): Builtin {
  return unary((value) => run(toNumber(value) ?? Number.NaN));
}

/** Only ASCII letters change, so UTF-8 stays whole. */
function recasing(letters: RegExp, recase: (letters: string) => string): Builtin {
  return unary((value) => (typeof value === 'string' ? value.replace(letters, recase) : null));
}

function textual(name: string, arity: Arity, run: (texts: readonly string[]) => Value): Builtin {
  return { arity, run: (values) => run(values.map((_, position) => stringAt(name, values, position))) };
}

function calendar(run: (date: Date) => number): Builtin {
  return unary((value) => {
    const seconds = toNumber(value);
    const date = seconds !== undefined && seconds >= 0 ? dateAt(seconds) : undefined;
    return date === undefined ? null : run(date);
  });
}

function roundedDown(seconds: number): Builtin {
  return calendar((date) => Math.floor(date.getTime() / 1000 / seconds) * seconds);
}

function dateAt(seconds: number | undefined): Date | undefined {
  const date = new Date(Math.trunc(seconds ?? Number.NaN) * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Each of the two places is a `"longitude,latitude"` or a pair of numbers. */
function geodistance(values: readonly Value[]): number {
  const cut = values.length === 2 || (values.length === 3 && toNumber(values[0]) === undefined) ? 1 : 2;
  return Math.round(distance(pointOf(values.slice(0, cut)), pointOf(values.slice(cut))) * 100) / 100;
}

function pointOf(values: readonly Value[]): Point {
  const [first] = values;
  const isText = values.length === 1 && typeof first === 'string';
  const [longitude, latitude] = (isText ? first.split(/, *| /, 2) : values).map(toNumber);
  if (isText && (longitude === undefined || latitude === undefined)) fail('Invalid geo string');
  return { longitude: longitude ?? Number.NaN, latitude: latitude ?? Number.NaN };
}

function stringAt(name: string, values: readonly Value[], position: number): string {
  const value = values[position];
  return typeof value === 'string' ? value : wrongType(name, values, position, 'STRING(v, 0)');
}

function numberAt(name: string, values: readonly Value[], position: number): number {
  const value = values[position];
  return typeof value === 'number' ? value : wrongType(name, values, position, 'TYPE(v, RSValue_Number)');
}

/** Redis's error shows its own number for the type, and the check that failed. */
function wrongType(name: string, values: readonly Value[], position: number, check: string): never {
  const value = values[position];
  const type = typeof value === 'number' ? 1 : typeof value === 'string' ? 3 : value === null ? 4 : 6;
  fail(`Invalid type (${type}) for argument ${position} in function '${name}'. VALIDATE_ARG__${check} was false.`);
}

import type { Release } from '../support/release';

/** A setting's value, for the code that uses it and as CONFIG GET prints it. */
export interface Parsed<T> {
  readonly value: T;
  /** Kept beside the value because a 64-bit limit must print exactly, while its users want a plain number. */
  readonly text: string;
}

/** A syntax for values. All text here is bytes, held in latin1 strings. */
export interface Kind<T> {
  /** Throws an Error with Redis's wording. `current` is the text being replaced, which a few kinds build on. */
  parse(input: string, current: string): Parsed<T>;
  /** For a syntax that has grown since the setting came: the one that a release knows. */
  asOf?(release: Release): Kind<T>;
  /** Whether a value may be given as several words, as in `--save 60 100`. */
  readonly takesWords?: boolean;
}

type Bound = number | bigint;

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const INT64_MAX = 2n ** 63n - 1n;
export const UINT64_MAX = 2n ** 64n - 1n;

const BYTES_PER_UNIT = new Map([
  ['', 1n],
  ['b', 1n],
  ['k', 1000n],
  ['kb', 1024n],
  ['m', 1000n ** 2n],
  ['mb', 1024n ** 2n],
  ['g', 1000n ** 3n],
  ['gb', 1024n ** 3n],
]);

export const yesNo: Kind<boolean> = {
  parse(input: string): Parsed<boolean> {
    const text = input.toLowerCase();
    if (text !== 'yes' && text !== 'no') throw new Error("argument must be 'yes' or 'no'");
    return { value: text === 'yes', text };
  },
};

export const bytes: Kind<string> = {
  parse: (input: string): Parsed<string> => ({ value: input, text: input }),
};

export function integer(min: Bound = 0, max: Bound = INT32_MAX): Kind<number> {
  return { parse: (input: string): Parsed<number> => within(parseInteger(input), min, max) };
}

export function powerOfTwo(setting: string, min: number, max: number): Kind<number> {
  return {
    parse(input: string): Parsed<number> {
      const parsed = within(parseInteger(input), min, max);
      if (!Number.isInteger(Math.log2(parsed.value))) throw new Error(`${setting} must be a power of two`);
      return parsed;
    },
  };
}

/** A number of bytes, with an optional unit: `1k` is 1000 and `1kb` is 1024. */
export function memory(min: Bound = 0, max: Bound = INT64_MAX): Kind<number> {
  return {
    parse(input: string): Parsed<number> {
      const size = parseMemory(input);
      if (size === undefined) throw new Error('argument must be a memory value');
      return within(size, min, max);
    },
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Kind<Choice> {
  return {
    parse(input: string): Parsed<Choice> {
      const text = input.toLowerCase();
      const value = choices.find((choice) => choice === text);
      if (value === undefined) throw new Error(`argument(s) must be one of the following: ${choices.join(', ')}`);
      return { value, text };
    },
  };
}

function parseInteger(input: string): bigint {
  const value = /^(0|-?[1-9]\d{0,18})$/.test(input) ? BigInt(input) : undefined;
  if (value === undefined || BigInt.asIntN(64, value) !== value) {
    throw new Error("argument couldn't be parsed into an integer");
  }
  return value;
}

/** As in Redis, no digits mean zero. A size too large for 64 bits means the largest that fits. */
export function parseMemory(input: string): bigint | undefined {
  const match = /^(\d{0,127})([a-z]{0,2})$/i.exec(input);
  const unit = match && BYTES_PER_UNIT.get(match[2].toLowerCase());
  if (!match || !unit) return undefined;
  const size = BigInt(match[1]) * unit;
  return size > UINT64_MAX ? UINT64_MAX : size;
}

export function within(value: bigint, min: Bound, max: Bound): Parsed<number> {
  if (value < min || value > max) throw new Error(`argument must be between ${min} and ${max} inclusive`);
  return { value: Number(value), text: String(value) };
}

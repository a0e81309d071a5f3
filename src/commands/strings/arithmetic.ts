import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { NOT_A_FLOAT, NOT_AN_INTEGER } from '../../support/errors';
import { addInt64, INT64_MAX, INT64_MIN, type Int64, parseInt64, toInt64 } from '../../support/numbers/int64';
import {
  addLongDoubles,
  compareLongDoubles,
  formatLongDouble,
  GREATEST_LONG_DOUBLE,
  isFiniteLongDouble,
  type LongDouble,
  negateLongDouble,
  parseLongDouble,
  ZERO,
} from '../../support/numbers/long-double';

/** What INCREX needs of a kind of number. */
export interface Arithmetic<Value> {
  readonly event: 'incrby' | 'incrbyfloat';
  readonly zero: Value;
  readonly least: Value;
  readonly greatest: Value;
  /** The end of the error for an argument that can't be parsed. */
  readonly invalidArgument: string;
  readonly invalidValue: string;
  readonly invalidStep: string;
  parse(word: Bytes): Value | undefined;
  isFinite(value: Value): boolean;
  isLess(a: Value, b: Value): boolean;
  /** Undefined on overflow, as is `subtract`. */
  add(a: Value, b: Value): Value | undefined;
  subtract(a: Value, b: Value): Value | undefined;
  format(value: Value): string;
  reply(reply: Reply, value: Value): void;
}

export const INTEGERS: Arithmetic<Int64> = {
  event: 'incrby',
  zero: 0,
  least: INT64_MIN,
  greatest: INT64_MAX,
  invalidArgument: 'is not an integer or out of range',
  invalidValue: NOT_AN_INTEGER,
  invalidStep: 'ERR applied increment would overflow',
  parse: parseInt64,
  isFinite: () => true,
  isLess: (a, b) => a < b,
  add: addInt64,
  subtract: (a, b) => toInt64(BigInt(a) - BigInt(b)),
  format: String,
  reply: (reply, value) => reply.integer(value),
};

export const DECIMALS: Arithmetic<LongDouble> = {
  event: 'incrbyfloat',
  zero: ZERO,
  least: negateLongDouble(GREATEST_LONG_DOUBLE),
  greatest: GREATEST_LONG_DOUBLE,
  invalidArgument: 'is not a valid float',
  invalidValue: NOT_A_FLOAT,
  invalidStep: 'ERR applied increment would be Infinity',
  parse: (word) => parseLongDouble(word.toString()),
  isFinite: isFiniteLongDouble,
  isLess: (a, b) => compareLongDoubles(a, b) < 0,
  add: addLongDoubles,
  subtract: (a, b) => addLongDoubles(a, negateLongDouble(b)),
  format: formatLongDouble,
  reply: (reply, value) => reply.decimal(formatLongDouble(value)),
};

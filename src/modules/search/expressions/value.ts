import { fail } from '../../../support/errors';
import { formatSignificant } from '../../../support/numbers/double';
import { DECIMAL_FLOAT, INFINITE_FLOAT } from '../../../support/numbers/float-syntax';

/** What an expression works on. Strings are bytes. Only the COLLECT reducer makes maps. */
export type Value = number | string | null | readonly Value[] | ReadonlyMap<string, Value>;

const PRINTED_DIGITS = 12;
const INT64_BOUND = 2 ** 63;

export function isList(value: unknown): value is readonly Value[] {
  return Array.isArray(value);
}

/** Undefined unless it is a number, or a string that spells one. */
export function toNumber(value: Value | undefined): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value !== 'string') return undefined;
  const text = value.trimStart();
  if (DECIMAL_FLOAT.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  if (INFINITE_FLOAT.test(text)) return text[0] === '-' ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  return /^[+-]?nan$/i.test(text) ? Number.NaN : undefined;
}

/** Whole numbers are printed in full, and others to twelve digits. */
export function printNumber(value: number): string {
  if (Number.isSafeInteger(value)) return String(value);
  if (Number.isNaN(value)) return 'nan';
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < INT64_BOUND) return BigInt(value).toString();
  return (value < 0 ? '-' : '') + (Number.isFinite(size) ? formatSignificant(size, PRINTED_DIGITS) : 'inf');
}

export function toText(value: Value): string {
  if (typeof value === 'string') return value;
  return typeof value === 'number' ? printNumber(value) : '';
}

/** As an error quotes it. */
export function quoted(value: Value): string {
  return `'${typeof value === 'string' ? value : '(null)'}'`;
}

export function isTrue(value: Value): boolean {
  if (typeof value === 'number') return value !== 0;
  if (value === null) return false;
  return typeof value === 'string' || isList(value) ? value.length > 0 : value.size > 0;
}

/** For sorting. Null is least, and a number is compared as text with a string that spells none. */
export function compare(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return order(a, b);
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (isList(a) && isList(b)) return a.length > 0 && b.length > 0 ? compare(a[0], b[0]) : a.length - b.length;
  if (typeof a === 'number' || typeof b === 'number') {
    const [x, y] = [toNumber(a), toNumber(b)];
    if (x !== undefined && y !== undefined) return order(x, y);
  }
  return order(toText(a), toText(b));
}

/** For `<` and its kin, which refuse to compare a number with what isn't one. */
export function compareStrictly(a: Value, b: Value): number {
  const other = clashing(a, b);
  return other === undefined ? compare(a, b) : fail(`Error converting string ${quoted(other)} to number`);
}

export function areEqual(a: Value, b: Value): boolean {
  return a === b || (clashing(a, b) === undefined && compare(a, b) === 0);
}

/** If one is a number and the other can't be read as one, that other. */
function clashing(a: Value, b: Value): Value | undefined {
  if (typeof a !== 'number' && typeof b !== 'number') return undefined;
  const other = typeof a === 'number' ? b : a;
  return other !== null && toNumber(other) === undefined ? other : undefined;
}

/** NaN ties with everything, as it does in Redis. */
function order<Kind extends number | string>(a: Kind, b: Kind): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

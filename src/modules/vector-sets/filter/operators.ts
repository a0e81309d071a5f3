import { parseDoubleLoosely } from '../../../support/numbers/double';

/** What an expression computes with. Booleans are 1 and 0, and a string holds one byte per character. */
export type Operand = number | string | null | readonly Operand[];

export interface Operator {
  /** The higher binds tighter. */
  readonly precedence: number;
  readonly isUnary?: true;
  readonly groupsRight?: true;
  /** A unary operator is given its operand twice. */
  apply(left: Operand, right: Operand): number;
}

/** Redis reads no longer text as a number. */
export const LONGEST_NUMBER = 255;

const OR: Operator = { precedence: 0, apply: (left, right) => Number(isTrue(left) || isTrue(right)) };
const AND: Operator = { precedence: 1, apply: (left, right) => Number(isTrue(left) && isTrue(right)) };
const NOT: Operator = { precedence: 6, isUnary: true, apply: (operand) => Number(!isTrue(operand)) };

/** By spelling, each before any other that it starts with. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map<string, Operator>([
  ['or', OR],
  ['||', OR],
  ['and', AND],
  ['&&', AND],
  ['==', { precedence: 2, apply: (left, right) => Number(areEqual(left, right)) }],
  ['!=', { precedence: 2, apply: (left, right) => Number(!areEqual(left, right)) }],
  ['in', { precedence: 2, apply: (left, right) => Number(contains(right, left)) }],
  ['<=', numeric(2, (left, right) => left <= right)],
  ['>=', numeric(2, (left, right) => left >= right)],
  ['<', numeric(2, (left, right) => left < right)],
  ['>', numeric(2, (left, right) => left > right)],
  ['**', { ...numeric(5, power), groupsRight: true }],
  ['+', numeric(3, (left, right) => left + right)],
  ['-', numeric(3, (left, right) => left - right)],
  ['*', numeric(4, (left, right) => left * right)],
  ['/', numeric(4, (left, right) => left / right)],
  ['%', numeric(4, (left, right) => left % right)],
  ['not', NOT],
  ['!', NOT],
]);

/** Unlike in JavaScript, NaN is true. */
export function isTrue(operand: Operand): boolean {
  return operand !== 0 && operand !== '' && operand !== null;
}

function numeric(precedence: number, compute: (left: number, right: number) => number | boolean): Operator {
  return { precedence, apply: (left, right) => Number(compute(toNumber(left), toNumber(right))) };
}

function toNumber(operand: Operand): number {
  if (typeof operand === 'number') return operand;
  if (typeof operand !== 'string' || operand.length > LONGEST_NUMBER) return 0;
  return parseDoubleLoosely(operand) ?? (/^\s*[+-]?nan$/i.test(operand) ? Number.NaN : 0);
}

function areEqual(left: Operand, right: Operand): boolean {
  const areStrings = typeof left === 'string' && typeof right === 'string';
  return areStrings || left === null || right === null ? left === right : toNumber(left) === toNumber(right);
}

function contains(whole: Operand, part: Operand): boolean {
  if (typeof whole === 'string') return typeof part === 'string' && whole.includes(part);
  return typeof whole === 'object' && whole !== null && whole.some((item) => areEqual(part, item));
}

/** C's `pow` gives 1 in some cases where JavaScript's gives NaN. */
function power(base: number, exponent: number): number {
  return base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;
}

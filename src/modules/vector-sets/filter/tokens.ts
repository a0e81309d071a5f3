import { fail } from '../../../support/errors';
import { LONGEST_NUMBER, OPERATORS, type Operand, type Operator } from './operators';
import { Scanner } from './scanner';

export type Step =
  | { readonly kind: 'constant'; readonly value: Operand }
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'operator'; readonly operator: Operator };
export type Token = Step | { readonly kind: '(' } | { readonly kind: ')' };

const FIELD = /\.(?:[\w-]+|$)/y;
const NUMBER = new RegExp(`[\\d-][\\d.eE]{0,${LONGEST_NUMBER - 1}}`, 'y');
const DIGIT = /\d/y;
const NEGATIVE_NUMBER = /-\d/y;
/** Redis reads letters and signs as one run, so `null` can't touch a parenthesis or an operator after it. */
const NULL = /null(?![a-zA-Z+*/%!()<>=|&-])/y;
const LETTERS_AND_SIGNS = /[a-zA-Z+*/%!()<>=|&-]+/y;

/** The error quotes the rest of the expression, or all of it if the fault is at its end or in its structure. */
export function failNear(expression: string, at = 0): never {
  fail(`ERR syntax error in FILTER expression near: ${expression.slice(at) || expression}`);
}

export function* tokensOf(expression: string): Generator<Token> {
  const input = new Scanner(expression);
  let followsOperand = false;
  for (input.skipSpaces(); input.next !== ''; input.skipSpaces()) {
    const token = readToken(input, followsOperand);
    followsOperand = token.kind !== 'operator' && token.kind !== '(';
    yield token;
  }
}

function readToken(input: Scanner, followsOperand: boolean): Token {
  if (input.sees(FIELD)) return { kind: 'field', name: input.takeMatch(FIELD).slice(1) };
  const value = readConstant(input, followsOperand);
  if (value !== undefined) return { kind: 'constant', value };
  if (input.take('(')) return { kind: '(' };
  if (input.take(')')) return { kind: ')' };
  for (const [spelling, operator] of OPERATORS) if (input.take(spelling)) return { kind: 'operator', operator };
  input.takeMatch(LETTERS_AND_SIGNS);
  return failNear(input.text, input.at);
}

function readConstant(input: Scanner, followsOperand: boolean): Operand | undefined {
  if (input.sees(DIGIT) || (!followsOperand && input.sees(NEGATIVE_NUMBER))) return readNumber(input);
  if (input.take('[')) return readList(input);
  return input.takeMatch(NULL) === '' ? readString(input) : null;
}

function readNumber(input: Scanner): number {
  const number = Number(input.takeMatch(NUMBER) || undefined);
  return Number.isNaN(number) || input.sees(DIGIT) ? failNear(input.text, input.at) : number;
}

/** A backslash keeps a quote from ending the string, but stays in it. */
function readString(input: Scanner): string | undefined {
  return input.next === '"' || input.next === "'" ? (input.takeQuoted() ?? failNear(input.text)) : undefined;
}

function readList(input: Scanner): Operand[] {
  const items: Operand[] = [];
  for (input.skipSpaces(); !input.take(']'); input.skipSpaces()) {
    items.push(readString(input) ?? readNumber(input));
    input.skipSpaces();
    if (input.next !== ']' && !input.take(',')) failNear(input.text, input.at);
  }
  return items;
}

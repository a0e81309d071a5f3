import { fail } from '../../../support/errors';
import { arityOf } from './functions';
import type { Chain, Expression, Operator } from './syntax';
import { Tokens } from './tokens';
import { toNumber } from './value';

const MAX_DEPTH = 128;
const MAX_LENGTH = 1 << 20;

/** From the loosest to the tightest. `!` comes between `&&` and the comparisons, so `!@a == 1` denies the equality. */
const LEVELS: readonly (readonly Operator[])[] = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '<=', '>', '>='],
  ['+', '-'],
  ['*', '/', '%'],
  ['^'],
];
const COMPARISON = 2;
const POWER = 5;

/** Fails with Redis's error if the text isn't an expression. */
export function parseExpression(text: string): Expression {
  if (text.length > MAX_LENGTH) fail(`Expression is longer than ${MAX_LENGTH} bytes`);
  const tokens = new Tokens(text);
  const expression = parseLevel(tokens, 0, 0);
  if (tokens.kind !== 'end') tokens.refuse();
  return expression;
}

function parseLevel(tokens: Tokens, level: number, depth: number): Expression {
  if (depth > MAX_DEPTH) fail(`Expression is nested more than ${MAX_DEPTH} deep`);
  if (level === LEVELS.length) return parseOperand(tokens, depth);
  const chain: Chain = { kind: 'chain', operands: [parseLevel(tokens, level + 1, depth)], operators: [] };
  for (;;) {
    const operator = LEVELS[level].find((mark) => tokens.kind === 'mark' && tokens.text === mark);
    if (operator === undefined) return chain.operators.length === 0 ? chain.operands[0] : chain;
    if (level === COMPARISON && chain.operators.length > 0) tokens.refuse();
    tokens.advance();
    chain.operators.push(operator);
    // Powers group to the right.
    chain.operands.push(level === POWER ? parseLevel(tokens, level, depth + 1) : parseLevel(tokens, level + 1, depth));
  }
}

function parseOperand(tokens: Tokens, depth: number): Expression {
  if (tokens.take('!')) {
    const operand = parseLevel(tokens, COMPARISON, depth + 1);
    // Redis drops both of a pair, so `!!2` is 2.
    return operand.kind === 'not' ? operand.operand : { kind: 'not', operand };
  }
  if (tokens.take('(')) {
    const inner = parseLevel(tokens, 0, depth + 1);
    return tokens.take(')') ? inner : tokens.refuse();
  }
  const { kind, text } = tokens;
  if (kind === 'mark' || kind === 'end') tokens.refuse();
  tokens.advance();
  if (kind === 'number') return { kind: 'literal', value: toNumber(text) ?? Number(text) };
  if (kind === 'string') return { kind: 'literal', value: text };
  if (kind === 'property') return { kind, name: text };
  if (tokens.take('(')) return parseCall(tokens, text, depth + 1);
  if (text === 'inf') return { kind: 'literal', value: Number.POSITIVE_INFINITY };
  return text === 'NULL' ? { kind: 'literal', value: null } : fail(`Unknown symbol '${text}'`);
}

function parseCall(tokens: Tokens, spelling: string, depth: number): Expression {
  const operands: Expression[] = [];
  if (!tokens.take(')')) {
    do operands.push(parseLevel(tokens, 0, depth));
    while (tokens.take(','));
    if (!tokens.take(')')) tokens.refuse();
  }
  const name = spelling.toLowerCase();
  const [least, most] = arityOf(name) ?? fail(`Unknown function name '${spelling}'`);
  if (operands.length < least || operands.length > most) {
    const expected = least === most ? least : `between ${least} and ${most}`;
    fail(`Function '${spelling}' expects ${expected} arguments, but got ${operands.length}`);
  }
  return { kind: 'call', name, operands };
}

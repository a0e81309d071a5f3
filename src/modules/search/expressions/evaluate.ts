import { fail } from '../../../support/errors';
import { callFunction } from './functions';
import type { Chain, Expression, Operator, Row } from './syntax';
import { areEqual, compareStrictly, isTrue, toNumber, type Value } from './value';

/** Fails if the row lacks a property that is read, or a value is of the wrong type. */
export function evaluate(expression: Expression, row: Row): Value {
  switch (expression.kind) {
    case 'literal':
      return expression.value;
    case 'property': {
      const value = row.get(expression.name);
      if (value !== undefined) return value;
      return fail(
        `Could not find the value for a parameter name, consider using EXISTS if applicable for ${expression.name}`,
      );
    }
    case 'not':
      return Number(!isTrue(evaluate(expression.operand, row)));
    case 'chain':
      return evaluateChain(expression, row);
    case 'call':
      return evaluateCall(expression.name, expression.operands, row);
  }
}

function evaluateCall(name: string, operands: readonly Expression[], row: Row): Value {
  const [first] = operands;
  if (name === 'exists' && first.kind === 'property') return Number(row.get(first.name) !== undefined);
  if (name === 'case') return evaluate(operands[isTrue(evaluate(first, row)) ? 1 : 2], row);
  const values = operands.map((operand) => evaluate(operand, row));
  return callFunction(name, values, row);
}

function evaluateChain({ operands, operators }: Chain, row: Row): Value {
  if (operators[0] === '&&') return Number(operands.every((operand) => isTrue(evaluate(operand, row))));
  if (operators[0] === '||') return Number(operands.some((operand) => isTrue(evaluate(operand, row))));
  let value = evaluate(operands[0], row);
  for (let i = 0; i < operators.length; i++) value = operate(operators[i], value, evaluate(operands[i + 1], row));
  return value;
}

function operate(operator: Operator, a: Value, b: Value): number {
  switch (operator) {
    case '==':
      return Number(areEqual(a, b));
    case '!=':
      return Number(!areEqual(a, b));
    case '<':
      return Number(compareStrictly(a, b) < 0);
    case '<=':
      return Number(compareStrictly(a, b) <= 0);
    case '>':
      return Number(compareStrictly(a, b) > 0);
    case '>=':
      return Number(compareStrictly(a, b) >= 0);
    default:
      return calculate(operator, operandOf(a), operandOf(b));
  }
}

function operandOf(value: Value): number {
  return toNumber(value) ?? fail('Could not convert value to a number');
}

function calculate(operator: Operator, a: number, b: number): number {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return a / b;
    case '%':
      return a % b;
    default:
      // C's pow gives 1 for these, where JavaScript gives NaN.
      return a === 1 || (a === -1 && Math.abs(b) === Number.POSITIVE_INFINITY) ? 1 : a ** b;
  }
}

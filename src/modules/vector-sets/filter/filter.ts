/*
 * VSIM's FILTER. An expression is put in postfix order once, and then run on a stack for each candidate, so nothing
 * recurses however deep it nests. As in Redis, all that makes it well formed is that its parentheses pair up, that each
 * operator finds its operands on the stack, and that one value is left.
 */
import type { Bytes } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { readField } from './attributes';
import { isTrue, type Operand, type Operator } from './operators';
import { failNear, type Step, tokensOf } from './tokens';

/** Every candidate pays for the whole expression. A list is one step, so the length bounds those. */
const MAX_BYTES = 2 ** 20;
const MAX_STEPS = 10_000;

export class Filter {
  private readonly steps: Step[];
  /** The fields that it names, with their values in the candidate at hand. */
  private readonly fields = new Map<string, Operand>();
  private readonly stack: Operand[] = [];

  constructor(expression: Bytes) {
    if (expression.length > MAX_BYTES) fail(`ERR FILTER expression is longer than ${MAX_BYTES} bytes`);
    this.steps = toPostfix(excerpt(expression));
    if (this.steps.length > MAX_STEPS) fail(`ERR FILTER expression has more than ${MAX_STEPS} operands and operators`);
    for (const step of this.steps) if (step.kind === 'field') this.fields.set(step.name, null);
  }

  /** An element is refused if it has no attributes, or lacks any field that the expression names. */
  accepts(attributes: Bytes | undefined): boolean {
    if (attributes === undefined || !this.readFields(attributes.toString())) return false;
    const { stack } = this;
    let top = -1;
    for (const step of this.steps) {
      if (step.kind === 'operator') {
        const right = stack[top];
        if (!step.operator.isUnary) top--;
        stack[top] = step.operator.apply(stack[top], right);
      } else {
        stack[++top] = step.kind === 'constant' ? step.value : (this.fields.get(step.name) as Operand);
      }
    }
    return isTrue(stack[0]);
  }

  private readFields(attributes: string): boolean {
    for (const name of this.fields.keys()) {
      const value = readField(attributes, name);
      if (value === undefined) return false;
      this.fields.set(name, value);
    }
    return true;
  }
}

/** The shunting-yard algorithm. */
function toPostfix(expression: string): Step[] {
  const steps: Step[] = [];
  const waiting: (Operator | '(')[] = [];
  let depth = 0;

  function releaseOperators(fromPrecedence: number): void {
    for (let last = waiting.at(-1); typeof last === 'object'; last = waiting.at(-1)) {
      if (last.precedence < fromPrecedence) return;
      if (!last.isUnary) depth--;
      if (depth < 1) failNear(expression);
      steps.push({ kind: 'operator', operator: last });
      waiting.pop();
    }
  }

  // A fault in a token is reported before any in the structure.
  for (const token of [...tokensOf(expression)]) {
    if (token.kind === '(') {
      waiting.push('(');
    } else if (token.kind === ')') {
      releaseOperators(0);
      if (waiting.pop() === undefined) failNear(expression);
    } else if (token.kind === 'operator') {
      const { operator } = token;
      releaseOperators(operator.precedence + (operator.groupsRight ? 1 : 0));
      waiting.push(operator);
    } else {
      steps.push(token);
      depth++;
    }
  }
  releaseOperators(0);
  if (waiting.length > 0 || depth !== 1) failNear(expression);
  return steps;
}

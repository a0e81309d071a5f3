import type { Value } from './value';

export type Operator = '||' | '&&' | '==' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%' | '^';

export type Expression =
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'property'; readonly name: string }
  | { readonly kind: 'not'; readonly operand: Expression }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Expression[] }
  | Chain;

/** Operators applied from left to right. It is flat, so that a long sum or list of choices isn't a deep tree. */
export interface Chain {
  readonly kind: 'chain';
  /** One more than the operators. */
  readonly operands: Expression[];
  readonly operators: Operator[];
}

/** What an expression reads. A Map will do. */
export interface Row {
  get(name: string): Value | undefined;
  /** The query's terms that the row's document has. */
  matchedTerms?(): readonly string[];
}

/** The expression and all its parts, in the order written. */
export function* partsOf(expression: Expression): Generator<Expression> {
  yield expression;
  if (expression.kind === 'not') yield* partsOf(expression.operand);
  else if ('operands' in expression) for (const operand of expression.operands) yield* partsOf(operand);
}

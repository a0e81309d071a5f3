/*
 * How far each operator reaches. Redis's operators can't be ranked on one scale: in dialect 1, `-a b` negates both
 * words, but `-a "b"` only the first. So each operator lists the tokens that its right operand takes in, as FT.EXPLAIN
 * shows it.
 */

import type { TokenKind } from './tokens';

export type Operator = 'group' | 'and' | 'or' | 'not' | 'optional' | 'field';
export type Reach = Readonly<Record<Operator, ReadonlySet<TokenKind>>>;

const AFFIXES: readonly TokenKind[] = ['number', 'prefix', 'suffix', 'infix', '%'];
const FIRST_OPERANDS: readonly TokenKind[] = [...AFFIXES, 'word', 'stop word', '(', 'field'];

export const FIRST_DIALECT_REACH: Reach = {
  group: new Set([...FIRST_OPERANDS, '"', '-', '~', '|', '=>']),
  optional: new Set([...FIRST_OPERANDS, '"', '-', '|', '=>']),
  not: new Set([...FIRST_OPERANDS, '|', '=>']),
  and: new Set(['|', '=>']),
  field: new Set(['|', '=>']),
  or: new Set(['=>']),
};

/** These cling to what is before them, so that `-a b*` negates both words although `-a b` negates one. */
const CLINGING: readonly TokenKind[] = [...AFFIXES, 'wildcard', 'parameter'];
const OPERANDS: readonly TokenKind[] = [...CLINGING, 'word', 'quoted', '"', '(', 'field', '-', '~'];

export const REACH: Reach = {
  group: new Set([...OPERANDS, '|', '=>']),
  or: new Set([...OPERANDS, '=>']),
  and: new Set([...CLINGING, '=>']),
  not: new Set([...CLINGING, '=>']),
  optional: new Set([...CLINGING, '=>']),
  field: new Set(CLINGING),
};

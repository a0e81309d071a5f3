import { fail } from '../../../support/errors';
import { isList, type Value } from '../expressions/value';
import type { Budget } from './budget';

/** Lists share their items, so each of a few steps could double a value's size at no cost until it is spelled out. */
const MAX_BYTES = 1 << 24;

/** A string that is the same for equal values, and only for those. Callers keep it, so the budget counts it. */
export function identityOf(value: Value, budget: Budget): string {
  const identity = spell(value);
  budget.count(identity);
  return identity;
}

function spell(value: Value): string {
  if (typeof value === 'string') return `${value.length}:${value}`;
  if (typeof value !== 'object' || value === null) return `${value};`;
  const parts: string[] = [];
  let length = 0;
  for (const item of isList(value) ? value : [...value]) {
    const part = spell(item);
    length += part.length;
    if (length > MAX_BYTES) fail(`Values that are compared as one can take at most ${MAX_BYTES} bytes`);
    parts.push(part);
  }
  return ['[', parts.join(''), ']'].join('');
}

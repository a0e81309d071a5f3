import type { HeapEnvironment as Environment } from '../heap-collection';
import { MemberSet } from './set';

/** Up to `limit` of the members that every set has, in the order of the smallest. */
export function intersection(sets: readonly MemberSet[], limit = Number.POSITIVE_INFINITY): string[] {
  const [smallest, ...others] = [...new Set(sets)].sort((a, b) => a.size - b.size);
  const common: string[] = [];
  for (let position = 0; position < smallest.size && common.length < limit; position++) {
    const member = smallest.at(position);
    if (others.every((other) => other.has(member))) common.push(member);
  }
  return common;
}

export function union(sets: readonly MemberSet[], environment: Environment): MemberSet {
  const result = new MemberSet(environment);
  for (const set of new Set(sets)) {
    for (let position = 0; position < set.size; position++) result.add(set.at(position));
  }
  return result;
}

/** The members of the first set that no other has. */
export function difference([first, ...others]: readonly MemberSet[], environment: Environment): MemberSet {
  // Asking each of many small sets about every member would be quadratic, so those are merged first.
  const costOfMerging = others.reduce((sum, other) => sum + other.size, first.size);
  const excluded = costOfMerging < first.size * others.length ? [union(others, environment)] : others;
  const result = new MemberSet(environment);
  for (let position = 0; position < first.size; position++) {
    const member = first.at(position);
    if (!excluded.some((other) => other.has(member))) result.add(member);
  }
  return result;
}

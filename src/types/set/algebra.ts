import type { Environment } from '../environment';
import type { MemberSet, MemberVisitor } from './set';
import { SET } from './type';

/** Visits up to `limit` of the members that every set has, in the order of the smallest, and counts them. */
export function forEachCommon(
  sets: readonly MemberSet[],
  visit: MemberVisitor | undefined,
  limit = Number.POSITIVE_INFINITY,
): number {
  const [smallest, ...others] = [...new Set(sets)].sort((a, b) => a.size - b.size);
  let count = 0;
  smallest.some((member) => {
    for (const other of others) if (!other.has(member)) return false;
    visit?.(member);
    return ++count >= limit;
  });
  return count;
}

export function intersection(sets: readonly MemberSet[], environment: Environment): MemberSet {
  const result = environment.create(SET);
  forEachCommon(sets, (member) => result.add(member));
  return result;
}

export function union(sets: readonly MemberSet[], environment: Environment): MemberSet {
  const result = environment.create(SET);
  for (const set of new Set(sets)) set.forEach((member) => void result.add(member));
  return result;
}

/** The size of the union, or `limit` if that is less. The largest set is never copied. */
export function countUnion(sets: readonly MemberSet[], limit: number, environment: Environment): number {
  const [largest, ...others] = [...new Set(sets)].sort((a, b) => b.size - a.size);
  const extra = environment.create(SET);
  const isEnough = (): boolean => largest.size + extra.size >= limit;
  for (const set of others) {
    set.some((member) => {
      if (!largest.has(member)) extra.add(member);
      return isEnough();
    });
  }
  return Math.min(largest.size + extra.size, limit);
}

/** Visits up to `limit` of the members of the first set that no other has, and counts them. */
export function forEachExclusive(
  [first, ...others]: readonly MemberSet[],
  environment: Environment,
  visit: MemberVisitor | undefined,
  limit = Number.POSITIVE_INFINITY,
): number {
  // Asking each of many small sets about every member would be quadratic, so those are merged first.
  const costOfMerging = others.reduce((sum, other) => sum + other.size, first.size);
  const excluded = costOfMerging < first.size * others.length ? [union(others, environment)] : others;
  let count = 0;
  first.some((member) => {
    for (const other of excluded) if (other.has(member)) return false;
    visit?.(member);
    return ++count >= limit;
  });
  return count;
}

export function difference(sets: readonly MemberSet[], environment: Environment): MemberSet {
  const result = environment.create(SET);
  forEachExclusive(sets, environment, (member) => result.add(member));
  return result;
}

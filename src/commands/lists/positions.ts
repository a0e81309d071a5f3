import type { End, List } from '../../types/list/list';

export const ENDS: readonly End[] = ['LEFT', 'RIGHT'];

/** The names of the commands that work at an end, which are also the names of their events. */
export function pushAt(end: End): 'lpush' | 'rpush' {
  return end === 'LEFT' ? 'lpush' : 'rpush';
}

export function popAt(end: End): 'lpop' | 'rpop' {
  return end === 'LEFT' ? 'lpop' : 'rpop';
}

/** A negative index counts back from the tail. Undefined if there is no such item. */
export function resolveIndex({ size }: List, index: number): number | undefined {
  const resolved = index < 0 ? size + index : index;
  return resolved >= 0 && resolved < size ? resolved : undefined;
}

/** The items between two indexes, both included, as far as the list has them. */
export function resolveRange({ size }: List, start: number, stop: number): { first: number; count: number } {
  const first = start < 0 ? Math.max(0, size + start) : start;
  const last = stop < 0 ? size + stop : Math.min(stop, size - 1);
  return first > last ? { first: 0, count: 0 } : { first, count: last - first + 1 };
}

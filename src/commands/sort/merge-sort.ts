/* A typed array's own `sort` copies it onto the heap when it is given a comparator, so SORT has this one. */

/** Negative if the element at index `a` comes first. */
export type TieBreak = (a: number, b: number) => number;

/** Each key moves with its index, so that a merge reads memory in order. */
interface Rows {
  readonly keys: Float64Array;
  readonly indexes: Uint32Array;
}

export function indexesUpTo(count: number): Uint32Array {
  const indexes = new Uint32Array(count);
  for (let index = 0; index < count; index++) indexes[index] = index;
  return indexes;
}

/**
 * The indexes of the `wanted` lowest keys, in order, in O(n log wanted). Those that `breakTie` finds equal too keep
 * their order. The keys are overwritten.
 */
export function sortIndexes(keys: Float64Array, breakTie: TieBreak, wanted: number): Uint32Array {
  const { length } = keys;
  let source: Rows = { keys, indexes: indexesUpTo(length) };
  let target: Rows = { keys: new Float64Array(length), indexes: new Uint32Array(length) };
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += width * 2) merge(source, target, start, width, wanted, breakTie);
    [source, target] = [target, source];
  }
  return source.indexes.subarray(0, wanted);
}

/** Merges two neighbouring runs. Only the first `wanted` rows of a run matter, so only those are ever written. */
function merge(source: Rows, target: Rows, start: number, width: number, wanted: number, breakTie: TieBreak): void {
  const { keys, indexes } = source;
  const middle = Math.min(start + width, keys.length);
  const end = Math.min(middle + width, keys.length);
  const last = Math.min(end, start + wanted);
  for (let at = start, left = start, right = middle; at < last; at++) {
    const takesLeft =
      right === end ||
      (left < middle &&
        (keys[left] === keys[right] ? breakTie(indexes[left], indexes[right]) <= 0 : keys[left] < keys[right]));
    const taken = takesLeft ? left++ : right++;
    target.keys[at] = keys[taken];
    target.indexes[at] = indexes[taken];
  }
}

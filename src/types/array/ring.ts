/** An array as a ring buffer. Nothing records a ring's size: it is inferred from the length and the cursor. */
import { distance, INDEX_LIMIT, type Index, modulo, offset } from './indexes';
import type { SparseArray } from './sparse-array';

/** The slots from `first` on, `count` of them. */
export interface Run {
  readonly first: Index;
  readonly count: number;
}

/** The `count` slots that end at `newest`, oldest first. Before index 0 comes the array's last. */
export function runsEndingAt(array: SparseArray, newest: Index, count: number): Run[] {
  const unwrapped = Math.min(count, distance(0, newest) + 1);
  const wrapped = count - unwrapped;
  return [
    { first: offset(array.length, -wrapped), count: wrapped },
    { first: offset(newest, 1 - unwrapped), count: unwrapped },
  ].filter((run) => run.count > 0);
}

/** The slot that was last appended to, or else the last one. */
export function newestSlot(array: SparseArray): Index {
  return offset(array.cursor || array.length, -1);
}

/** Whether it is too long for a ring of this size, or has wrapped around within a smaller one. */
export function needsResizing({ cursor, length }: SparseArray, size: Index): boolean {
  return size < length || (size > length && cursor > 0 && cursor < length);
}

/** Keeps the newest elements that fit, back to the first gap, and moves them to the start. `original` is a copy. */
export function resizeRing(array: SparseArray, original: SparseArray, size: Index): void {
  const newest = modulo(newestSlot(original), original.length);
  const kept = runsEndingAt(original, newest, countUnbroken(original, newest, Math.min(Number(size), original.size)));
  array.remove(0, offset(INDEX_LIMIT, -1));
  let next = 0;
  for (const { first, count } of kept) {
    original.visit(first, offset(first, count - 1), (value) => void array.set(next++, value));
  }
  array.cursor = next;
}

/** How many slots in a row are filled, going back from `newest`, up to `limit`. */
function countUnbroken(array: SparseArray, newest: Index, limit: number): number {
  let total = 0;
  for (const { first, count } of runsEndingAt(array, newest, limit).reverse()) {
    const last = offset(first, count - 1);
    let filled = 0;
    array.visit(last, first, (_value, index) => {
      if (distance(index, last) > filled) return true;
      filled++;
      return false;
    });
    total += filled;
    if (filled < count) break;
  }
  return total;
}

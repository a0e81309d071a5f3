const FIRST_CAPACITY = 16;

/** A growing list of 32-bit integers, kept off the JavaScript heap so that it may be as long as there are keys. */
export class Int32List {
  length = 0;
  private items = new Int32Array(FIRST_CAPACITY);

  get(position: number): number {
    return this.items[position];
  }

  set(position: number, item: number): void {
    this.items[position] = item;
  }

  push(item: number): void {
    if (this.length === this.items.length) this.resize(2 * this.length);
    this.items[this.length++] = item;
  }

  pop(): number | undefined {
    if (this.length === 0) return undefined;
    if (this.length > FIRST_CAPACITY && this.length * 4 < this.items.length) this.resize(2 * this.length);
    return this.items[--this.length];
  }

  clear(): void {
    this.length = 0;
    this.resize(FIRST_CAPACITY);
  }

  /** Good until the list changes. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  private resize(capacity: number): void {
    const items = new Int32Array(capacity);
    items.set(this.view());
    this.items = items;
  }
}

/**
 * A stable merge sort, lowest rank first, which uses `items` up. Given a comparator, a typed array's own sort copies
 * the whole array to the JavaScript heap, twice.
 */
export function sortByRank(items: Int32Array, rankOf: (item: number) => number): Int32Array {
  const { length } = items;
  let from: Ranked = { items, ranks: new Float64Array(length) };
  let to: Ranked = { items: new Int32Array(length), ranks: new Float64Array(length) };
  for (let at = 0; at < length; at++) from.ranks[at] = rankOf(items[at]);
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      merge(from, to, start, Math.min(start + width, length), Math.min(start + 2 * width, length));
    }
    [from, to] = [to, from];
  }
  return from.items;
}

interface Ranked {
  readonly items: Int32Array;
  readonly ranks: Float64Array;
}

function merge({ items, ranks }: Ranked, to: Ranked, start: number, middle: number, end: number): void {
  for (let left = start, right = middle, at = start; at < end; at++) {
    const next = right === end || (left < middle && ranks[left] <= ranks[right]) ? left++ : right++;
    to.items[at] = items[next];
    to.ranks[at] = ranks[next];
  }
}

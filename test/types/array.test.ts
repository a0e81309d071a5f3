import { describe, expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import { INDEX_LIMIT, type Index, toIndex } from '../../src/types/array/indexes';
import type { SparseArray } from '../../src/types/array/sparse-array';
import { ARRAY } from '../../src/types/array/type';
import { randomText, setUpStorage } from '../support/storage';

/** Each run of indexes crosses a point at which they are stored or computed differently. */
const CROSSINGS = [256n, 2n ** 48n, 2n ** 53n, 2n ** 63n];

function elementsOf(array: SparseArray, start: Index = 0, end: Index = INDEX_LIMIT - 1n) {
  const elements: string[] = [];
  array.visit(start, end, (value, index) => elements.push(`${index}=${value}`));
  return elements;
}

describe('SparseArray', () => {
  it.each([
    { seed: 1, spread: 8000, batch: 4000, steps: 30 },
    { seed: 2, spread: 200, batch: 60, steps: 500 },
    { seed: 3, spread: 20, batch: 10, steps: 2000 },
  ])('behaves as a map does, in both forms (batches of up to $batch)', ({ seed, spread, batch, steps }) => {
    const { entries, environment, random } = setUpStorage(seed);
    const array = environment.create(ARRAY);
    const model = new Map<Index, string>();
    let cursor: Index = 0;
    const copies: [SparseArray, string][] = [];
    const forms = new Set<boolean>();
    const anyIndex = () =>
      toIndex(CROSSINGS[random.below(4)] + BigInt(random.below(spread) - Math.min(spread / 2, 256)));
    const indexes = () => [...model.keys()].sort((a, b) => (a < b ? -1 : 1));
    const spelled = (some: Index[]) => some.map((index) => `${index}=${model.get(index)}`).join();
    for (let step = 0; step < steps; step++) {
      const [start, end] = [anyIndex(), anyIndex()];
      const [first, last] = start <= end ? [start, end] : [end, start];
      const inRange = indexes().filter((index) => index >= first && index <= last);
      const action = random.below(6);
      if (action < 2) {
        for (let left = random.below(batch); left > 0; left--) {
          const [index, value] = [anyIndex(), randomText(random)];
          if (array.set(index, Bytes.of(value)) === model.has(index)) expect.fail(`wrong about slot ${index}`);
          model.set(index, value);
        }
      } else if (action === 2) {
        expect(array.remove(first, last)).toBe(inRange.length);
        for (const index of inRange) model.delete(index);
      } else if (action === 3) {
        cursor = [0, start, INDEX_LIMIT][random.below(3)];
        array.cursor = cursor;
      } else if (action === 4) {
        expect(array.countBetween(start, end)).toBe(inRange.length);
        expect(elementsOf(array, start, end).join()).toBe(spelled(start <= end ? inRange : inRange.reverse()));
        expect(array.get(start)?.toString()).toBe(model.get(start));
      } else if (copies.length < 20) {
        copies.push([environment.copy(array) as SparseArray, spelled(indexes())]);
      }
      const length = toIndex(BigInt(indexes().at(-1) ?? -1) + 1n);
      expect([array.size, array.length, array.cursor]).toEqual([model.size, length, cursor]);
      forms.add(array.large === undefined);
    }
    expect(forms.has(false)).toBe(true);
    for (const [copy, contents] of copies) expect(elementsOf(copy).join()).toBe(contents);
    array.remove(0, INDEX_LIMIT - 1n);
    expect([array.large, array.cursor]).toEqual([undefined, cursor]);
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });
});

import { expect, test } from 'vitest';
import { NO_ENTRY } from '../../src/storage/column';
import { EntryTable } from '../../src/storage/entry-table';
import { KeyIndex } from '../../src/storage/key-index';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';

function setUp(seed: number, hashMask = -1) {
  const random = new Random(seed);
  const entries = new EntryTable();
  const index = new KeyIndex(entries, random, 0);
  const model = new Map<number, number>();
  const keyOf = (n: number) => Bytes.of(`key:${n}`);
  const hashOf = (key: Bytes) => index.hash(key) & hashMask;
  return {
    random,
    index,
    model,
    find: (n: number) => index.find(keyOf(n), hashOf(keyOf(n))),
    /** Adds the key if it is absent, and otherwise removes it. */
    toggle(n: number) {
      const key = keyOf(n);
      const id = model.get(n);
      if (id === undefined) {
        const created = entries.create(key, 0, 1, 0);
        index.add(hashOf(key), created);
        model.set(n, created);
      } else {
        index.remove(hashOf(key), id);
        model.delete(n);
      }
    },
  };
}

const range = (length: number) => Array.from({ length }, (_, n) => n);
const sorted = (ids: Iterable<number>) => Int32Array.from(ids).sort().join();

test.each([
  ['well spread', -1],
  ['often equal', 0x7c000000],
])('agrees with a Map when hashes are %s', (_, hashMask) => {
  const { random, index, model, find, toggle } = setUp(1, hashMask);
  for (const keys of [3, 10, 50, 400]) {
    for (let round = 0; round < 30; round++) {
      for (let step = 0; step < keys; step++) toggle(random.below(keys));
      expect(range(keys).map(find)).toEqual(range(keys).map((n) => model.get(n) ?? NO_ENTRY));
      expect(sorted(index.ids())).toBe(sorted(model.values()));
      expect(index.size).toBe(model.size);
    }
  }
});

test('finds every key after growing through several splits, and after shrinking again', () => {
  const { index, model, find, toggle } = setUp(2);
  const keys = range(110_000);
  const wrong = () => keys.filter((n) => find(n) !== (model.get(n) ?? NO_ENTRY));
  keys.forEach(toggle);
  expect(wrong()).toEqual([]);
  keys.slice(20).forEach(toggle);
  expect(wrong()).toEqual([]);
  expect(sorted(new Set(range(2000).map(() => index.randomId())))).toBe(sorted(model.values()));
  keys.slice(0, 20).forEach(toggle);
  expect([index.size, index.randomId(), index.scan(0, 10, [])]).toEqual([0, NO_ENTRY, 0]);
});

test.each([
  { staying: 30, passing: 200, count: 1 },
  { staying: 500, passing: 5000, count: 10 },
  { staying: 3000, passing: 55_000, count: 2000 },
])('a scan meets $staying lasting keys once each while $passing come and go', ({ staying, passing, count }) => {
  const { index, model, toggle } = setUp(3);
  range(staying).forEach(toggle);
  const lasting = new Set(model.values());
  let seen: number[] = [];
  let cursor = 0;
  let calls = 0;
  do {
    const page: number[] = [];
    cursor = index.scan(cursor, count, page);
    expect(page.length).toBeLessThan(count + 10);
    seen = seen.concat(page);
    if (calls++ % 4 === 0) for (let n = 0; n < passing; n++) toggle(staying + n);
  } while (cursor !== 0);
  expect(calls).toBeGreaterThan(4);
  expect(sorted(seen.filter((id) => lasting.has(id)))).toBe(sorted(lasting));
  expect(new Set(seen).size).toBe(seen.length);
});

test('each server hashes with a secret of its own', () => {
  const key = Bytes.of('key');
  expect(setUp(1).index.hash(key)).not.toBe(setUp(2).index.hash(key));
});

import { equal } from 'node:assert/strict';
import { describe, expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { EntryTable } from '../../src/storage/entry-table';
import { Random } from '../../src/support/random';
import { Environment } from '../../src/types/environment';
import { type Scored, SortedSet } from '../../src/types/sorted-set/sorted-set';

const environment = new Environment(new Config(), new Random(1), new EntryTable().blocks);
const SCORES = [-Infinity, -1.5, 0, 1, 2, 2 ** 60, Infinity];
const spell = (entries: Scored[]) => entries.map(({ member, score }) => `${member}=${score}`).join();

function inOrder(model: Map<string, number>): Scored[] {
  const entries = [...model].map(([member, score]) => ({ member, score }));
  return entries.sort((a, b) => a.score - b.score || (a.member < b.member ? -1 : 1));
}

function expectAgreement(set: SortedSet, model: Map<string, number>, random: Random): void {
  const sorted = inOrder(model);
  expect(set.size).toBe(sorted.length);
  expect(spell(set.entries())).toBe(spell(sorted));
  const from = random.below(sorted.length + 1);
  const to = from + random.below(sorted.length - from + 1);
  expect(spell(set.entries(from, to))).toBe(spell(sorted.slice(from, to)));
  expect(spell(set.entries(from, to, true))).toBe(spell(sorted.slice(from, to).reverse()));
  expect(sorted.findIndex(({ member, score }, rank) => set.rank(member, score) !== rank)).toBe(-1);
  expect(sorted.findIndex(({ member, score }) => set.score(member) !== score)).toBe(-1);
  expect(set.bytes).toBe(set.clone().bytes);
}

describe('SortedSet', () => {
  it.each([
    { names: 120, encoding: 'listpack' },
    { names: 500, encoding: 'skiplist' },
    // Enough for a tree of three levels.
    { names: 8000, encoding: 'skiplist' },
  ])('behaves as a sorted Map does while up to $names members come and go', ({ names, encoding }) => {
    const random = new Random(names);
    const set = new SortedSet(environment);
    const model = new Map<string, number>();
    for (const deletionsInTen of [1, 9, 3]) {
      for (let step = 1; step <= names * 2; step++) {
        const member = `\xff${random.below(names)}`;
        if (random.below(10) < deletionsInTen) {
          equal(set.delete(member), model.delete(member));
        } else {
          const score = random.below(2) === 0 ? SCORES[random.below(SCORES.length)] : random.below(names) / 4;
          equal(set.set(member, score), model.get(member));
          model.set(member, score);
        }
        if (step % names === 0) expectAgreement(set, model, random);
      }
    }
    const copy = set.clone();
    expect([set.encoding, copy.encoding]).toEqual([encoding, encoding]);
    while (set.size > 0) {
      const rank = random.below(2) * (set.size - 1);
      set.delete(set.entries(rank, rank + 1)[0].member);
    }
    expectAgreement(set, new Map(), random);
    expectAgreement(copy, model, random);
  });
});

import { equal } from 'node:assert/strict';
import { describe, expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import type { Random } from '../../src/support/random';
import { Cut } from '../../src/types/sorted-set/cut';
import type { SortedSet } from '../../src/types/sorted-set/sorted-set';
import { SORTED_SET } from '../../src/types/sorted-set/type';
import { randomText, setUpStorage } from '../support/storage';

type Entry = [member: string, score: number];

/** Around each width at which a whole score takes another byte. */
const EDGES = [7, 15, 23, 31, 39, 47, 53].flatMap((bits) => [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1]);
const SCORES = [-Infinity, -1.5, 0, 1, 2, 2 ** 60, Infinity, ...EDGES];

function inOrder(model: Map<string, number>): Entry[] {
  return [...model].sort(([a, aScore], [b, bScore]) => aScore - bScore || (a < b ? -1 : 1));
}

function entriesOf(set: SortedSet, from = 0, to = set.size, reversed = false): Entry[] {
  const entries: Entry[] = [];
  set.visit(from, to, reversed, (member, score) => entries.push([member.toString(), score]));
  return entries;
}

function expectAgreement(set: SortedSet, model: Map<string, number>, random: Random): void {
  const sorted = inOrder(model);
  expect(set.size).toBe(sorted.length);
  expect(entriesOf(set).join()).toBe(sorted.join());
  const from = random.below(sorted.length + 1);
  const to = from + random.below(sorted.length - from + 1);
  expect(entriesOf(set, from, to).join()).toBe(sorted.slice(from, to).join());
  expect(entriesOf(set, from, to, true).join()).toBe(sorted.slice(from, to).reverse().join());
  expect(sorted.findIndex(([member, score], rank) => set.rank(Bytes.of(member), score) !== rank)).toBe(-1);
  expect(sorted.findIndex(([member, score]) => set.score(Bytes.of(member)) !== score)).toBe(-1);
  for (const bound of SCORES) {
    equal(set.rankOf(Cut.atScore(bound, 'before')), sorted.filter(([, score]) => score < bound).length);
    equal(set.rankOf(Cut.atScore(bound, 'after')), sorted.filter(([, score]) => score <= bound).length);
  }
  const scanned = new Map<string, number>();
  let cursor = 0;
  do cursor = set.scan(cursor, 10, (member, score) => scanned.set(member.toString(), score));
  while (cursor !== 0);
  expect(inOrder(scanned).join()).toBe(sorted.join());
}

describe('SortedSet', () => {
  it.each([
    { names: 120, limit: 128, encoding: 'listpack', isLarge: false },
    { names: 120, limit: 8, encoding: 'skiplist', isLarge: false },
    { names: 500, limit: 1000, encoding: 'listpack', isLarge: true },
    { names: 500, limit: 128, encoding: 'skiplist', isLarge: true, hasLongNames: true },
    // Enough for a tree of three levels.
    { names: 8000, limit: 128, encoding: 'skiplist', isLarge: true },
  ])('behaves as a sorted Map does while up to $names members of a $encoding come and go', (shape) => {
    const { names } = shape;
    const { entries, environment, random } = setUpStorage(names, { 'zset-max-listpack-entries': shape.limit });
    const members = Array.from(
      { length: names },
      (_, at) => `${shape.hasLongNames ? randomText(random) : '\xff'}${at}`,
    );
    const set = environment.create(SORTED_SET);
    const model = new Map<string, number>();
    for (const deletionsInTen of [1, 9, 3]) {
      for (let step = 1; step <= names * 2; step++) {
        const member = members[random.below(names)];
        if (random.below(10) < deletionsInTen) {
          equal(set.delete(Bytes.of(member)), model.delete(member));
        } else {
          const score = random.below(2) === 0 ? SCORES[random.below(SCORES.length)] : random.below(names) / 4;
          equal(set.set(Bytes.of(member), score), model.get(member));
          model.set(member, score);
        }
        if (step % names === 0) expectAgreement(set, model, random);
      }
    }
    const copy = environment.copy(set) as SortedSet;
    const copied = new Map(model);
    expect([set.encoding, copy.encoding]).toEqual([shape.encoding, shape.encoding]);
    expect(set.large !== undefined).toBe(shape.isLarge);
    while (set.size > 0) {
      const from = random.below(set.size);
      const to = from + 1 + random.below(set.size - from);
      for (const [member] of inOrder(model).slice(from, to)) model.delete(member);
      set.removeRange(from, to);
      expectAgreement(set, model, random);
    }
    expectAgreement(copy, copied, random);
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });

  it.each([
    ['equal', () => 0],
    ['rising', (rank: number) => rank],
  ])('cuts at a member among %s scores', (_, scoreAt) => {
    const set = setUpStorage().environment.create(SORTED_SET);
    const members = Array.from({ length: 1000 }, (_, rank) => Bytes.of(String(1000 + rank)));
    for (const [rank, member] of members.entries()) set.set(member, scoreAt(rank));
    for (const [rank, member] of members.entries()) {
      equal(set.rankOf(Cut.atMember(member, 'before')), rank);
      equal(set.rankOf(Cut.atMember(member, 'after')), rank + 1);
    }
  });

  it('cuts at the first member that is past the cut, when members are out of order', () => {
    const set = setUpStorage().environment.create(SORTED_SET);
    for (const [score, member] of [...'azbcdef'].entries()) set.set(Bytes.of(member), score);
    expect(set.rankOf(Cut.atMember(Bytes.of('m'), 'before'))).toBe(1);
  });

  it('loses the sign of a -0 when it becomes a listpack', () => {
    const set = setUpStorage().environment.create(SORTED_SET);
    set.encoding = 'skiplist';
    set.set(Bytes.of('a'), -0);
    expect(entriesOf(set)).toEqual([['a', -0]]);
    set.compact();
    expect([set.encoding, entriesOf(set)]).toEqual(['listpack', [['a', 0]]]);
  });
});

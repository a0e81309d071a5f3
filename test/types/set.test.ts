import { describe, expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import type { Random } from '../../src/support/random';
import { difference, intersection, union } from '../../src/types/set/algebra';
import type { MemberSet } from '../../src/types/set/set';
import { SET } from '../../src/types/set/type';
import { randomText, setUpStorage } from '../support/storage';

const SCALES = [1n, 700n, 2n ** 26n, 2n ** 57n + 1n];
const integer = (random: Random) => String(BigInt(random.below(100) - 50) * SCALES[random.below(4)]);
const word = (random: Random) => `${['0', '+', '\xff'][random.below(3)]}${random.below(40)}`;
const anything = (random: Random) => [integer, word][random.below(2)](random);
const ascending = (members: string[]) => members.sort((a, b) => Number(BigInt(a) - BigInt(b)));

const longWord = (random: Random) => word(random).repeat(40);

function membersOf(set: MemberSet) {
  const members: string[] = [];
  set.forEach((member) => void members.push(member.toString()));
  return members;
}

function setOf(members: string[], environment = setUpStorage().environment) {
  const set = environment.create(SET);
  for (const member of members) set.add(Bytes.of(member));
  return set;
}

describe('MemberSet', () => {
  it.each([
    ['intset', false, integer, ascending],
    ['listpack', false, word, (members: string[]) => members],
    ['hashtable', false, longWord, undefined],
    ['hashtable', true, anything, undefined],
    ['hashtable', true, randomText, undefined],
  ])('behaves as a Set does, as a %s (large: %s)', (encoding, isLarge, draw, inOrder) => {
    const { entries, environment, random } = setUpStorage(2);
    const set = environment.create(SET);
    const model = new Set<string>();
    for (let step = 0; step < 3000; step++) {
      const member = draw(random);
      const bytes = Bytes.of(member);
      expect(set.has(bytes)).toBe(model.has(member));
      if (random.below(3) === 0) expect(set.delete(bytes)).toBe(model.delete(member));
      else expect(set.add(bytes)).toBe(model.size < model.add(member).size);
      expect(set.size).toBe(model.size);
    }
    const copy = environment.copy(set) as MemberSet;
    expect([set.encoding, copy.encoding, set.large !== undefined]).toEqual([encoding, encoding, isLarge]);
    expect(membersOf(set).sort()).toEqual([...model].sort());
    if (inOrder) expect(membersOf(set)).toEqual(inOrder([...model]));
    for (const member of model) set.delete(Bytes.of(member));
    expect(membersOf(set)).toEqual([]);
    expect(new Set(membersOf(copy))).toEqual(model);
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });

  it('stores integers no wider than the widest needs', () => {
    const set = setOf([]);
    const header = set.packed.length;
    const members = ['32767', '-32768', '32768', '-2147483648', '2147483648', '-9007199254740991', '-9007199254740993'];
    const widths = members.map((member) => {
      set.add(Bytes.of(member));
      return (set.packed.length - header) / set.size;
    });
    expect(widths).toEqual([2, 2, 4, 4, 8, 8, 8]);
    expect(membersOf(set)).toEqual(ascending(members));
  });

  it('keeps more integers in order than a sequence can count, if the setting allows', () => {
    const members = Array.from({ length: 70_000 }, (_, index) => String(index));
    const set = setOf(members, setUpStorage(1, { 'set-max-intset-entries': 100_000 }).environment);
    expect([set.encoding, set.size]).toEqual(['intset', members.length]);
    expect(membersOf(set).join()).toBe(members.join());
  });

  describe.each([
    ['integers', '', 40],
    ['a sequence', 'm', 40],
    ['a table', 'm', 200],
  ])('sampling from %s', (_, prefix, size) => {
    it.each([-7, -1, 1, 10, 35, 1000])('gives every member the same chance with a count of %i', (count) => {
      const members = Array.from({ length: size }, (_, index) => `${prefix}${index}`);
      const set = setOf(members);
      const tallies = new Map(members.map((member) => [member, 0]));
      const length = Math.min(Math.abs(count), size);
      const shapes = new Set();
      for (let round = 0; round < (size * 200) / length; round++) {
        const picks: string[] = [];
        set.sample(count, (member) => picks.push(member.toString()));
        shapes.add(picks.length).add(count > 0 ? new Set(picks).size : length);
        for (const pick of picks) tallies.set(pick, Number(tallies.get(pick)) + 1);
      }
      expect([...shapes]).toEqual([length]);
      expect(Math.min(...tallies.values())).toBeGreaterThan(140);
      expect(Math.max(...tallies.values())).toBeLessThan(260);
    });
  });

  it('intersects, unites and subtracts as filters do', () => {
    const { environment, random } = setUpStorage(3);
    for (let round = 0; round < 200; round++) {
      const lists = Array.from({ length: 1 + random.below(5) }, () => {
        const draw = [integer, word, anything][random.below(3)];
        return Array.from({ length: random.below([10, 400][random.below(2)]) }, () => draw(random));
      });
      const sets = lists.map((members) => setOf(members, environment));
      const [first, ...others] = lists;
      const where = (keep: (member: string) => boolean) => [...new Set(first.filter(keep))].sort();
      expect(membersOf(intersection(sets, environment)).sort()).toEqual(
        where((member) => others.every((other) => other.includes(member))),
      );
      expect(membersOf(union(sets, environment)).sort()).toEqual([...new Set(lists.flat())].sort());
      expect(membersOf(difference(sets, environment)).sort()).toEqual(
        where((member) => !others.some((other) => other.includes(member))),
      );
    }
  });
});

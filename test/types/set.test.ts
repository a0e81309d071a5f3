import { describe, expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { EntryTable } from '../../src/storage/entry-table';
import { Random } from '../../src/support/random';
import { Environment } from '../../src/types/environment';
import { difference, intersection, union } from '../../src/types/set/algebra';
import { MemberSet } from '../../src/types/set/set';

const environment = new Environment(new Config(), new Random(1), new EntryTable().blocks);
const integer = (random: Random) => String(BigInt(random.below(100) - 50) * [1n, 2n ** 57n + 1n][random.below(2)]);
const word = (random: Random) => `${['0', '+', '\xff'][random.below(3)]}${random.below(40)}`;
const anything = (random: Random) => [integer, word][random.below(2)](random);
const ascending = (members: string[]) => members.sort((a, b) => Number(BigInt(a) - BigInt(b)));

describe('MemberSet', () => {
  it.each([
    ['intset', integer, ascending],
    ['listpack', word, (members: string[]) => members],
    ['hashtable', anything, undefined],
  ])('behaves as a Set does, as a %s', (encoding, draw, inOrder) => {
    const random = new Random(2);
    const set = new MemberSet(environment);
    const model = new Set<string>();
    for (let step = 0; step < 3000; step++) {
      const member = draw(random);
      expect(set.has(member)).toBe(model.has(member));
      if (random.below(3) === 0) expect(set.delete(member)).toBe(model.delete(member));
      else expect(set.add(member)).toBe(model.size < model.add(member).size);
    }
    const copy = set.clone();
    expect([set.encoding, copy.encoding, copy.bytes]).toEqual([encoding, encoding, set.bytes]);
    expect(new Set(set.members())).toEqual(model);
    if (inOrder) expect(set.members()).toEqual(inOrder([...model]));
    while (set.size > 0) set.removeAt(random.below(set.size));
    expect(set.bytes).toBe(set.clone().bytes);
    expect(new Set(copy.members())).toEqual(model);
  });

  it('intersects, unites and subtracts as filters do', () => {
    const random = new Random(3);
    for (let round = 0; round < 200; round++) {
      const lists = Array.from({ length: 1 + random.below(5) }, () => {
        const draw = [integer, word, anything][random.below(3)];
        return Array.from({ length: random.below([10, 400][random.below(2)]) }, () => draw(random));
      });
      const sets = lists.map((members) => MemberSet.of(members, environment));
      const [first, ...others] = lists;
      const where = (keep: (member: string) => boolean) => [...new Set(first.filter(keep))].sort();
      expect(intersection(sets).sort()).toEqual(where((member) => others.every((other) => other.includes(member))));
      expect(union(sets, environment).members().sort()).toEqual([...new Set(lists.flat())].sort());
      expect(difference(sets, environment).members().sort()).toEqual(
        where((member) => !others.some((other) => other.includes(member))),
      );
    }
  });
});

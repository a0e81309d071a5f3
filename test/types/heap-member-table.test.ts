import { describe, expect, it } from 'vitest';
import { Config } from '../../src/config/config';
import { EntryTable } from '../../src/storage/entry-table';
import { Random } from '../../src/support/random';
import { Environment } from '../../src/types/environment';
import { MemberTable, removeDense } from '../../src/types/member-table';

const newTable = (random: Random) => new MemberTable(new Environment(new Config(), random, new EntryTable().blocks));

describe('MemberTable', () => {
  it.each([1, 2, 3])('keeps positions in step with a dense array (seed %i)', (seed) => {
    const random = new Random(seed);
    const table = newTable(random);
    const model: string[] = [];
    for (let step = 0; step < 5000; step++) {
      const member = `${['', '\xfe', '\xff', 'x'.repeat(2000)][random.below(4)]}${random.below(100) || ''}`;
      const position = model.indexOf(member);
      expect(table.positionOf(member)).toBe(position);
      if (position >= 0 && random.below(1000) < step % 1000) {
        table.removeAt(position);
        removeDense(model, position);
      } else {
        expect(table.add(member)).toBe(position >= 0 ? position : model.push(member) - 1);
      }
    }
    expect(table.members).toEqual(model);
  });

  it('finds every member while its index splits and shrinks, and gives its memory back', () => {
    const random = new Random(1);
    const table = newTable(random);
    const emptyBytes = table.bytes;
    for (let index = 0; index < 80_000; index++) table.add(`member ${index}`);
    while (table.size > 0) {
      expect(table.members.every((member, position) => table.positionOf(member) === position)).toBe(true);
      for (let left = 20_000; left > 0; left--) table.removeAt(random.below(table.size));
    }
    expect(table.bytes).toBe(emptyBytes);
    expect(table.positionOf('member 0')).toBe(-1);
  });

  it.each([1, 2, 3])('scans every member that stays, whatever else changes (seed %i)', (seed) => {
    const random = new Random(seed);
    const table = newTable(random);
    for (let index = 0; index < 2000; index++) table.add(`old ${index}`);
    const unseen = new Set(table.members);
    let cursor = 0;
    do {
      cursor = table.scan(cursor, 1 + random.below(20), (position) => unseen.delete(table.members[position]));
      for (let left = random.below(10); left > 0; left--) table.add(`new ${random.int32()}`);
      for (let left = random.below(20); left > 0 && table.size > 0; left--) {
        const position = random.below(table.size);
        unseen.delete(table.members[position]);
        table.removeAt(position);
      }
    } while (cursor !== 0);
    expect([...unseen]).toEqual([]);
  });
});

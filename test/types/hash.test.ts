import { describe, expect, it } from 'vitest';
import { RdbReader } from '../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../src/rdb/writer';
import { Bytes } from '../../src/support/bytes';
import type { Hash } from '../../src/types/hash/hash';
import { HASH } from '../../src/types/hash/type';
import { randomText, setUpStorage } from '../support/storage';

type Model = Map<string, [value: string, deadline: number | undefined]>;

function contents(hash: Hash): Model {
  const found: Model = new Map();
  hash.forEach((field, value, deadline) => void found.set(String(field), [String(value), deadline]));
  expect(hash.size).toBe(found.size);
  return found;
}

/** Maps are slow to compare. */
const flat = (model: Model) => JSON.stringify([...model].sort(([a], [b]) => (a < b ? -1 : 1)));
const fieldsOf = (hash: Hash) => [...contents(hash).keys()].join('');

function reload(hash: Hash, empty: Hash): Hash {
  const sink = new MemorySink();
  const writer = new RdbWriter(sink);
  Array.from(HASH.rdb.write(writer, hash));
  writer.flush();
  HASH.rdb.read(new RdbReader(sink.contents()), HASH.rdb.layoutOf(hash), empty);
  return empty;
}

describe('a hash', () => {
  it.each([
    { names: 8, times: 5, isLarge: false },
    { names: 300, times: 1000, isLarge: true },
    { names: 3000, times: 3, isLarge: true },
  ])('matches a model, with $names names and $times deadlines', ({ names, times, isLarge }) => {
    const { entries, environment, random } = setUpStorage(names);
    const hash = environment.create(HASH);
    const model: Model = new Map();
    const copies: [Hash, string][] = [];
    for (let step = 1; step <= 12_000; step++) {
      const number = random.below(names);
      const name = number === 0 ? '' : String(number).repeat(number % 50 === 7 ? 300 : 1);
      const field = Bytes.of(name);
      const old = model.get(name);
      const choice = random.below(10);
      expect([hash.get(field)?.toString(), hash.deadlineOf(field)]).toEqual(old ?? [undefined, undefined]);
      if (choice < 5 || old === undefined) {
        const value = randomText(random);
        expect(hash.set(field, Bytes.of(value))).toBe(old === undefined);
        model.set(name, [value, old?.[1]]);
      } else if (choice < 8) {
        const deadline = 2 ** 41 + random.below(times);
        hash.expireAt(field, deadline);
        model.set(name, [old[0], deadline]);
      } else if (choice < 9) {
        expect(hash.persist(field)).toBe(old[1] !== undefined);
        model.set(name, [old[0], undefined]);
      } else {
        expect([hash.delete(field), hash.delete(field)]).toEqual([true, false]);
        model.delete(name);
      }
      if (step % 1500 !== 0) continue;
      copies.push([environment.copy(hash) as Hash, flat(model)], [reload(hash, environment.create(HASH)), flat(model)]);
      const deadlines = [...model.values()].flatMap(([, deadline]) => deadline ?? []).sort((a, b) => a - b);
      expect(hash.nextDeadline).toBe(deadlines[0]);
      const now = 2 ** 41 + random.below(times + 1);
      const removed = hash.removeOverdue(now, 400);
      expect(removed.map((each) => model.get(each)?.[1])).toEqual(deadlines.filter((time) => time < now).slice(0, 400));
      for (const each of removed) model.delete(each);
    }
    expect(hash.large !== undefined).toBe(isLarge);
    expect(flat(contents(hash))).toBe(flat(model));
    for (const [copy, expected] of copies) {
      expect(flat(contents(copy))).toBe(expected);
      const timed = [...contents(copy).values()].filter(([, deadline]) => deadline !== undefined);
      expect(copy.removeOverdue(2 ** 42, names)).toHaveLength(timed.length);
    }
    environment.drafts.releaseAll();
    expect(entries.usedBytes).toBe(0);
  });

  it("keeps a listpack's fields in the order that Redis 7.4 does, through a reload too", () => {
    const { environment } = setUpStorage();
    const hash = environment.create(HASH);
    for (const name of 'abcde') hash.set(Bytes.of(name), Bytes.of('v'));
    for (const name of 'cd') hash.expireAt(Bytes.of(name), 10);
    hash.expireAt(Bytes.of('e'), 11);
    expect([fieldsOf(hash), hash.encoding]).toEqual(['dceab', 'listpackex']);
    expect(fieldsOf(reload(hash, environment.create(HASH)))).toBe('dceab');
    hash.persist(Bytes.of('d'));
    expect(fieldsOf(hash)).toBe('ceabd');
  });

  it('needs no object for a dozen long values', () => {
    const hash = setUpStorage().environment.create(HASH);
    for (let number = 0; number < 12; number++) hash.set(Bytes.of(`f${number}`), Bytes.of('v'.repeat(1000)));
    expect([hash.encoding, hash.large]).toEqual(['hashtable', undefined]);
  });
});

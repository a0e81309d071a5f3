import { expect, it } from 'vitest';
import { MemberTable } from '../../src/storage/member-table';
import { ABSENT } from '../../src/storage/packed';
import { Bytes } from '../../src/support/bytes';
import { itemsOf, randomText, setUpStorage } from '../support/storage';

function set(table: MemberTable, name: string, value: string | undefined) {
  const member = Bytes.of(name);
  const bucket = table.edit(member);
  const at = bucket.find(member, 2);
  if (at === ABSENT && value !== undefined) bucket.insert(bucket.length, member, Bytes.of(value));
  else if (value !== undefined) bucket.replace(bucket.next(at), Bytes.of(value));
  else if (at !== ABSENT) bucket.remove(at, bucket.skip(at, 2), 1);
  table.edited(bucket);
}

function get(table: MemberTable, name: string) {
  const bucket = table.read(Bytes.of(name));
  const at = bucket.find(Bytes.of(name), 2);
  return at === ABSENT ? undefined : bucket.read(bucket.next(at)).toString();
}

function contentsOf(table: MemberTable) {
  const items = [...table.buckets()].flatMap(itemsOf);
  expect(items.length).toBe(table.size * 2);
  return new Map(items.flatMap((item, at) => (at % 2 === 0 ? [[item, items[at + 1]]] : [])));
}

function setUpTable(seed: number, size: number) {
  const storage = setUpStorage(seed);
  const table = new MemberTable(storage.environment.createPages(), storage.environment, 2);
  for (let at = 0; at < size; at++) set(table, `m${at}`, '');
  return { ...storage, table };
}

it.each([1, 2, 3])('behaves as a Map does, leaves its copies alone, and frees all it took (seed %i)', (seed) => {
  const { entries, environment, random, table } = setUpTable(seed, 0);
  const model = new Map();
  const copies = [];
  for (let step = 0; step < 40_000; step++) {
    const name = random.below(50) === 0 ? randomText(random).replace(/./gs, 'x') : `m${random.below(2000)}`;
    const isGrowing = step % 20_000 < 6000;
    const value = random.below(1000) < (isGrowing ? 800 : 5) ? randomText(random) : undefined;
    if (get(table, name) !== model.get(name)) expect.fail(`${name} differs at step ${step}`);
    set(table, name, value);
    if (value === undefined) model.delete(name);
    else model.set(name, value);
    entries.compact();
    if (step % 4000 === 0)
      copies.push([new MemberTable(environment.createPages(), environment, 2, table), new Map(model)]);
  }
  for (const [copy, expected] of [[table, model], ...copies]) {
    expect([...contentsOf(copy)].sort()).toEqual([...expected].sort());
    copy.release();
  }
  expect(entries.usedBytes).toBe(0);
});

it('leaves borrowed pages as they were, even when it is emptied and released, and frees them afterwards', () => {
  const { entries, environment } = setUpStorage();
  const pages = environment.createPages();
  const table = new MemberTable(pages, environment, 2);
  const loans = ['first', 'second', undefined].map((value) => {
    for (let at = 0; at < 2000; at++) set(table, `m${at}`, at < 10 ? 'kept' : value);
    entries.compact();
    const borrowed = pages.lend();
    return { borrowed, copy: new MemberTable(borrowed, environment, 2, table), expected: contentsOf(table) };
  });
  table.release();
  const other = new MemberTable(environment.createPages(), environment, 2);
  for (const { borrowed, copy, expected } of loans) {
    for (let at = 0; at < 2000; at++) set(other, `m${at}`, 'reuses whatever was freed');
    expect(contentsOf(copy)).toEqual(expected);
    borrowed.giveBack();
  }
  other.release();
  expect(entries.usedBytes).toBe(0);
});

it('gives its memory back as it shrinks', () => {
  const { entries, table } = setUpTable(1, 20_000);
  for (let at = 10; at < 20_000; at++) set(table, `m${at}`, undefined);
  expect(entries.usedBytes + table.bytes).toBeLessThan(2000);
});

it.each([1, 2, 3])('is scanned without a miss while it grows and shrinks (seed %i)', (seed) => {
  const { table } = setUpTable(seed, 100);
  const seen = new Set();
  let cursor = 0;
  let step = 0;
  do {
    cursor = table.scan(cursor, 5, (bucket) => {
      for (const item of itemsOf(bucket)) seen.add(item);
    });
    if (step < 6) for (let at = 0; at < 5000; at++) set(table, `passing${at}`, step % 2 === 0 ? '' : undefined);
    step++;
  } while (cursor !== 0);
  for (let at = 0; at < 100; at++) expect(seen).toContain(`m${at}`);
});

it('draws every record about as often', () => {
  const { table } = setUpTable(1, 150);
  const draws = new Map();
  for (let left = 150_000; left > 0; left--) {
    const { bucket, at } = table.placeOf(table.drawTicket());
    const name = bucket.read(at).toString();
    draws.set(name, (draws.get(name) ?? 0) + 1);
  }
  expect(draws.size).toBe(150);
  expect([...draws.values()].filter((count) => Math.abs(count - 1000) > 150)).toEqual([]);
});

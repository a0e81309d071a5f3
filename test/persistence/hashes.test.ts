import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { RdbError } from '../../src/rdb/format';
import { encodeListpack } from '../../src/rdb/listpack';
import { RdbReader } from '../../src/rdb/reader';
import { HASH } from '../../src/types/hash/type';
import { JOURNEYS } from '../support/journeys';
import { scratchFolder, setUp } from '../support/server';
import { setUpStorage } from '../support/storage';

const HASHES = {
  small: { a: '1', b: '', c: 'é\r\n', '': '01' },
  large: { a: '1', b: 'v'.repeat(300), c: '', ...Array.from({ length: 2000 }, String) },
};
const DEADLINE = 7_258_118_400_001;

async function expiresFields(redis: Redis): Promise<boolean> {
  const [declaration] = (await redis.call('COMMAND', 'INFO', 'HEXPIRE')) as unknown[];
  return declaration !== null;
}

describe.for(JOURNEYS)('saved hashes $journey', ({ openWriter, openReader, possible }) => {
  it.for(['fields', 'field deadlines'])('with their %s', async (subject, { skip }) => {
    const withDeadlines = subject !== 'fields';
    skip(!possible);
    for (const open of withDeadlines ? [openWriter, openReader] : []) {
      skip(!(await expiresFields(await open(scratchFolder()))));
    }
    const dir = scratchFolder();
    const writer = await openWriter(dir);
    for (const [key, hash] of Object.entries(HASHES)) {
      await writer.hset(key, hash);
      if (!withDeadlines) continue;
      await writer.call('HPEXPIREAT', key, DEADLINE, 'FIELDS', 1, 'a');
      await writer.call('HPEXPIREAT', key, DEADLINE + 2 ** 33, 'FIELDS', 1, 'c');
    }
    await writer.save();
    const reader = await openReader(dir);
    for (const [key, hash] of Object.entries(HASHES)) {
      expect(await reader.hgetall(key)).toEqual(hash);
      if (!withDeadlines) continue;
      const deadlines = await reader.call('HPEXPIRETIME', key, 'FIELDS', 3, 'a', 'b', 'c');
      expect(deadlines).toEqual([DEADLINE, -1, DEADLINE + 2 ** 33]);
    }
  });
});

it('writes version 12 only while a field has a deadline, and expires fields that it loaded', async () => {
  const dir = scratchFolder();
  const { redis: writer } = await setUp({ dir });
  const savedVersion = async () => {
    await writer.save();
    return Number(readFileSync(join(dir, 'dump.rdb'), 'latin1').slice(5, 9));
  };
  await writer.call('HSETEX', 'h', 'PXAT', DEADLINE, 'FIELDS', 1, 'f', 'v');
  expect(await savedVersion()).toBe(12);
  const { redis, clock } = await setUp({ dir });
  expect(await redis.dbsize()).toBe(1);
  clock.set(DEADLINE + 1);
  expect(await redis.dbsize()).toBe(0);
  await writer.call('HPERSIST', 'h', 'FIELDS', 1, 'f');
  expect(await savedVersion()).toBeLessThanOrEqual(10);
});

describe('the hash codec', () => {
  const { environment } = setUpStorage();
  const earliest = [1, 0, 0, 0, 0, 0, 0, 0];
  const listpack = (...items: string[]) => {
    const bytes = [...encodeListpack(items).view()];
    return [bytes.length, ...bytes];
  };

  it.each([
    ['a repeated field', 4, [2, 1, 97, 1, 49, 1, 97, 1, 50]],
    ['a count beyond the data', 4, [0x80, 0xff, 0xff, 0xff, 0xff, 1, 97, 1, 49]],
    ['a repeat in a listpack', 16, listpack('a', '1', 'a', '2')],
    ['a field with no value', 16, listpack('a', '1', 'b')],
    ['a deadline out of range', 24, [...earliest, 1, 0x81, 0, 2, 0, 0, 0, 0, 0, 0, 1, 97, 1, 49]],
    ['a missing deadline', 25, [...earliest, ...listpack('a', '1')]],
    ['a deadline that is no number', 25, [...earliest, ...listpack('a', '1', 'x')]],
    ['a negative deadline', 25, [...earliest, ...listpack('a', '1', '-5')]],
  ])('refuses %s', (_, layout, bytes) => {
    expect(() => HASH.rdb.read(new RdbReader(Buffer.from(bytes)), layout, environment.create(HASH))).toThrow(RdbError);
  });
});

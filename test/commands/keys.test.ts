import { expect, it } from 'vitest';
import { scratchFolder, setUp } from '../support/server';

/** The least that the keyspace accepts as a collection. */
function names(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, number) => `${prefix}:${number}`);
}

function withValues(keys: string[]): string[] {
  return keys.flatMap((key) => [key, 'v']);
}

it('SCAN lists each lasting key once while the database grows and shrinks', async () => {
  const { redis } = await setUp();
  const lasting = names('lasting', 1000);
  const passing = withValues(names('passing', 30_000));
  await redis.mset(withValues(lasting));
  const seen: string[] = [];
  let cursor = '0';
  let pages = 0;
  do {
    const [next, keys] = await redis.scan(cursor, 'MATCH', 'lasting:*', 'COUNT', 100);
    seen.push(...keys);
    cursor = next;
    pages++;
    if (pages === 2) await redis.mset(passing);
    if (pages === 40) await redis.del(passing);
  } while (cursor !== '0');
  expect(pages).toBeGreaterThan(40);
  expect(seen.sort()).toEqual(lasting.sort());
});

it('SCAN takes any unsigned 64-bit cursor, however it is padded', async () => {
  const { redis } = await setUp();
  for (const cursor of [' 0', '+0', '-0', '007', '18446744073709551615']) {
    expect(await redis.scan(cursor)).toEqual(['0', []]);
  }
  for (const cursor of ['', '-1', '0 ', '1e3']) await expect(redis.scan(cursor)).rejects.toThrow('invalid cursor');
});

it('RANDOMKEY reaches every key', async () => {
  const { redis } = await setUp();
  const keys = names('k', 20);
  await redis.mset(withValues(keys));
  expect(new Set(await Promise.all(Array.from({ length: 500 }, () => redis.randomkey())))).toEqual(new Set(keys));
});

it('renames, copies, moves and deletes a collection like any other value', async () => {
  const { server, redis } = await setUp();
  const { keyspace } = server.engine;
  await redis.sadd('a', names('member', 1000));
  await redis.mset('b', 'v', 'text', 'v');
  await redis.rename('a', 'b');
  expect(await redis.copy('b', 'c')).toBe(1);
  expect(await redis.move('b', 1)).toBe(1);
  expect(await redis.spop('c')).toMatch(/^member/);
  expect(await redis.type('c')).toBe('set');
  expect(await redis.object('ENCODING', 'c')).toBe('hashtable');
  expect(await redis.scan(0, 'TYPE', 'set')).toEqual(['0', ['c']]);
  await redis.copy('text', 'c', 'REPLACE');
  expect(await redis.get('c')).toBe('v');
  await redis.select(1);
  expect(await redis.scard('b')).toBe(1000);
  expect(await redis.del('b')).toBe(1);
  expect(keyspace.store.environment.largeForms.count).toBe(0);
});

it('TOUCH counts as an access, and asking about a key does not', async () => {
  const { redis, clock } = await setUp();
  await redis.set('k', 'v');
  clock.advance(90_500);
  await Promise.all([redis.exists('k'), redis.type('k'), redis.ttl('k'), redis.object('ENCODING', 'k')]);
  expect(await redis.object('IDLETIME', 'k')).toBe(90);
  await redis.touch('k');
  expect(await redis.object('IDLETIME', 'k')).toBe(0);
});

it('FLUSHALL empties the snapshot too, when there are save rules', async () => {
  const dir = scratchFolder();
  const { redis } = await setUp({ dir, save: '3600 1' });
  await redis.set('k', 'v');
  await redis.save();
  await redis.flushall();
  expect(await (await setUp({ dir })).redis.dbsize()).toBe(0);
});

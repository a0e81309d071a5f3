import { expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { setUp } from '../support/server';

const YEAR = 365 * 24 * 3600 * 1000;

it('keeps a key through its last millisecond and no longer', async () => {
  const { redis, clock } = await setUp();
  await redis.set('k', 'v');
  await redis.pexpire('k', 1500);
  expect(await redis.pexpiretime('k')).toBe(clock.now + 1500);
  expect(await redis.ttl('k')).toBe(2);
  clock.advance(1);
  expect(await redis.ttl('k')).toBe(1);
  clock.advance(1499);
  expect(await redis.pttl('k')).toBe(0);
  clock.advance(1);
  expect(await redis.pttl('k')).toBe(-2);
});

it('removes keys that nobody reads, each at its own time', async () => {
  const { redis, clock } = await setUp();
  const random = new Random(7);
  const lifetimes = Array.from({ length: 500 }, () => Math.ceil(2 ** (random.fraction() * 40)));
  await Promise.all(lifetimes.map((lifetime, key) => redis.set(String(key), 'v', 'PX', lifetime)));
  const start = clock.now;
  for (let elapsed = 1; elapsed < 2 ** 42; elapsed *= 3) {
    clock.set(start + elapsed);
    expect(await redis.dbsize()).toBe(lifetimes.filter((lifetime) => lifetime >= elapsed).length);
  }
  expect(await redis.info('stats')).toContain('expired_keys:500\r\n');
});

it('forgets a deadline that was moved, cleared or overwritten', async () => {
  const { redis, clock } = await setUp();
  for (const key of ['moved', 'cleared', 'overwritten', 'renamed-over', 'left']) await redis.set(key, 'v', 'EX', 1);
  await redis.pexpire('moved', 2 * YEAR);
  await redis.persist('cleared');
  await redis.mset('overwritten', 'v', 'lasting', 'v');
  await redis.rename('lasting', 'renamed-over');
  clock.advance(YEAR);
  expect((await redis.keys('*')).sort()).toEqual(['cleared', 'moved', 'overwritten', 'renamed-over']);
});

it('expires a key wherever RENAME, COPY, MOVE and SWAPDB have taken it', async () => {
  const { redis, clock } = await setUp();
  await redis.set('a', 'v', 'EX', 10);
  await redis.rename('a', 'b');
  await redis.copy('b', 'c', 'DB', 1);
  await redis.move('b', 2);
  await redis.swapdb(2, 3);
  expect((await redis.info('keyspace')).match(/db\d+:keys=\d+,expires=\d+/g)).toEqual([
    'db1:keys=1,expires=1',
    'db3:keys=1,expires=1',
  ]);
  clock.advance(10_001);
  expect(await redis.info('keyspace')).not.toContain('keys=');
});

it('leaves no timer behind a flush to expire a later key', async () => {
  const { redis, clock } = await setUp();
  await redis.set('elsewhere', 'v');
  await redis.move('elsewhere', 1);
  for (const flush of ['FLUSHDB', 'FLUSHALL']) {
    await redis.set('k', 'old', 'EX', 1);
    await redis.call(flush);
    await redis.set('k', 'new');
    clock.advance(2000);
    expect(await redis.get('k')).toBe('new');
  }
});

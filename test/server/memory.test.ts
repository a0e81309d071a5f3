import type { Redis } from 'ioredis';
import { expect, test } from 'vitest';
import { PAGE_BYTES } from '../../src/storage/arena';
import { Bytes } from '../../src/support/bytes';
import { setUp } from '../support/server';

const OOM = "OOM command not allowed when used memory > 'maxmemory'.";
const VALUE = 'x'.repeat(1000);
const VOLATILE = ['volatile-lru', 'volatile-lrm', 'volatile-lfu', 'volatile-random', 'volatile-ttl'];
const EVICTING = ['allkeys-lru', 'allkeys-lfu', 'allkeys-random', ...VOLATILE];

const names = (prefix: string, length: number) => Array.from({ length }, (_, n) => `${prefix}:${n}`);

async function info(redis: Redis, field: string): Promise<number> {
  return Number(new RegExp(`^${field}:(\\d+)`, 'm').exec(await redis.info())?.[1]);
}

async function fill(redis: Redis, keys: string[], ...options: string[]): Promise<void> {
  await Promise.all(keys.map((key) => redis.call('SET', key, VALUE, ...options)));
}

async function capAtCurrentUse(redis: Redis): Promise<number> {
  const limit = await info(redis, 'used_memory');
  await redis.config('SET', 'maxmemory', limit);
  return limit;
}

test.each(EVICTING)('%s stays within maxmemory, and evicts no more than it must', async (policy) => {
  const { redis } = await setUp({ 'maxmemory-policy': policy });
  const lasting = names('a', 100);
  await fill(redis, lasting);
  await fill(redis, names('b', 100), 'EX', '100');
  const limit = await capAtCurrentUse(redis);
  await fill(redis, names('c', 500), 'EX', '100');

  expect(await info(redis, 'used_memory')).toBeLessThanOrEqual(limit);
  expect(await redis.dbsize()).toBeGreaterThan(195);
  expect(await info(redis, 'evicted_keys')).toBe(700 - (await redis.dbsize()));
  expect((await redis.exists(lasting)) === lasting.length).toBe(VOLATILE.includes(policy));
});

test.each([
  ['allkeys-lru', 'stale'],
  ['volatile-lru', 'stale'],
  ['allkeys-lfu', 'rare'],
  ['volatile-lfu', 'rare'],
  ['volatile-ttl', 'brief'],
])('%s evicts the %s key', async (policy, victim) => {
  const { redis, clock } = await setUp({ 'maxmemory-policy': policy, 'lfu-log-factor': 0, 'lfu-decay-time': 0 });
  const keys = ['brief', 'rare', 'stale'];
  for (const key of keys) await redis.set(key, VALUE, 'EX', key === 'brief' ? 100 : 200);
  for (const key of ['stale', 'stale', 'brief', 'brief', 'rare']) {
    clock.advance(1);
    await redis.get(key);
  }
  await redis.config('SET', 'maxmemory', (await info(redis, 'used_memory')) - 1);
  expect((await redis.keys('*')).sort()).toEqual(keys.filter((key) => key !== victim));
});

test('the order of use survives changes of policy', async () => {
  const { redis, clock } = await setUp();
  const keys = names('k', 10);
  await fill(redis, keys, 'EX', '100');
  for (const key of keys.toReversed()) {
    clock.advance(1);
    await redis.get(key);
  }
  for (const policy of [...EVICTING, 'allkeys-lru']) await redis.config('SET', 'maxmemory-policy', policy);
  await capAtCurrentUse(redis);
  await fill(redis, names('n', 5), 'EX', '100');
  expect((await redis.keys('k:*')).sort()).toEqual(keys.slice(0, 5));
});

test.each(['noeviction', ...VOLATILE])('%s with nothing to evict refuses only what needs memory', async (policy) => {
  const { redis } = await setUp({ 'maxmemory-policy': policy });
  await fill(redis, names('k', 10));
  await capAtCurrentUse(redis);
  await redis.set('last', VALUE);

  await expect(redis.set('more', 'x')).rejects.toThrow(OOM);
  await expect(redis.incr('more')).rejects.toThrow(OOM);
  await expect(redis.multi().set('more', 'x').exec()).rejects.toThrow('EXECABORT');
  expect(await redis.get('last')).toBe(VALUE);
  expect(await redis.del('k:0', 'k:1')).toBe(2);
  expect(await redis.set('more', 'x')).toBe('OK');
  expect(await info(redis, 'evicted_keys')).toBe(0);
});

test('expired keys give their memory back without being read', async () => {
  const { redis, clock } = await setUp();
  const empty = await info(redis, 'used_memory');
  await fill(redis, names('k', 1000), 'EX', '100');
  clock.advance(10 * 365 * 86_400_000);
  expect(await info(redis, 'expired_keys')).toBe(1000);
  expect(await info(redis, 'used_memory')).toBe(empty);
});

test('the server expires keys by itself as real time passes', async () => {
  const { redis, clock } = await setUp({ hz: 500 });
  await fill(redis, names('k', 1000), 'PX', '1');
  clock.resume();
  await expect.poll(() => info(redis, 'expired_keys'), { interval: 5, timeout: 30_000 }).toBe(1000);
});

test('used_memory, and the buffers really held, follow the data as value sizes shift', async () => {
  const { server, redis } = await setUp();
  const { databases } = server.engine.keyspace;
  const keys = names('k', 2000);
  const empty = await info(redis, 'used_memory');
  const sizes = new Map<string, number>();
  for (const [round, size] of [4000, 300, 9000, 1500, 50, 2500].entries()) {
    // The few keys left at each old size are what would pin its pages.
    const rewritten = keys.filter((_, n) => n % 50 >= round);
    await Promise.all(rewritten.map((key) => redis.set(key, 'x'.repeat(size))));
    for (const key of rewritten) sizes.set(key, size);

    const data = [...sizes.values()].reduce((sum, bytes) => sum + bytes);
    const used = (await info(redis, 'used_memory')) - empty;
    expect(used).toBeGreaterThan(data);
    expect(used).toBeLessThan(data * 1.2 + keys.length * 64);
    const buffers = new Set(keys.map((key) => databases[0].peek(Bytes.of(key)).key.buffer));
    const partlyFilledPages = (round + 2) * PAGE_BYTES;
    expect([...buffers].reduce((sum, buffer) => sum + buffer.length, 0)).toBeLessThan(used + partlyFilledPages);
  }
});

test('evicts and replaces very large values, whose buffers it frees at once', async () => {
  const { redis } = await setUp({ maxmemory: '4mb', 'maxmemory-policy': 'allkeys-lru' });
  for (let round = 0; round < 40; round++) {
    const value = String(round % 10).repeat(200_000 + round * 10_000);
    const replies = await redis.multi().getset('same', value).rename('same', `key:${round}`).set('same', value).exec();
    expect(replies.map(([error]) => error)).toEqual([null, null, null]);
    expect((await redis.getdel(`key:${round}`)) === value).toBe(true);
    await redis.set(`kept:${round}`, value);
  }
  expect(await redis.dbsize()).toBeLessThan(10);
});

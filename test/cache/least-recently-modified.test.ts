import { expect, it } from 'vitest';
import { command, setUp } from '../support/server';

it.each(['allkeys-lrm', 'volatile-lrm'])('%s evicts the key that has gone longest unchanged', async (policy) => {
  const { redis } = await setUp({ maxkeys: 3, 'maxmemory-policy': policy });
  for (const key of ['changed', 'read', 'newer']) await redis.set(key, 1, 'EX', 100);
  await redis.incr('changed');
  await redis.get('read');
  await redis.setnx('read', 2);
  await redis.set('last', 1, 'EX', 100);
  expect((await redis.keys('*')).sort()).toEqual(['changed', 'last', 'newer']);
});

it('counts idle time from the last change, even one that no client is told of', async () => {
  const { redis, clock } = await setUp({ 'maxmemory-policy': 'allkeys-lrm' });
  const call = command(redis);
  for (const line of ['XADD s * f v', 'XGROUP CREATE s g 0', 'XGROUP CREATECONSUMER s g c']) await call(line);
  clock.advance(5000);
  await call('XRANGE s - +');
  expect(await call('OBJECT IDLETIME s')).toBe(5);
  await call('XREADGROUP GROUP g c STREAMS s >');
  expect(await call('OBJECT IDLETIME s')).toBe(0);
});

it('is unknown before release 8.6', async () => {
  const { redis } = await setUp({ 'redis-version': '8.4' });
  await expect(redis.config('SET', 'maxmemory-policy', 'allkeys-lrm')).rejects.toThrow(
    'volatile-ttl, allkeys-lru, allkeys-lfu, allkeys-random, noeviction',
  );
});

import { Redis } from 'ioredis';
import { createServer } from 'respite';
import { test as base, expect, vi } from 'vitest';

// Each test that asks for `server` or `redis` gets its own, in a millisecond or two.
const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  server: async ({}, use) => {
    const server = await createServer();
    await use(server);
    await server.close();
  },
  redis: async ({ server }, use) => {
    const redis = new Redis(server.url);
    await use(redis);
    redis.disconnect();
  },
});

test('a code lasts ten minutes', async ({ server, redis }) => {
  await redis.set('code', '1234', 'EX', 600);
  server.clock.advance(599_000);
  expect(await redis.get('code')).toBe('1234');
  server.clock.advance(2000);
  expect(await redis.get('code')).toBeNull();
});

test('fake timers are no obstacle', async ({ redis, onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  expect(await redis.blpop('empty', 0.01)).toBeNull();
});

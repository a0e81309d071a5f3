import type { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis, startRedis } from '../support/redis';
import { connect, scratchFolder, setUp } from '../support/server';

const LISTS = {
  short: ['', '0', '-1', '007', '9223372036854775807', 'é\r\n'],
  long: Array.from({ length: 5000 }, (_, index) => `item ${index}`),
  wide: ['a', 'x'.repeat(100_000), 'b'],
};

async function fillAndSave(redis: Redis) {
  for (const [key, items] of Object.entries(LISTS)) await redis.rpush(key, ...items);
  await redis.save();
}

async function expectFilled(redis: Redis) {
  for (const [key, items] of Object.entries(LISTS)) expect(await redis.lrange(key, 0, -1)).toEqual(items);
}

async function realRedis(dir: string) {
  const real = await startRedis(['--dir', dir, '--enable-debug-command', 'local']);
  onTestFinished(() => real.close());
  return connect(real);
}

describe('saved lists', () => {
  it('survive a restart', async () => {
    const dir = scratchFolder();
    await fillAndSave((await setUp({ dir })).redis);
    await expectFilled((await setUp({ dir })).redis);
  });

  it.skipIf(!hasRedis)('open in Redis', async () => {
    const dir = scratchFolder();
    await fillAndSave((await setUp({ dir })).redis);
    await expectFilled(await realRedis(dir));
  });

  it.skipIf(!hasRedis)('come from Redis, in packed and plain nodes', async () => {
    const dir = scratchFolder();
    const real = await realRedis(dir);
    await real.call('DEBUG', 'QUICKLIST-PACKED-THRESHOLD', '50000');
    await fillAndSave(real);
    await expectFilled((await setUp({ dir })).redis);
  });
});

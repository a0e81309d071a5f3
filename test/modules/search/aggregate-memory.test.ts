import { expect, it } from 'vitest';
import { command, scratchFolder } from '../../support/server';
import { startWithSmallHeap } from '../../support/small-heap';

it('refuses an aggregation whose rows would fill the heap, and goes on serving', async () => {
  const { redis } = await startWithSmallHeap(scratchFolder());
  const send = command(redis);
  await send('FT.CREATE i SCHEMA n NUMERIC SORTABLE');
  await Promise.all(Array.from({ length: 1000 }, (_, n) => redis.hset(`d:${n}`, { n })));
  const long = `upper(format("%s${'x'.repeat(200_000)}",@n))`;
  await expect(send(`FT.AGGREGATE i * APPLY ${long} AS long SORTBY 1 @n MAX 1000 TIMEOUT 0`)).rejects.toThrow('OOM');
  expect(await redis.dbsize()).toBe(1000);
});

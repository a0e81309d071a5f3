import { expect, it } from 'vitest';
import { scratchFolder } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const ITEMS = 3_000_000;
const BATCH = 10_000;
/** Shares no factor with ITEMS, so its multiples are every number below that, out of order. */
const STRIDE = 1_000_003;

it('holds, edits and sorts a list of 3 million items in a 64 MB heap', { timeout: 240_000 }, async () => {
  const { redis } = await startWithSmallHeap(scratchFolder());
  for (let first = 0; first < ITEMS; first += BATCH) {
    const items = Array.from({ length: BATCH }, (_, index) => ((first + index) * STRIDE) % ITEMS);
    await redis.rpush('big', ...items);
  }
  expect(await redis.sort('big', 'STORE', 'sorted')).toBe(ITEMS);
  expect(await redis.lrange('sorted', 1_234_567, 1_234_568)).toEqual(['1234567', '1234568']);
  expect(await redis.sort('big', 'ALPHA', 'DESC', 'LIMIT', 0, 2)).toEqual(['999999', '999998']);
  await redis.set('weight:7', -1);
  expect(await redis.sort('big', 'BY', 'weight:*', 'LIMIT', 0, 2)).toEqual(['7', '0']);

  expect(await redis.copy('sorted', 'copy')).toBe(1);
  expect(await redis.linsert('copy', 'BEFORE', ITEMS - 1, 0)).toBe(ITEMS + 1);
  expect(await redis.lpos('copy', 0, 'COUNT', 0)).toEqual([0, ITEMS - 1]);
  expect(await redis.lrem('copy', -2, 0)).toBe(2);
  await redis.ltrim('copy', 0, 1);
  await redis.del('big');
  await redis.call('DEBUG', 'RELOAD');
  expect(await redis.lrange('copy', 0, -1)).toEqual(['1', '2']);
  expect(await redis.llen('sorted')).toBe(ITEMS);
  expect(await redis.lindex('sorted', -1)).toBe(String(ITEMS - 1));
});

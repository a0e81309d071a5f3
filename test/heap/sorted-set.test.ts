import { expect, it } from 'vitest';
import { scratchFolder } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const MEMBERS = 3_000_000;
const BATCH = 10_000;
/** As a geohash, a place in Sicily. The scores after it are within a few kilometres. */
const FIRST_SCORE = 3_479_099_956_230_698;

it('holds and works on a sorted set of 3 million members in a 64 MB heap', { timeout: 300_000 }, async () => {
  const { redis } = await startWithSmallHeap(scratchFolder());
  for (let first = 0; first < MEMBERS; first += BATCH) {
    const words = [];
    for (let index = first; index < first + BATCH; index++) words.push(FIRST_SCORE + index, `m${index}`);
    await redis.call('ZADD', ['big', ...words]);
  }
  await redis.zadd('few', 1, 'm1', 2, 'other');
  expect(await redis.zunionstore('result', 2, 'big', 'few')).toBe(MEMBERS + 1);
  expect(await redis.copy('big', 'result', 'REPLACE')).toBe(1);
  expect(await redis.zremrangebyrank('result', 0, -500_001)).toBe(MEMBERS - 500_000);
  expect(await redis.zintercard(2, 'big', 'result')).toBe(500_000);
  expect(await redis.zpopmax('result', 500_000)).toHaveLength(1_000_000);
  expect(await redis.geosearch('big', 'FROMMEMBER', 'm0', 'BYRADIUS', 50, 'km', 'COUNT', 1)).toEqual(['m0']);
  await redis.call('DEBUG', 'RELOAD');
  expect(await redis.zcard('big')).toBe(MEMBERS);
  expect(await redis.zrank('big', `m${MEMBERS - 1}`)).toBe(MEMBERS - 1);
});

import { expect, it } from 'vitest';
import { scratchFolder } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const MEMBERS = 3_000_000;
const BATCH = 10_000;

it('holds and works on a set of 3 million members in a 64 MB heap', { timeout: 240_000 }, async () => {
  const { redis } = await startWithSmallHeap(scratchFolder());
  for (let first = 0; first < MEMBERS; first += BATCH) {
    await redis.sadd(
      'big',
      Array.from({ length: BATCH }, (_, index) => `m${first + index}`),
    );
  }
  await redis.sadd('few', 'm1', 'other');
  expect(await redis.sunionstore('result', 'big', 'few')).toBe(MEMBERS + 1);
  expect(await redis.sinterstore('result', 'big', 'result')).toBe(MEMBERS);
  expect(await redis.sdiffstore('result', 'result', 'few')).toBe(MEMBERS - 1);
  expect(await redis.copy('big', 'result', 'REPLACE')).toBe(1);
  expect(await redis.spop('result', 1_000_000)).toHaveLength(1_000_000);
  expect(await redis.sintercard(2, 'big', 'result')).toBe(MEMBERS - 1_000_000);
  await redis.del('result');
  await redis.call('DEBUG', 'RELOAD');
  expect(await redis.scard('big')).toBe(MEMBERS);
  expect(await redis.smismember('big', 'm0', `m${MEMBERS - 1}`, 'other')).toEqual([1, 1, 0]);
});

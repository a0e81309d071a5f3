import { expect, it } from 'vitest';
import { scratchFolder } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const FIELDS = 3_000_000;
const TIMED_FIELDS = 300_000;
const BATCH = 10_000;
const DEADLINE = 7_258_118_400_000;

const namesFrom = (first: number) => Array.from({ length: BATCH }, (_, index) => `f${first + index}`);

it('holds 3 million fields in one hash under a 64 MB heap', { timeout: 180_000 }, async () => {
  const { redis } = await startWithSmallHeap(scratchFolder());
  for (let first = 0; first < FIELDS; first += BATCH) {
    const names = namesFrom(first);
    await redis.call('HSET', 'big', `${names.join(' v ')} v`.split(' '));
    if (first < TIMED_FIELDS) await redis.call('HPEXPIREAT', 'big', DEADLINE, 'FIELDS', BATCH, names);
  }
  expect(await redis.copy('big', 'copy')).toBe(1);
  expect(await redis.hdel('copy', ...namesFrom(0))).toBe(BATCH);
  expect(await redis.hlen('copy')).toBe(FIELDS - BATCH);
  await redis.del('copy');
  expect(await redis.call('DEBUG', 'RELOAD')).toBe('OK');
  expect(await redis.call('HPEXPIRETIME', 'big', 'FIELDS', 2, 'f0', `f${TIMED_FIELDS}`)).toEqual([DEADLINE, -1]);
  expect(await redis.hscan('big', 0, 'MATCH', 'f2999999', 'COUNT', 2 * FIELDS)).toEqual(['0', ['f2999999', 'v']]);
  expect(await redis.hrandfield('big', 200_000)).toHaveLength(200_000);
  expect(await redis.hvals('big')).toHaveLength(FIELDS);
});

import { describe, expect, it } from 'vitest';
import { setUp } from '../support/server';

const MEMBERS = Array.from({ length: 1000 }, (_, index) => `member ${index}`);

describe('a large set', () => {
  it('gives each member to exactly one SPOP', async () => {
    const { redis } = await setUp();
    await redis.sadd('s', MEMBERS);
    const popped = [await redis.spop('s')];
    for (const count of [3, 600, 395, 5]) popped.push(...(await redis.spop('s', count)));
    expect(popped.sort()).toEqual(MEMBERS.toSorted());
    expect(await redis.exists('s')).toBe(0);
  });

  it('is scanned in pages that miss nothing while members leave', async () => {
    const { redis } = await setUp();
    await redis.sadd('s', MEMBERS);
    const unseen = new Set(MEMBERS);
    let cursor = '0';
    do {
      const [next, page] = await redis.sscan('s', cursor, 'COUNT', 50);
      expect(page.length).toBeLessThanOrEqual(50);
      for (const member of [...page, ...(await redis.spop('s', 20))]) unseen.delete(member);
      cursor = next;
    } while (cursor !== '0');
    expect([...unseen]).toEqual([]);
  });
});

it('refuses an SRANDMEMBER reply that could never fit', async () => {
  const { redis } = await setUp();
  await redis.sadd('s', 'a');
  await expect(redis.srandmember('s', '-9223372036854775807')).rejects.toThrow('maximum allowed size');
  expect(await redis.srandmember('s', -2)).toEqual(['a', 'a']);
});

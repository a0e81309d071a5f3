import { describe, expect, it } from 'vitest';
import { setUp } from '../support/server';

const MEMBERS = Array.from({ length: 1000 }, (_, index) => `member ${index}`);

async function setUpLarge() {
  const { redis } = await setUp();
  await redis.zadd('z', ...MEMBERS.flatMap((member, index) => [index, member]));
  return redis;
}

describe('a large sorted set', () => {
  it('is scanned in pages that miss nothing while members leave', async () => {
    const redis = await setUpLarge();
    const unseen = new Set(MEMBERS);
    let cursor = '0';
    do {
      const [next, page] = await redis.zscan('z', cursor, 'COUNT', 50);
      expect(page.length).toBeLessThanOrEqual(100);
      for (const member of [...page, ...(await redis.zpopmin('z', 20))]) unseen.delete(member);
      cursor = next;
    } while (cursor !== '0');
    expect([...unseen]).toEqual([]);
  });

  it.each([5, 900])('gives %i distinct random members with their own scores', async (count) => {
    const redis = await setUpLarge();
    const reply = await redis.zrandmember('z', count, 'WITHSCORES');
    const members = reply.filter((_, index) => index % 2 === 0);
    const scores = reply.filter((_, index) => index % 2 === 1);
    expect(new Set(members).size).toBe(count);
    expect(scores.map((score) => `member ${score}`)).toEqual(members);
  });

  it('refuses a ZRANDMEMBER reply that could never fit', async () => {
    const redis = await setUpLarge();
    await expect(redis.zrandmember('z', '-9223372036854775807')).rejects.toThrow('maximum allowed size');
    expect(await redis.zrandmember('z', -2)).toHaveLength(2);
  });
});

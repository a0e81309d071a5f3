import { describe, expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { setUp } from '../support/server';

const elements = (from: number, count: number) => Array.from({ length: count }, (_, index) => `item ${from + index}`);

describe('a HyperLogLog', () => {
  it('stays within 3% of the true count as it grows, and when merged', async () => {
    const { redis } = await setUp();
    let total = 0;
    for (const count of [1, 10, 100, 1000, 10_000, 40_000]) {
      await redis.pfadd('all', ...elements(total, count));
      await redis.pfadd('part', ...elements(total, count));
      await redis.pfmerge('merged', 'part');
      await redis.del('part');
      total += count;
      const estimate = await redis.pfcount('all');
      expect(Math.abs(estimate / total - 1)).toBeLessThan(0.03);
      expect(await redis.pfcount('merged')).toBe(estimate);
    }
  });

  it('holds the same registers whether sparse or dense', async () => {
    const { redis } = await setUp({ 'hll-sparse-max-bytes': 100_000 });
    await redis.pfadd('dense');
    await redis.call('PFDEBUG', 'TODENSE', 'dense');
    for (const key of ['sparse', 'dense']) await redis.pfadd(key, ...elements(0, 8000));
    expect(await redis.call('PFDEBUG', 'ENCODING', 'sparse')).toBe('sparse');
    expect(await redis.call('PFDEBUG', 'GETREG', 'sparse')).toEqual(await redis.call('PFDEBUG', 'GETREG', 'dense'));
  });

  it('is left as it was when refused as corrupt', async () => {
    const { redis } = await setUp();
    const random = new Random(1);
    await redis.pfadd('h', ...elements(0, 50));
    const sound = (await redis.getBuffer('h')) as Buffer;
    for (let round = 0; round < 50; round++) {
      const damaged = sound.subarray(0, 16 + random.below(sound.length - 16));
      await redis.set('h', damaged);
      await expect(redis.pfcount('h')).rejects.toThrow('INVALIDOBJ');
      await expect(redis.pfmerge('h', 'other')).rejects.toThrow('INVALIDOBJ');
      expect(await redis.getBuffer('h')).toEqual(damaged);
    }
  });
});

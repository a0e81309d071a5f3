import { describe, expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { setUp } from '../support/server';

describe('GEOSEARCH', () => {
  it.each([
    ['in a city', 2, 48, 0.05],
    ['across the date line', 180, 0, 3],
    ['in the far north', 20, 78, 6],
  ])('finds what measuring every distance finds, %s', async (_, longitude, latitude, spread) => {
    const { redis } = await setUp();
    const random = new Random(1);
    const jitter = () => (random.below(2001) / 1000 - 1) * spread;
    const names = Array.from({ length: 100 }, (_, index) => `place ${index}`);
    const places = names.flatMap((name) => [((longitude + jitter() + 180) % 360) - 180, latitude + jitter(), name]);
    await redis.geoadd('g', ...places);
    for (const centre of names.slice(0, 20)) {
      const radius = random.below(spread * 100_000);
      const distances = await Promise.all(names.map((name) => redis.geodist('g', centre, name)));
      const found = (await redis.geosearch('g', 'FROMMEMBER', centre, 'BYRADIUS', radius, 'm')) as string[];
      expect(found.sort()).toEqual(names.filter((_, index) => Number(distances[index]) <= radius).sort());
    }
  });
});

import { describe, expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { setUp } from '../support/server';

const bitsOf = (bytes: Buffer) => [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
const ones = (bits: string[]) => bits.filter((bit) => bit === '1').length;

/** Has long runs of equal bits, which the word-sized paths skip. */
function randomBitmap(random: Random) {
  const filler = [0, 255][random.below(2)];
  return Buffer.from(
    Array.from({ length: 1 + random.below(70) }, () => (random.below(9) ? filler : random.below(256))),
  );
}

describe('a bitmap, modelled as a text of ones and zeros', () => {
  it('is counted and searched in any range', async () => {
    const { redis } = await setUp();
    const random = new Random(1);
    for (let round = 0; round < 200; round++) {
      const bitmap = randomBitmap(random);
      const bits = bitsOf(bitmap);
      const [from, to] = [random.below(bits.length), random.below(bits.length)];
      await redis.set('k', bitmap);
      expect(await redis.call('BITCOUNT', 'k', from, to, 'BIT')).toBe(ones([...bits.slice(from, to + 1)]));
      for (const bit of '01') {
        expect(await redis.call('BITPOS', 'k', bit, from, to, 'BIT')).toBe(bits.slice(0, to + 1).indexOf(bit, from));
      }
    }
  });

  it.each<[string, (first: boolean, others: number) => boolean]>([
    ['AND', (first, others) => first && others === 2],
    ['OR', (first, others) => first || others > 0],
    ['XOR', (first, others) => first !== (others === 1)],
    ['DIFF', (first, others) => first && others === 0],
    ['DIFF1', (first, others) => !first && others > 0],
    ['ANDOR', (first, others) => first && others > 0],
    ['ONE', (first, others) => others === (first ? 0 : 1)],
  ])('is combined by %s, even into one of its sources', async (operator, rule) => {
    const { redis } = await setUp();
    const random = new Random(2);
    for (let round = 0; round < 20; round++) {
      const sources = { x: randomBitmap(random), y: randomBitmap(random), z: randomBitmap(random) };
      const [x, y, z] = Object.values(sources).map(bitsOf);
      const length = Math.max(x.length, y.length, z.length);
      const expected = Array.from({ length }, (_, at) => Number(rule(x[at] === '1', ones([y[at], z[at]]))));
      await redis.mset(sources);
      expect(await redis.call('BITOP', operator, 'y', 'x', 'y', 'z')).toBe(length / 8);
      expect(bitsOf((await redis.getBuffer('y')) as Buffer)).toBe(expected.join(''));
    }
  });

  it('grows no further than proto-max-bulk-len', async () => {
    const { redis } = await setUp({ 'proto-max-bulk-len': '1mb' });
    await expect(redis.setbit('k', 2 ** 23, 1)).rejects.toThrow('bit offset is not an integer or out of range');
    expect(await redis.exists('k')).toBe(0);
    await redis.setbit('k', 2 ** 23 - 1, 1);
    expect([await redis.strlen('k'), await redis.bitcount('k')]).toEqual([2 ** 20, 1]);
  });
});

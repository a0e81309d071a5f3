import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compressLzf, decompressLzf } from '../../src/rdb/lzf';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';
import { hasRedis, setUpRedis } from '../support/redis';
import { scratchFolder, setUp } from '../support/server';

/** Noise from a small or a large alphabet, with repeats of every length from near and from too far. */
function drawInput(random: Random): Buffer {
  const input = Buffer.alloc(random.below(random.below(5) === 0 ? 30_000 : 400));
  const alphabet = [1, 2, 16, 256][random.below(4)];
  for (let at = 0; at < input.length; ) {
    const distance = random.below(2) * [random.below(at + 1), 8192, 8193][random.below(3)];
    const end = Math.min(input.length, at + 1 + random.below(300));
    for (; at < end; at++) input[at] = distance > 0 && distance <= at ? input[at - distance] : random.below(alphabet);
  }
  return input;
}

it.each([1, 2, 3])('gets back what it compressed, within the limit and the same each time (seed %i)', (seed) => {
  const random = new Random(seed);
  for (let round = 0; round < 300; round++) {
    const input = drawInput(random);
    const window = new Bytes(Buffer.concat([input, input, input]), input.length, 2 * input.length);
    const [first, second] = [0, 0].map(() => Buffer.alloc(2 * input.length + 8));
    const length = compressLzf(window, first, first.length);
    const output = Buffer.alloc(input.length);
    expect(decompressLzf(new Bytes(first, 0, length), output, input.length)).toBe(true);
    expect(output.equals(input)).toBe(true);
    compressLzf(new Bytes(input), second, second.length);
    expect(second.equals(first)).toBe(true);
    expect(compressLzf(window, second, length - 1)).toBe(0);
  }
});

it.each([
  ['yes', 11_400, 11_600],
  ['no', 1_000_000, 1_000_200],
])(
  'sizes a megabyte of zeros, in the dump and from DUMP, by rdbcompression %s',
  async (rdbcompression, least, most) => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir, rdbcompression });
    await redis.set('zeros', Buffer.alloc(1_000_000));
    await redis.save();
    for (const size of [statSync(join(dir, 'dump.rdb')).size, (await redis.dumpBuffer('zeros')).length + 50]) {
      expect(size).toBeGreaterThan(least);
      expect(size).toBeLessThan(most);
    }
  },
);

it.skipIf(!hasRedis)('compresses so that Redis reads it', async () => {
  const [ours, theirs] = await Promise.all([setUp(), setUpRedis()]);
  const random = new Random(4);
  const items = Array.from({ length: 200 }, () => drawInput(random));
  await ours.redis.rpush('list', ...items);
  await theirs.redis.restore('list', 0, await ours.redis.dumpBuffer('list'));
  const restored = await theirs.redis.lrangeBuffer('list', 0, -1);
  expect(restored.map((item, at) => item.equals(items[at]))).toEqual(items.map(() => true));
});

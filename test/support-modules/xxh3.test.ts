import { createXXHash3 } from 'hash-wasm';
import { expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { xxh3 } from '../../src/support/xxh3.lazy';

it("agrees with xxHash's own code at every length up to two blocks, and on long inputs", async () => {
  const reference = await createXXHash3();
  const random = new Random(1);
  const noise = Buffer.from(Int32Array.from({ length: 1 << 16 }, () => random.int32()).buffer);
  const inputs = Array.from({ length: 2200 }, (_, length) => noise.subarray(length, 2 * length));
  inputs.push(noise, Buffer.alloc(5000), Buffer.alloc(5000, 0xff));
  expect(inputs.map(xxh3)).toEqual(inputs.map((input) => reference.init().update(input).digest('hex')));
});

it('gives XXH3-64 in hex, and keeps nothing between calls', () => {
  expect(xxh3(Buffer.from('Hello world'))).toBe('b6acb9d84a38ff74');
  expect(xxh3(Buffer.alloc(0))).toBe('2d06800538d394c2');
});

it('depends on the last byte of a long value', () => {
  expect(xxh3(Buffer.alloc(100_000))).not.toBe(xxh3(Buffer.alloc(100_000).fill(1, 99_999)));
});

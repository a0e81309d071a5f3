import { describe, expect, it } from 'vitest';
import { readElements } from '../../../src/storage/vectors/elements';
import { decodeVector, encodeVector, MAX_DIMENSION, type Space } from '../../../src/storage/vectors/encoding';
import { plainKernels } from '../../../src/storage/vectors/kernels';
import { fastestKernels } from '../../../src/storage/vectors/simd-kernels';
import { VectorIndex } from '../../../src/storage/vectors/vector-index';
import { Random } from '../../../src/support/random';

const sum = (terms: number[]): number => terms.reduce((total, term) => total + term, 0);
const dot = (a: number[], b: number[]): number => sum(a.map((value, at) => value * b[at]));

function modelDistance({ metric, storage }: Space, a: number[], b: number[]): number {
  if (storage === 'binary') return (2 * a.filter((value, at) => value > 0 !== b[at] > 0).length) / a.length;
  if (metric === 'l2') return sum(a.map((value, at) => (value - b[at]) ** 2));
  return 1 - dot(a, b) / (metric === 'ip' ? 1 : Math.sqrt(dot(a, a) * dot(b, b)));
}

function distance(space: Space, a: number[], b: number[]): number {
  const index = new VectorIndex(space);
  return index.distance(encodeVector(space, a), index.add(encodeVector(space, b)));
}

describe('distances', () => {
  it('are computed by WebAssembly where it runs', () => {
    expect(fastestKernels()).not.toBe(plainKernels());
  });

  it.each([
    ['float32', 'l2', 1e-4],
    ['float32', 'ip', 1e-4],
    ['float32', 'cosine', 1e-5],
    ['float64', 'l2', 1e-12],
    ['float64', 'ip', 1e-12],
    ['float64', 'cosine', 1e-12],
    ['int8', 'cosine', 1e-2],
    ['binary', 'cosine', 1e-6],
  ] as const)('in %s by %s follow the definition', (storage, metric, tolerance) => {
    const random = new Random(1);
    // Longest first, so that each leaves bytes behind that the next must not read.
    for (const dimension of [MAX_DIMENSION, 385, 384, 65, 64, 17, 16, 15, 3, 1]) {
      const space = { dimension, metric, storage };
      const [a, b] = [0, 1].map(() => Array.from({ length: dimension }, () => 2 * random.fraction() - 1));
      const expected = modelDistance(space, a, b);
      expect(Math.abs(distance(space, a, b) - expected)).toBeLessThan(tolerance * (1 + Math.abs(expected)));
    }
  });

  it.each([
    ['float32', '05e26f3f04ec9f3e04ec1f3e', 0.7713047564029694],
    ['int8', '7f2a15', 0.7694945335388184],
    ['binary', '0700000000000000', 1],
  ] as const)('in %s have the bytes and the score that Redis gave', (storage, bytes, score) => {
    const space: Space = { dimension: 3, metric: 'cosine', storage };
    expect(Buffer.from(encodeVector(space, [3, 1, 0.5]).bytes).toString('hex')).toBe(bytes);
    expect(1 - distance(space, [1, 2, 3], [3, 1, 0.5]) / 2).toBe(score);
  });

  it('are 1 from a vector of zeros, and infinite from one with NaN', () => {
    expect(distance({ dimension: 2, metric: 'cosine', storage: 'int8' }, [1, 2], [0, 0])).toBe(1);
    expect(distance({ dimension: 2, metric: 'l2', storage: 'float32' }, [1, 2], [NaN, 0])).toBe(Infinity);
  });
});

describe('vectors', () => {
  it.each([
    ['float64', [3, -4, 0]],
    ['float32', [3, -4, 0]],
    ['int8', [2.992, -4, 0]],
    ['binary', [1, -1, -1]],
  ] as const)('come back from %s at their first length', (storage, expected) => {
    const space: Space = { dimension: 3, metric: 'cosine', storage };
    const index = new VectorIndex(space);
    const numbers = decodeVector(space, index.vectorOf(index.add(encodeVector(space, [3, -4, 0]))));
    expect([...numbers]).toEqual(expected.map((value) => expect.closeTo(value, 3)));
  });

  it.each([
    ['FLOAT32', '0000c03f', [1.5]],
    ['FLOAT64', '000000000000f8bf', [-1.5]],
    ['FLOAT16', '003e00c00100ff7b00fc017e', [1.5, -2, 2 ** -24, 65_504, -Infinity, NaN]],
    ['BFLOAT16', 'c03f00c00100807f', [1.5, -2, 2 ** -133, Infinity]],
    ['INT8', '7f80', [127, -128]],
    ['UINT8', '7f80', [127, 128]],
  ] as const)('are read from %s at any offset', (type, hex, numbers) => {
    expect([...readElements(Buffer.from(`00${hex}`, 'hex').subarray(1), type)]).toEqual(numbers);
  });
});

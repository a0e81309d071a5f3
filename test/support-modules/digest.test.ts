import { expect, test } from 'vitest';
import { loadDigest } from '../../src/support/digest';

test('gives XXH3-64 in hex, and keeps nothing between calls', async () => {
  const digest = await loadDigest();
  expect(digest(Buffer.from('Hello world'))).toBe('b6acb9d84a38ff74');
  expect(digest(Buffer.alloc(0))).toBe('2d06800538d394c2');
});

test('depends on the last byte of a long value', async () => {
  const digest = await loadDigest();
  expect(digest(Buffer.alloc(100_000))).not.toBe(digest(Buffer.alloc(100_000).fill(1, 99_999)));
});

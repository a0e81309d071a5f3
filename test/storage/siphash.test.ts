import { expect, test } from 'vitest';
import { halfSipHash } from '../../src/storage/siphash';
import { Bytes } from '../../src/support/bytes';

/** The published HalfSipHash-1-3 results for the key 00..07 and the messages (), (00), (00 01) and so on. */
const VECTORS = [
  0x5814c896, 0xe7e864ca, 0xbc4b0e30, 0x01539939, 0x7e059ea6, 0x88e3d89b, 0xa0080b65, 0x9d38d9d6, 0x577999b1,
  0xc839caed, 0xe4fa32cf, 0x959246ee, 0x6b28096c, 0x66dd9cd6, 0x16658a7c, 0xd0257b04, 0x8b31d501,
];

test.each([0, 1, 2, 3])('matches the published vectors at offset %i in a larger buffer', (offset) => {
  const buffer = Buffer.from(Array.from({ length: 64 }, (_, at) => at - offset));
  const hashOf = (length: number) => halfSipHash(new Bytes(buffer, offset, offset + length), 0x03020100, 0x07060504);
  expect(VECTORS.map((_, length) => hashOf(length) >>> 0)).toEqual(VECTORS);
});

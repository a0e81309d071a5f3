import type { Bytes } from '../../../support/bytes';
import { murmurHash64A, Word64 } from '../../../support/murmur64';
import { MAX_HASHES } from './layer';

const SEED = new Word64(0xc6a4a793 | 0, 0x5bd1e995);

/**
 * Which bits stand for an item. It has two 64-bit hashes, a and b, and its i-th bit is (a + i * b) mod 2^64 mod the
 * layer's bits. That must be as in Redis, or a filter that one server saved would deny its items on the other.
 */
export class Probes {
  /** Each bit, as a byte of the layer and a mask. */
  readonly offsets = new Int32Array(MAX_HASHES);
  readonly masks = new Uint8Array(MAX_HASHES);
  private readonly first = new Word64();
  private readonly step = new Word64();

  hash(item: Bytes): void {
    murmurHash64A(item, murmurHash64A(item, SEED, this.first), this.step);
  }

  /** Finds the item's bits in a layer of up to 2^34. */
  place(hashes: number, bits: number): void {
    const { offsets, masks, first, step } = this;
    // The sum is kept in two parts, so that doubles can divide it exactly: its top 48 bits, and the other 16.
    const upperStep = upperOf(step);
    const lowerStep = step.low & 0xffff;
    let upper = upperOf(first);
    let lower = first.low & 0xffff;
    for (let index = 0; index < hashes; index++) {
      const bit = modulo(modulo(upper, bits) * 0x10000 + lower, bits);
      offsets[index] = bit / 8;
      masks[index] = 1 << (bit & 7);
      lower += lowerStep;
      upper = modulo(upper + upperStep + (lower >>> 16), 2 ** 48);
      lower &= 0xffff;
    }
  }
}

function upperOf({ high, low }: Word64): number {
  return (high >>> 0) * 0x10000 + (low >>> 16);
}

/** Exact below 2^52. The `%` operator is several times slower on numbers that aren't small integers. */
function modulo(value: number, modulus: number): number {
  return value - Math.floor(value / modulus) * modulus;
}

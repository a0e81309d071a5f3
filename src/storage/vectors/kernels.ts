/** The loops that compare two vectors, which have been copied to LEFT and RIGHT in a scratch buffer. */

import { once } from '../../support/once';
import { addProducts, MAX_DIMENSION } from './encoding';

export const LEFT = 0;
export const RIGHT = 8 * MAX_DIMENSION;
export const SCRATCH_BYTES = 2 * RIGHT;
/** A loop may read on to the next multiple of this many bytes, so there both vectors must be followed by zeros. */
export const STEP = 64;

export type KernelName = 'dot32' | 'dot64' | 'dot8' | 'squares32' | 'squares64' | 'hamming';
/** Only the SIMD loops can find the second vector anywhere but at RIGHT. */
export type Kernel = (bytes: number, right: number) => number;

export interface Kernels {
  readonly scratch: Uint8Array;
  readonly loops: Readonly<Record<KernelName, Kernel>>;
}

const { fround } = Math;

export const plainKernels = once((): Kernels => {
  const buffer = new ArrayBuffer(SCRATCH_BYTES);
  const [singles, doubles] = [new Float32Array(buffer), new Float64Array(buffer)];
  const [small, words] = [new Int8Array(buffer), new Int32Array(buffer)];
  const loops: Kernels['loops'] = {
    // Redis's digits come from adding the products in fours, to two sums by turns.
    dot32(bytes) {
      const rest = (bytes / 4) % 8;
      const end = bytes / 4 - rest;
      let [even, odd] = [0, 0];
      for (let at = 0; at < end; at += 8) {
        even = fround(even + addProducts(0, singles, at, RIGHT / 4 + at, 4));
        odd = fround(odd + addProducts(0, singles, at + 4, RIGHT / 4 + at + 4, 4));
      }
      return fround(addProducts(even, singles, end, RIGHT / 4 + end, rest) + odd);
    },
    dot64(bytes) {
      let sum = 0;
      for (let at = 0; at < bytes / 8; at++) sum += doubles[at] * doubles[RIGHT / 8 + at];
      return sum;
    },
    dot8(bytes) {
      let sum = 0;
      for (let at = 0; at < bytes; at++) sum += small[at] * small[RIGHT + at];
      return sum;
    },
    squares32(bytes) {
      let sum = 0;
      for (let at = 0; at < bytes / 4; at++)
        sum = fround(sum + fround(fround(singles[at] - singles[RIGHT / 4 + at]) ** 2));
      return sum;
    },
    squares64(bytes) {
      let sum = 0;
      for (let at = 0; at < bytes / 8; at++) sum += (doubles[at] - doubles[RIGHT / 8 + at]) ** 2;
      return sum;
    },
    hamming(bytes) {
      let sum = 0;
      for (let at = 0; at < bytes / 4; at++) {
        for (let bits = words[at] ^ words[RIGHT / 4 + at]; bits !== 0; bits &= bits - 1) sum++;
      }
      return sum;
    },
  };
  return { scratch: new Uint8Array(buffer), loops };
});

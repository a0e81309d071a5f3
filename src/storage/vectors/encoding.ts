/** Turns numbers into the vectors that an index stores, and back. Vector sets' dumps hold these same bytes. */

export const MAX_DIMENSION = 65_536;

/**
 * `l2` is the square of the Euclidean distance. `ip` is 1 minus the inner product, and `cosine` is the same for vectors
 * scaled to length 1, so from 0 to 2.
 */
export type Metric = 'l2' | 'ip' | 'cosine';

/** `int8` keeps each component as a 127th of the largest, and `binary` only its sign. Both are for `cosine` alone. */
export type Storage = 'float32' | 'float64' | 'int8' | 'binary';

export interface Space {
  /** From 1 to MAX_DIMENSION. */
  readonly dimension: number;
  readonly metric: Metric;
  readonly storage: Storage;
}

export interface Vector {
  /** The components, little-endian. Bits fill whole 64-bit words, lowest first. */
  readonly bytes: Uint8Array;
  /** The length that it had before `cosine` scaled it; 1 if it wasn't scaled. An index keeps it as a float32. */
  readonly norm: number;
  /** What 127 stands for in `int8`; otherwise 0. */
  readonly range: number;
}

export const INT8_STEPS = 127;
const { fround } = Math;

export function vectorBytes({ dimension, storage }: Space): number {
  if (storage === 'binary') return 8 * Math.ceil(dimension / 64);
  return dimension * { int8: 1, float32: 4, float64: 8 }[storage];
}

export function encodeVector(space: Space, numbers: ArrayLike<number>): Vector {
  return encodeInPlace(space, space.storage === 'float64' ? new Float64Array(numbers) : new Float32Array(numbers));
}

/** Uses up `values`, which fill their buffer and are doubles only for `float64`. The vector may share their memory. */
export function encodeInPlace(space: Space, values: Float32Array | Float64Array): Vector {
  const { dimension, metric, storage } = space;
  if (values.length !== dimension) throw new RangeError(`a vector of ${values.length} in a space of ${dimension}`);
  const norm = metric === 'cosine' ? normalize(values) : 1;
  if (storage === 'float32' || storage === 'float64') return { bytes: new Uint8Array(values.buffer), norm, range: 0 };

  const bytes = new Uint8Array(vectorBytes(space));
  if (storage === 'binary') {
    for (let at = 0; at < dimension; at++) if (values[at] > 0) bytes[at >> 3] |= 1 << (at & 7);
    return { bytes, norm, range: 0 };
  }
  let range = 0;
  for (let at = 0; at < dimension; at++) if (Math.abs(values[at]) > range) range = Math.abs(values[at]);
  const scale = fround(INT8_STEPS / range);
  // Halves round away from zero, as in C.
  for (let at = 0; at < dimension; at++)
    bytes[at] = Math.sign(values[at]) * Math.round(fround(Math.abs(values[at]) * scale));
  return { bytes, norm, range };
}

/** The numbers that a vector stands for, at its first length. A `binary` one gives only 1 and -1. */
export function decodeVector({ dimension, storage }: Space, { bytes, norm, range }: Vector): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const component = {
    float64: (at: number) => view.getFloat64(8 * at, true) * norm,
    float32: (at: number) => fround(view.getFloat32(4 * at, true) * norm),
    int8: (at: number) => fround(fround(fround(view.getInt8(at) * range) / INT8_STEPS) * norm),
    binary: (at: number) => ((bytes[at >> 3] >> (at & 7)) & 1 ? 1 : -1),
  }[storage];
  return new Float64Array(dimension).map((_, at) => component(at));
}

/** Adds `count` products in float32, in order, from those of `values[a]` and `values[b]` on. */
export function addProducts(sum: number, values: Float32Array, a: number, b: number, count: number): number {
  let total = sum;
  for (let at = 0; at < count; at++) total = fround(total + fround(values[a + at] * values[b + at]));
  return total;
}

/** Rounding every step, and adding the squares in fours, gives Redis's digits. */
function singleNorm(values: Float32Array): number {
  const rest = values.length % 4;
  const end = values.length - rest;
  let sum = 0;
  for (let at = 0; at < end; at += 4) sum = fround(sum + addProducts(0, values, at, at, 4));
  return fround(Math.sqrt(addProducts(sum, values, end, end, rest)));
}

function normalize(values: Float32Array | Float64Array): number {
  const norm =
    values instanceof Float32Array
      ? singleNorm(values)
      : Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
  if (norm === 0) return 1;
  for (let at = 0; at < values.length; at++) values[at] /= norm;
  return norm;
}

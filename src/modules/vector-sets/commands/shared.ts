import type { Database } from '../../../keyspace/database';
import type { Args } from '../../../protocol/args';
import { MAX_DIMENSION } from '../../../storage/vectors/encoding';
import type { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { Projection } from '../projection';
import { VECTOR_SET } from '../type';
import type { Contents, Quantization } from '../vector-set';

export const INVALID_VECTOR = 'ERR invalid vector specification';
export const QUANTIZATION_NAMES: Readonly<Record<Quantization, string>> = {
  float32: 'f32',
  int8: 'int8',
  binary: 'bin',
};
const MAX_EFFORT = 1_000_000;
const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT;

export function readSet(db: Database, key: Bytes): Contents | undefined {
  return db.read(key, VECTOR_SET)?.contents;
}

/** Reads `FP32 blob` or `VALUES count value ...`. */
export function parseVector(args: Args): Float32Array {
  if (args.remaining < 2) fail(INVALID_VECTOR);
  if (args.oneOf(['FP32', 'VALUES'], INVALID_VECTOR) === 'FP32') {
    const blob = args.next();
    const dimension = blob.length / FLOAT_BYTES;
    if (!Number.isInteger(dimension) || dimension < 1 || dimension > MAX_DIMENSION) fail(INVALID_VECTOR);
    const numbers = new Float32Array(dimension);
    blob.copyTo(Buffer.from(numbers.buffer), 0);
    return numbers;
  }
  const numbers = new Float32Array(args.integerBetween(1, Math.min(MAX_DIMENSION, args.remaining - 1), INVALID_VECTOR));
  for (let at = 0; at < numbers.length; at++) numbers[at] = args.double(INVALID_VECTOR);
  return numbers;
}

export function parseEffort(args: Args): number {
  return args.integerBetween(1, MAX_EFFORT, 'ERR invalid EF');
}

export function project(projection: Projection, numbers: Float32Array): Float32Array {
  const expected = projection.inputDimension;
  if (numbers.length !== expected) {
    fail(`ERR Input dimension mismatch for projection - got ${numbers.length} but projection expects ${expected}`);
  }
  return projection.apply(numbers);
}

export function failForDimension(given: number, expected: number): never {
  fail(`ERR Vector dimension mismatch - got ${given} but set has ${expected}`);
}

/** From 1 for the same direction to 0 for the opposite. The index puts a vector with NaN in it infinitely far away. */
export function similarityAt(distance: number): number {
  return distance === Infinity ? Number.NaN : 1 - distance / 2;
}

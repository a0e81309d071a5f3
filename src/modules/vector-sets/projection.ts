const { fround } = Math;

/** The most numbers in a matrix: 64 MB. */
export const MAX_WEIGHTS = 2 ** 24;

/** REDUCE's linear map to fewer dimensions. It never changes, so the copies of a set share it. */
export class Projection {
  /** @param weights A row of `inputDimension` for each dimension of the result. */
  constructor(
    readonly inputDimension: number,
    readonly weights: Float32Array,
  ) {}

  /** Redis's matrix, which is a corner of Sylvester's Hadamard matrix. So a replica or the log makes the same one. */
  static hadamard(inputDimension: number, outputDimension: number): Projection {
    const weights = new Float32Array(inputDimension * outputDimension);
    const scale = 1 / fround(Math.sqrt(inputDimension));
    for (let row = 0, at = 0; row < outputDimension; row++) {
      for (let column = 0; column < inputDimension; column++) weights[at++] = hasOddBits(row & column) ? -scale : scale;
    }
    return new Projection(inputDimension, weights);
  }

  /** Each step is rounded to 32 bits, which gives Redis's digits. */
  apply(input: ArrayLike<number>): Float32Array {
    const { inputDimension, weights } = this;
    const output = new Float32Array(weights.length / inputDimension);
    for (let row = 0, at = 0; row < output.length; row++) {
      let sum = 0;
      for (let column = 0; column < inputDimension; column++) sum = fround(sum + fround(input[column] * weights[at++]));
      output[row] = sum;
    }
    return output;
  }
}

function hasOddBits(word: number): boolean {
  for (let shift = 16; shift > 0; shift >>= 1) word ^= word >>> shift;
  return (word & 1) === 1;
}

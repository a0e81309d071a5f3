/** One of the plain Bloom filters that a scaling one is a chain of. Dumps hold all these fields. */
export interface Layer {
  readonly capacity: number;
  readonly errorRate: number;
  readonly hashes: number;
  readonly bitsPerItem: number;
  readonly bits: number;
  /** If it isn't zero, only the first `2 ** power` bits are used. */
  readonly power: number;
  readonly items: number;
}

/** Redis's own roundings of ln 2 and its square. Exact ones would give some error rates one hash fewer. */
// biome-ignore lint/suspicious/noApproximativeNumericConstant: see above
const LN2 = 0.693147180559945;
const LN2_SQUARED = 0.480453013918201;
const WORD_BITS = 64;
/** The least error rate that a double can hold needs this many. */
export const MAX_HASHES = 1075;

/** Old releases of the module rounded a layer up to a power of two, and their filters still grow that way. */
export function planLayer(capacity: number, errorRate: number, roundsUp: boolean): Layer {
  const bitsPerItem = -Math.log(errorRate) / LN2_SQUARED;
  const needed = capacity * bitsPerItem;
  const power = roundsUp ? Math.floor(Math.log2(needed)) + 1 : 0;
  const bits = roundsUp ? 2 ** power : Math.max(1, Math.floor(needed));
  return {
    capacity: roundsUp ? capacity + Math.floor(Math.floor(bits - needed) / bitsPerItem) : capacity,
    errorRate,
    hashes: Math.ceil(LN2 * bitsPerItem),
    bitsPerItem,
    bits: Math.ceil(bits / WORD_BITS) * WORD_BITS,
    power,
    items: 0,
  };
}

/** Whether the fields agree, so that every probe falls inside the layer and an item takes a bounded number. */
export function isSound({ capacity, errorRate, hashes, bitsPerItem, bits, power, items }: Layer): boolean {
  const hasSoundHashes = hashes >= 1 && hashes <= MAX_HASHES && hashes === Math.ceil(LN2 * bitsPerItem);
  const hasSoundBits = bits % 8 === 0 && power >= 0 && 2 ** power <= bits;
  const hasSoundCounts = Number.isSafeInteger(capacity) && Number.isSafeInteger(items);
  return errorRate > 0 && errorRate < 1 && hasSoundHashes && hasSoundBits && hasSoundCounts;
}

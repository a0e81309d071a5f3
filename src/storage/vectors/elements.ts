/** The types of number that clients send vectors in. All but FLOAT64 fit `float32` storage exactly. */

export type ElementType = 'FLOAT32' | 'FLOAT64' | 'FLOAT16' | 'BFLOAT16' | 'INT8' | 'UINT8';

export const ELEMENT_BYTES: Readonly<Record<ElementType, number>> = {
  FLOAT32: 4,
  FLOAT64: 8,
  FLOAT16: 2,
  BFLOAT16: 2,
  INT8: 1,
  UINT8: 1,
};

/** Reads a little-endian blob, whose length the caller has checked. */
export function readElements(blob: Uint8Array, type: ElementType): Float64Array {
  const view = new DataView(blob.buffer, blob.byteOffset, blob.length);
  const size = ELEMENT_BYTES[type];
  const read = READERS[type];
  const numbers = new Float64Array(Math.floor(blob.length / size));
  for (let at = 0; at < numbers.length; at++) numbers[at] = read(view, at * size);
  return numbers;
}

/** What a number becomes when it is stored in a type. */
export function roundToElement(value: number, type: ElementType): number {
  if (type === 'FLOAT64') return value;
  if (type === 'FLOAT32') return Math.fround(value);
  if (type === 'INT8') return (value << 24) >> 24;
  if (type === 'UINT8') return value & 0xff;
  const [fractionBits, topExponent] = type === 'FLOAT16' ? [10, 15] : [7, 127];
  const exponent = Math.max(1 - topExponent, Math.floor(Math.log2(Math.abs(value))));
  // A double of this size has its last bit where the type has, so adding it rounds, and ties go to even.
  const shifter = 1.5 * 2 ** (Math.min(exponent, topExponent) - fractionBits + 52);
  const rounded = value + shifter - shifter;
  return Math.abs(rounded) < 2 ** (topExponent + 1) ? rounded : value * Infinity;
}

const READERS: Readonly<Record<ElementType, (view: DataView, at: number) => number>> = {
  FLOAT32: (view, at) => view.getFloat32(at, true),
  FLOAT64: (view, at) => view.getFloat64(at, true),
  FLOAT16: (view, at) => fromHalf(view.getUint16(at, true), 10),
  BFLOAT16: (view, at) => fromHalf(view.getUint16(at, true), 7),
  INT8: (view, at) => view.getInt8(at),
  UINT8: (view, at) => view.getUint8(at),
};

/** The two 16-bit formats differ only in where the exponent ends and the fraction begins. */
function fromHalf(bits: number, fractionBits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const topExponent = 0x7fff >> fractionBits;
  const exponent = (bits >> fractionBits) & topExponent;
  const fraction = (bits & ((1 << fractionBits) - 1)) / (1 << fractionBits);
  if (exponent === topExponent) return fraction === 0 ? sign * Infinity : NaN;
  const bias = topExponent >> 1;
  return sign * (exponent === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (exponent - bias));
}

/*
 * Redis can keep an array of floats in fewer bits. Ours are text, so a narrower type only rounds them.
 */
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { formatFloat, numberOf } from './scalars';
import { CLOSE_ARRAY, COMMA, itemsOf, kindOf, OPEN_ARRAY, OPEN_OBJECT, QUOTE, skipString } from './scan';
import { TextBuffer } from './text-buffer';

export const FLOAT_TYPES = {
  FP16: { fractionBits: 10, maxExponent: 15 },
  BF16: { fractionBits: 7, maxExponent: 127 },
  FP32: { fractionBits: 23, maxExponent: 127 },
  FP64: { fractionBits: 52, maxExponent: 1023 },
} as const;
export type FloatType = keyof typeof FLOAT_TYPES;

/** The text of a float that has 32 bits or fewer, without the digits that only widening it would add. */
export function formatNarrowFloat(value: number): string {
  if (Number.isInteger(value)) return formatFloat(value);
  for (let digits = 1; ; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return formatFloat(shorter);
  }
}

/** Rounds every array that holds only numbers, a float among them. */
export function roundArrays(text: Bytes, type: FloatType): Bytes {
  const { buffer, start, end } = text;
  const output = new TextBuffer(text.length);
  let copied = start;
  /** The start of the array that we are in, while it has held no string, array or object. */
  let flatArray: number | undefined;
  for (let at = start; at < end; at = buffer[at] === QUOTE ? skipString(buffer, at) : at + 1) {
    const byte = buffer[at];
    if (byte === OPEN_ARRAY) flatArray = at;
    if (byte === CLOSE_ARRAY && flatArray !== undefined && holdsFloats(new Bytes(buffer, flatArray, at + 1))) {
      output.range(buffer, copied, flatArray);
      let separator = OPEN_ARRAY;
      for (const number of itemsOf(new Bytes(buffer, flatArray, at + 1))) {
        output.byte(separator).text(round(Number(numberOf(number)), type));
        separator = COMMA;
      }
      copied = at;
    }
    if (byte === CLOSE_ARRAY || byte === OPEN_OBJECT || byte === QUOTE) flatArray = undefined;
  }
  return output.range(buffer, copied, end).from();
}

function holdsFloats(array: Bytes): boolean {
  const kinds = new Set<string>();
  for (const element of itemsOf(array)) kinds.add(kindOf(element));
  kinds.delete('integer');
  return kinds.size === 1 && kinds.has('number');
}

function round(value: number, type: FloatType): string {
  if (type === 'FP64' || value === 0) return formatFloat(value);
  const { fractionBits, maxExponent } = FLOAT_TYPES[type];
  const size = Math.abs(value);
  const step = 2 ** (Math.max(Math.floor(Math.log2(size)), 1 - maxExponent) - fractionBits);
  const nearest = Math.round(size / step);
  const isTie = nearest - size / step === 0.5;
  const rounded = (isTie ? nearest - (nearest % 2) : nearest) * step;
  if (!(rounded < 2 ** (maxExponent + 1))) fail(`ERR value out of range for ${type}`);
  return formatNarrowFloat(Math.sign(value) * rounded);
}

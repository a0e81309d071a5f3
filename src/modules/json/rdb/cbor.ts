/*
 * Redis 8.8 saves a document as CBOR (RFC 8949), with an array of one type of number as a tagged string of bytes
 * (RFC 8746). This turns the part of CBOR that JSON can express into text, for the parser to check. A library would
 * build the whole document on the heap, and couldn't tell 1.0 from 1.
 */
import { RdbError } from '../../../rdb/format';
import type { Bytes } from '../../../support/bytes';
import { MAX_DEPTH } from '../document/document';
import { FLOAT_TYPES, formatNarrowFloat } from '../text/precision';
import { formatFloat, quote } from '../text/scalars';
import { TextBuffer } from '../text/text-buffer';

const Major = { UNSIGNED: 0, NEGATIVE: 1, BYTES: 2, TEXT: 3, ARRAY: 4, MAP: 5, TAG: 6, SIMPLE: 7 } as const;
const WORDS: Readonly<Partial<Record<number, string>>> = { 244: 'false', 245: 'true', 246: 'null' };
const Float = { HALF: 0xf9, SINGLE: 0xfa, DOUBLE: 0xfb } as const;
const FIRST_LONG_ARGUMENT = 24;
const INDEFINITE = 31;
const BREAK = 0xff;

type ElementType = readonly [bytes: number, print: (buffer: Buffer, at: number) => string];

/** By tag. All are little-endian, and the last is Redis's own, for bfloat16. */
const TYPED_ARRAYS: Readonly<Partial<Record<number, ElementType>>> = {
  64: [1, (buffer, at) => String(buffer[at])],
  69: [2, (buffer, at) => String(buffer.readUInt16LE(at))],
  70: [4, (buffer, at) => String(buffer.readUInt32LE(at))],
  71: [8, (buffer, at) => String(buffer.readBigUInt64LE(at))],
  72: [1, (buffer, at) => String(buffer.readInt8(at))],
  77: [2, (buffer, at) => String(buffer.readInt16LE(at))],
  78: [4, (buffer, at) => String(buffer.readInt32LE(at))],
  79: [8, (buffer, at) => String(buffer.readBigInt64LE(at))],
  84: [2, (buffer, at) => formatNarrowFloat(finite(widen(buffer.readUInt16LE(at), 'FP16')))],
  85: [4, (buffer, at) => formatNarrowFloat(finite(buffer.readFloatLE(at)))],
  86: [8, (buffer, at) => formatFloat(finite(buffer.readDoubleLE(at)))],
  65536: [2, (buffer, at) => formatNarrowFloat(finite(widen(buffer.readUInt16LE(at), 'BF16')))],
};

export function textOfCbor(input: Bytes): Bytes {
  return new Decoder(input).decode();
}

class Decoder {
  private readonly output = new TextBuffer();
  private at = 0;

  constructor(private readonly input: Bytes) {}

  decode(): Bytes {
    this.value(MAX_DEPTH);
    if (this.at < this.input.length) malformed('has bytes after its end');
    return this.output.from();
  }

  private value(depthLeft: number): void {
    const { output } = this;
    const head = this.byte();
    const major = head >> 5;
    if (major === Major.UNSIGNED) output.text(String(this.argument(head)));
    else if (major === Major.NEGATIVE) output.text(String(-1n - BigInt(this.argument(head))));
    else if (major === Major.TEXT) output.bytes(quote(this.take(Number(this.argument(head))).toString()));
    else if (major === Major.ARRAY || major === Major.MAP) this.container(head, depthLeft);
    else if (major === Major.TAG) this.typedArray(Number(this.argument(head)));
    else output.text(WORDS[head] ?? formatFloat(finite(this.float(head))));
  }

  private container(head: number, depthLeft: number): void {
    if (depthLeft === 0) malformed('nests too deeply');
    const { output, input } = this;
    const isMap = head >> 5 === Major.MAP;
    const count = (head & 31) === INDEFINITE ? undefined : this.argument(head);
    const isAtBreak = (): boolean => input.buffer[input.start + this.at] === BREAK;
    output.text(isMap ? '{' : '[');
    for (let index = 0; count === undefined ? !isAtBreak() : index < count; index++) {
      if (index > 0) output.text(',');
      if (isMap) {
        this.value(depthLeft - 1);
        output.text(':');
      }
      this.value(depthLeft - 1);
    }
    if (count === undefined) this.byte();
    output.text(isMap ? '}' : ']');
  }

  private typedArray(tag: number): void {
    const [width, print] = TYPED_ARRAYS[tag] ?? malformed(`has the unknown tag ${tag}`);
    const head = this.byte();
    const { buffer, start, end, length } = this.take(Number(this.argument(head)));
    if (head >> 5 !== Major.BYTES || length % width !== 0) malformed('has a malformed array of numbers');
    this.output.text('[');
    for (let at = start; at < end; at += width) this.output.text(at > start ? ',' : '').text(print(buffer, at));
    this.output.text(']');
  }

  private float(head: number): number {
    if (head === Float.HALF) return widen(this.take(2).view().readUInt16BE(), 'FP16');
    if (head === Float.SINGLE) return this.take(4).view().readFloatBE();
    if (head === Float.DOUBLE) return this.take(8).view().readDoubleBE();
    return malformed('has a value that JSON lacks');
  }

  /** The number that is in a head's low bits, or in the bytes that those bits announce. */
  private argument(head: number): number | bigint {
    const bits = head & 31;
    if (bits < FIRST_LONG_ARGUMENT) return bits;
    const width = 1 << (bits - FIRST_LONG_ARGUMENT);
    if (width > 8) malformed('has a malformed length');
    const { buffer, start } = this.take(width);
    return width === 8 ? buffer.readBigUInt64BE(start) : buffer.readUIntBE(start, width);
  }

  private byte(): number {
    const { buffer, start } = this.take(1);
    return buffer[start];
  }

  private take(count: number): Bytes {
    if (count > this.input.length - this.at) malformed('ends early');
    this.at += count;
    return this.input.slice(this.at - count, this.at);
  }
}

/** The value of a 16-bit float. */
function widen(bits: number, type: 'FP16' | 'BF16'): number {
  const { fractionBits, maxExponent } = FLOAT_TYPES[type];
  const exponent = (bits & 0x7fff) >> fractionBits;
  if (exponent > 2 * maxExponent) return Number.NaN;
  const fraction = (bits & ((1 << fractionBits) - 1)) / 2 ** fractionBits;
  const size = (exponent === 0 ? 2 * fraction : 1 + fraction) * 2 ** (exponent - maxExponent);
  return bits >> 15 === 0 ? size : -size;
}

function finite(value: number): number {
  return Number.isFinite(value) ? value : malformed('has a number that JSON lacks');
}

function malformed(problem: string): never {
  throw new RdbError(`a JSON document's CBOR ${problem}`);
}

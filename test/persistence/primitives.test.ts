import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Crc64 } from '../../src/rdb/crc64';
import { RdbError } from '../../src/rdb/format';
import { RdbReader } from '../../src/rdb/reader';
import { RdbWriter } from '../../src/rdb/writer';
import { Bytes } from '../../src/support/bytes';
import { toInt64 } from '../../src/support/numbers/int64';

const seeded = { seed: 1, numRuns: 200 };
const hex = (digits: string) => new RdbReader(Buffer.from(digits.replaceAll(' ', ''), 'hex'));

function encode(write: (writer: RdbWriter) => void) {
  const chunks: Buffer[] = [];
  const writer = new RdbWriter({ write: (chunk) => chunks.push(Buffer.from(chunk)) }, { bufferSize: 16 });
  write(writer);
  writer.finish();
  return Buffer.concat(chunks);
}

/** A source that gives at most `step` bytes at a time. */
function trickle(data: Buffer, step: number) {
  let at = 0;
  return {
    size: data.length,
    read(target: Buffer, offset: number, length: number) {
      const count = data.copy(target, offset, at, at + Math.min(length, step));
      at += count;
      return count;
    },
  };
}

describe('CRC64', () => {
  it('gives the published check value', () => {
    const crc = new Crc64();
    crc.update(Buffer.from('123456789'), 0, 9);
    expect(crc.value).toBe(0xe9c6d914c4b8d9can);
  });

  it('agrees with the bit-by-bit definition wherever the input is split', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 80, size: 'max' }), fc.nat(), (bytes, cut) => {
      let model = 0n;
      for (const byte of bytes) {
        model ^= BigInt(byte);
        for (let bit = 0; bit < 8; bit++) model = (model >> 1n) ^ (model & 1n ? 0x95ac9329ac4bc9b5n : 0n);
      }
      const crc = new Crc64();
      crc.update(bytes, 0, cut % (bytes.length + 1));
      crc.update(bytes, cut % (bytes.length + 1), bytes.length);
      expect(crc.value).toBe(model);
    });
    fc.assert(property, seeded);
  });
});

describe('the reader', () => {
  it('reads back what was written, however the input arrives', () => {
    const edge = fc.tuple(fc.nat(33), fc.integer({ min: -1, max: 1 })).map(([bits, step]) => 2 ** bits + step);
    const record = fc.record({
      length: edge,
      wide: fc.bigInt(0n, 2n ** 64n - 1n),
      time: fc.oneof(fc.maxSafeInteger(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(toInt64)),
      double: fc.double(),
      text: fc.oneof(
        fc.uint8Array({ maxLength: 100, size: 'max' }).map((bytes) => Buffer.from(bytes).toString('latin1')),
        fc.tuple(fc.constantFrom('', '-', '+', '0'), edge).map((parts) => parts.join('')),
      ),
    });
    const property = fc.property(fc.array(record), fc.nat(20), (records, step) => {
      const data = encode((writer) => {
        for (const { length, wide, time, double, text } of records) {
          writer.length(length);
          writer.length(wide);
          writer.int64(time ?? 0);
          writer.double(double);
          writer.text(text);
        }
      });
      const reader = new RdbReader(step === 0 ? data : trickle(data, step));
      const read = records.map(() => ({
        length: reader.length(),
        wide: reader.uint64(),
        time: reader.int64(),
        double: reader.double(),
        text: reader.text(),
      }));
      expect(read).toEqual(records);
      expect([reader.checksumMatches(), reader.remaining]).toEqual([true, 0]);
    });
    fc.assert(property, seeded);
  });

  it('expands LZF literals and overlapping repeats', () => {
    expect(hex('c3 08 10  01 6162  20 01  e0 02 00').text()).toBe(`ababa${'a'.repeat(11)}`);
  });

  it('reads doubles stored as text', () => {
    const reader = hex('03 312e35 fe ff');
    expect([reader.textDouble(), reader.textDouble(), reader.textDouble()]).toEqual([1.5, Infinity, -Infinity]);
  });

  it.each([
    ['a length the input cannot hold', '81 0000ffffffffffff 61', /ends too soon/],
    ['an impossible expansion', 'c3 02 80 7fffffff 0061', /compressed string/],
    ['a repeat from before the start', 'c3 04 04 0061 2005', /compressed string/],
    ['a short expansion', 'c3 02 02 0061', /compressed string/],
    ['an unknown encoding', 'c4', /not a length encoding/],
  ])('refuses %s', (_, digits, message) => {
    expect(() => hex(digits).string()).toThrow(message);
  });

  it('answers arbitrary compressed data with a string of the promised length, or an RdbError', () => {
    const property = fc.property(fc.uint8Array(), fc.nat(40), (bytes, length) => {
      const data = encode((writer) => writer.raw(new Bytes(Buffer.from([0xc3, bytes.length, length, ...bytes]))));
      let outcome: unknown;
      try {
        outcome = new RdbReader(data).string().length;
      } catch (error) {
        outcome = error;
      }
      expect(outcome === length || outcome instanceof RdbError).toBe(true);
    });
    fc.assert(property, seeded);
  });
});

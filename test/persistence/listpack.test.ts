import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RdbError } from '../../src/rdb/format';
import { decodeListpack, encodeListpack } from '../../src/rdb/listpack';

const item = fc.oneof(
  fc.string(),
  fc.constantFrom(63, 64, 125, 126, 4095, 4096, 16_377, 16_378, 16_379).map((length) => '\xff'.repeat(length)),
  fc.integer({ min: 1, max: 64 }).chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)).map(String)),
);

test('a listpack gives back what went in', () => {
  const property = fc.property(fc.array(item), (items) => {
    expect(decodeListpack(encodeListpack(items))).toEqual(items);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a listpack that is cut short is refused', () => {
  const whole = encodeListpack(['a', 300, 'x'.repeat(70)]);
  for (let length = 0; length < whole.length; length++) {
    expect(() => decodeListpack(whole.slice(0, length))).toThrow(RdbError);
  }
});

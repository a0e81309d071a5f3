import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  formatDouble,
  formatDoubleInFull,
  parseDouble,
  parseDoubleLoosely,
  parseSortWeight,
} from '../../src/support/numbers/double';

test.each([
  [0, '0'],
  [-0, '-0'],
  [-17, '-17'],
  [0.1, '0.1'],
  [-Infinity, '-inf'],
  [Number.NaN, 'nan'],
  [2 ** 62, '4611686018427387904'],
  [2 ** 63, '9223372036854776000'],
  [5e18, '5e+18'],
  [1e-6, '0.000001'],
  [1.5e-6, '1.5e-6'],
  [0.000123456, '1.23456e-4'],
  [0.0012345678, '0.0012345678'],
  [12345.678901234, '1.2345678901234e+4'],
  [5e-324, '5e-324'],
  [2 ** -1067, '6.3e-322'],
])('prints %d as %s', (value, text) => {
  expect(formatDouble(value)).toBe(text);
});

test.each([
  [1e23, '99999999999999990000000'],
  [1e126, '9.999999999999999e+125'],
  [6.180145, '6.1801450000000004'],
  [1.6131162, '1.6131161999999999'],
])('misses the shortest digits of %d, as Redis does', (value, text) => {
  expect(formatDouble(value)).toBe(text);
});

test('every double reads back from its printed form', () => {
  const decimals = fc.tuple(fc.integer(), fc.nat(25)).map(([digits, places]) => Number(`${digits}e-${places}`));
  const readsBack = fc.property(fc.oneof(fc.double({ noNaN: true }), decimals), (value) => {
    expect(parseDouble(formatDouble(value))).toBe(value);
  });
  fc.assert(readsBack, { seed: 1, numRuns: 5000 });
});

const readEachWay = (text: string) => [parseDouble(text), parseDoubleLoosely(text), parseSortWeight(text)];

test.each([
  ['007', 7],
  ['+1', 1],
  ['-0', -0],
  ['.5', 0.5],
  ['5.', 5],
  ['0e999999', 0],
  ['-INFINITY', -Infinity],
  ['0x.8', 0.5],
  ['-0X1Ep1', -60],
  ['0x1p-1074', 5e-324],
  ['0x1.00000000000008', 1],
  [`0x1.00000000000008${'0'.repeat(40)}1`, 1 + 2 ** -52],
])('reads %j as a score, a bound and a weight', (text, value) => {
  expect(readEachWay(text)).toEqual([value, value, value]);
});

test.each([' ', '1 ', '1\n', '.', '1e', '0x', '0x1p', '0b1', 'infi', 'nan'])('refuses %j everywhere', (text) => {
  expect(readEachWay(text)).toEqual([undefined, undefined, undefined]);
});

test.each([
  ['', undefined, 0, 0],
  [' 1', undefined, 1, 1],
  ['1\0x', undefined, 1, 1],
  ['1e400', undefined, Infinity, undefined],
  ['0x1p99999999999', undefined, Infinity, undefined],
  ['1e-400', undefined, 0, undefined],
  ['0x1p-1075', undefined, 0, undefined],
  ['4e-324', 5e-324, 5e-324, undefined],
  ['0x1.8p-1075', 5e-324, 5e-324, undefined],
])('reads %j as score %s, bound %s, weight %s', (text, score, bound, weight) => {
  expect(readEachWay(text)).toEqual([score, bound, weight]);
});

test.each([
  [0.1, '0.10000000000000001'],
  [-1.5, '-1.5'],
  [1e-5, '1.0000000000000001e-05'],
  [0.0001, '0.0001'],
  [1e16, '10000000000000000'],
  [1e17, '1e+17'],
  [2 ** 62, '4.6116860184273879e+18'],
  [2 ** -25, '2.9802322387695312e-08'],
  [5e-324, '4.9406564584124654e-324'],
  [100.25, '100.25'],
])('%d prints in full as %s', (value, text) => {
  expect(formatDoubleInFull(value)).toBe(text);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  addLongDoubles,
  formatLongDouble,
  isFiniteLongDouble,
  parseLongDouble,
} from '../../src/support/numbers/long-double';

function parse(text: string) {
  return parseLongDouble(text) ?? expect.unreachable(`${text} was refused`);
}

function add(a: string, b: string) {
  const sum = addLongDoubles(parse(a), parse(b));
  return sum && formatLongDouble(sum);
}

test.each([
  ['0.1', '0.2', '0.3'],
  ['0', '1234.5678901', '1234.56789009999999995'],
  ['0', '-1e-30', '0'],
  ['-0', '-0', '0'],
  ['0', '1.2345678901234567e23', '123456789012345670000640'],
  ['0x.8', '-2', '-1.5'],
  ['2e-4951', '1', '1'],
  ['0e999999', '5.', '5'],
  ['1e4932', '1e4932', undefined],
  ['inf', '1', undefined],
  ['inf', '-inf', undefined],
])('%s + %s is %s', (a, b, sum) => {
  expect(add(a, b)).toBe(sum);
});

test.each(['', ' 1', '1 ', '1\0', 'nan', '1e4933', '1e-4951', '1e99999999999', '0x1p99999999999', '0x1p-99999999999'])(
  'refuses %j',
  (text) => {
    expect(parseLongDouble(text)).toBeUndefined();
  },
);

test('reads at most 5119 bytes', () => {
  expect(formatLongDouble(parse('1.'.padEnd(5119, '0')))).toBe('1');
  expect(parseLongDouble('1.'.padEnd(5120, '0'))).toBeUndefined();
});

test('tells infinity from the largest finite value', () => {
  expect(isFiniteLongDouble(parse('-Infinity'))).toBe(false);
  expect(isFiniteLongDouble(parse('0xffffffffffffffffp16320'))).toBe(true);
});

test('adds 64-bit integers exactly', () => {
  const integers = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n });
  const isExact = fc.property(integers, integers, (a, b) => add(`${a}`, `${b}`) === `${a + b}`);
  fc.assert(isExact, { seed: 1, numRuns: 1000 });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quoteWord, splitWords } from '../../src/support/split-words';

test.each([
  [' \t', []],
  ['set  a\tb\r\n', ['set', 'a', 'b']],
  ['"" \'\'', ['', '']],
  ['a"b c"', ['ab c']],
  ['"\\x4f\\xZ\\n\\""', ['OxZ\n"']],
  ["'\\n\\''", ["\\n'"]],
  ['\va\vb', ['a\vb']],
  ['a\0b', ['a']],
])('splits %j', (line, words) => {
  expect(splitWords(line)).toEqual(words);
});

test.each(['"a', "'a", '"a"b', "'a'b", '"a\\"', '"a\\'])('refuses %j', (line) => {
  expect(splitWords(line)).toBeUndefined();
});

test('quotes as MONITOR does', () => {
  expect(quoteWord('a \'"\\\n\x07\0\x7f\xff')).toBe(String.raw`"a '\"\\\n\a\x00\x7f\xff"`);
});

test('reads back any bytes it quoted', () => {
  const bytes = fc.uint8Array().map((array) => Buffer.from(array).toString('latin1'));
  const readsBack = fc.property(fc.array(bytes), (words) => {
    expect(splitWords(words.map(quoteWord).join(' '))).toEqual(words);
  });
  fc.assert(readsBack, { seed: 1, numRuns: 500 });
});

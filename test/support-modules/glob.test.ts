import fc from 'fast-check';
import { expect, test } from 'vitest';
import { globMatches } from '../../src/support/glob';

const KEYS = ['', 'a', 'b', '-', ']', '^', '\\', '\x80', '\xff', 'a\\'];

test.each([
  ['', ['']],
  ['*', KEYS],
  ['**', KEYS.slice(1)],
  ['a**', ['a', 'a\\']],
  ['[', []],
  ['[a', ['a']],
  ['[]a]', []],
  ['[^]', KEYS.slice(1, -1)],
  ['[a-', ['a', '-']],
  ['[a-]', ['a', ']', '^']],
  ['[b-a]', ['a', 'b']],
  ['[a-\xff]', ['a', '-', ']', '^', '\\', '\xff']],
  ['[\x80-\xff]', ['\x80', '\xff']],
  ['a\\', ['a\\']],
  ['[\\]', [']']],
  ['[\\a-b]', ['a', 'b', '-']],
])('%j selects the keys that it does in Redis', (pattern, selected) => {
  expect(KEYS.filter((key) => globMatches(pattern, key))).toEqual(selected);
});

test('agrees with a regular expression on well-formed patterns', () => {
  const elements = fc.array(fc.constantFrom('a', 'B', '*', '?', '\\*', '[ab]', '[^a]', '[A-C]'), { maxLength: 6 });
  const texts = fc.string({ unit: fc.constantFrom(...'abAB*'), minLength: 1, maxLength: 6 });
  const agrees = fc.property(elements, texts, fc.boolean(), (parts, text, ignoreCase) => {
    const source = parts.map((part) => ({ '*': '.*', '?': '.' })[part as string] ?? part).join('');
    expect(globMatches(parts.join(''), text, ignoreCase)).toBe(
      new RegExp(`^${source}$`, ignoreCase ? 'i' : '').test(text),
    );
  });
  fc.assert(agrees, { seed: 1, numRuns: 5000 });
});

test('many stars cause neither deep recursion nor exponential backtracking', () => {
  expect(globMatches(`${'a*'.repeat(50_000)}b`, 'a'.repeat(100_000))).toBe(false);
});

test.each([
  ['*?', 1000],
  ['**a', 1000],
  ['a*', 1001],
])('%j repeated matches up to %i times, as in Redis', (unit, most) => {
  const text = 'a'.repeat(3000);
  expect(globMatches(unit.repeat(most), text)).toBe(true);
  expect(globMatches(unit.repeat(most + 1), text)).toBe(false);
});

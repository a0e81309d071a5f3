import fc from 'fast-check';
import { expect, test } from 'vitest';
import { longestCommonSubsequence } from '../../src/support/lcs';

const lcs = (a: string, b: string) => longestCommonSubsequence(Buffer.from(a), Buffer.from(b));

function modelLength(a: string, b: string): number {
  if (a === '' || b === '') return 0;
  if (a[0] === b[0]) return 1 + modelLength(a.slice(1), b.slice(1));
  return Math.max(modelLength(a.slice(1), b), modelLength(a, b.slice(1)));
}

test('lists inclusive ranges, last first', () => {
  expect(lcs('ohmytext', 'mynewtext').matches).toEqual([
    { aStart: 4, aEnd: 7, bStart: 5, bEnd: 8 },
    { aStart: 2, aEnd: 3, bStart: 0, bEnd: 1 },
  ]);
});

test('on a tie, keeps the end of the first string', () => {
  expect(lcs('ab', 'ba').text.toString()).toBe('b');
});

test('is as long as possible, and its ranges spell it in both strings', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'abc'), maxLength: 9 });
  const holds = fc.property(texts, texts, (a, b) => {
    const { text, matches } = lcs(a, b);
    expect(text.length).toBe(modelLength(a, b));
    expect(matches.reduce((tail, run) => a.slice(run.aStart, run.aEnd + 1) + tail, '')).toBe(text.toString());
    expect(matches.reduce((tail, run) => b.slice(run.bStart, run.bEnd + 1) + tail, '')).toBe(text.toString());
  });
  fc.assert(holds, { seed: 1, numRuns: 500 });
});

import { expect, it } from 'vitest';
import { evaluate } from '../../../src/modules/search/expressions/evaluate';
import { formatTime } from '../../../src/modules/search/expressions/format-time';
import { parseExpression } from '../../../src/modules/search/expressions/parse';
import { parseTime } from '../../../src/modules/search/expressions/parse-time';
import { countOccurrences } from '../../../src/modules/search/expressions/strings';
import type { Value } from '../../../src/modules/search/expressions/value';
import { CommandError } from '../../../src/support/errors';
import { Random } from '../../../src/support/random';

const row = new Map<string, Value>([
  ['n', 4],
  ['t', 'Text'],
  ['big', 'x'.repeat(1 << 22)],
]);

/** An error is given as its message. */
function outcome(text: string): Value {
  try {
    return evaluate(parseExpression(text), row);
  } catch (error) {
    if (error instanceof CommandError) return error.message;
    throw error;
  }
}

it.each([
  ['@n-1', 3],
  ['(1)+2*3', 7],
  ['@n - -1', 5],
  ['inf > 1e308', 1],
  ['case(exists(@absent), @absent, "none")', 'none'],
  ['case(@n > 1, @t, @absent)', 'Text'],
  ['constructor(1)', "Unknown function name 'constructor'"],
  ['exists(@__proto__)', 0],
])('evaluates %s', (text, value) => {
  expect(outcome(text)).toBe(value);
});

it('limits nesting, length and the size of results, but not the length of a chain', () => {
  expect(outcome(`${'('.repeat(128)}1${')'.repeat(128)}`)).toBe(1);
  for (const opening of ['(', '!', 'abs(', '2^']) {
    expect(outcome(`${opening.repeat(50_000)}1`)).toBe('Expression is nested more than 128 deep');
  }
  expect(outcome(`1${' + 1'.repeat(20_000)}`)).toBe(20_001);
  expect(outcome(' '.repeat(2 ** 20 + 1))).toBe('Expression is longer than 1048576 bytes');
  expect(outcome('format("%s%s%s%s", @big, @big, @big, @big)')).toBe('Result of format is longer than 16777216 bytes');
  expect(outcome('timefmt(0, "%9999Y")')).toBe(null);
});

it('gives what a random tree of arithmetic does, when written with only the brackets that it needs', () => {
  const random = new Random(1);
  const operators: [string, number, (a: number, b: number) => number][] = [
    ['||', 0, (a, b) => Number(a !== 0 || b !== 0)],
    ['&&', 1, (a, b) => Number(a !== 0 && b !== 0)],
    ['+', 2, (a, b) => a + b],
    ['-', 2, (a, b) => a - b],
    ['*', 3, (a, b) => a * b],
    ['/', 3, (a, b) => a / b],
    ['%', 3, (a, b) => a % b],
  ];
  const tree = (depth: number, context: number): [string, number] => {
    const number = random.below(19) - 9;
    if (random.below(depth + 1) === 0) return [String(number), number];
    const [mark, level, apply] = operators[random.below(operators.length)];
    const [[left, a], [right, b]] = [tree(depth - 1, level), tree(depth - 1, level + 1)];
    const text = [left, mark, right].join(random.below(2) ? ' ' : '');
    return [level < context ? `(${text})` : text, apply(a, b)];
  };
  for (let round = 0; round < 2000; round++) {
    const [text, value] = tree(5, 0);
    expect(outcome(text), text).toBe(value);
  }
});

it('gives a value or a command error for any text', () => {
  const random = new Random(2);
  const pick = (words: string[]) => words[random.below(words.length)];
  const functions = 'substr split format timefmt parsetime geodistance contains month upper to_str case exists';
  const operands = '@n @t @absent NULL -1 1e300 +inf 0/0 "" "1,2" "%s%" "%c%9j" split("a,b")'.split(' ');
  const noise = [...'()!,"\'\\@^<=&|.\0\xff'];
  const tree = (depth: number): string => {
    if (depth === 0 || random.below(3) === 0) return pick(operands);
    const parts = Array.from({ length: 1 + random.below(3) }, () => tree(depth - 1));
    return random.below(3) ? `${pick(functions.split(' '))}(${parts})` : parts.join(pick(['+', '<', '==', '^', '&&']));
  };
  for (let round = 0; round < 10_000; round++) {
    const text = tree(3);
    const cut = random.below(text.length);
    const mangled = round % 2 ? text : text.slice(0, cut) + pick(noise) + text.slice(cut + random.below(2));
    expect(outcome(mangled), mangled).toBeDefined();
  }
});

it('counts overlapping occurrences as a plain scan does', () => {
  const random = new Random(3);
  const word = (length: number) => Array.from({ length }, () => 'ab'[random.below(2)]).join('');
  for (let round = 0; round < 1000; round++) {
    const [text, part] = [word(random.below(40)), word(1 + random.below(5))];
    expect(countOccurrences(text, part)).toBe([...text].filter((_, at) => text.startsWith(part, at)).length);
  }
});

it('reads back the times that it prints', () => {
  const random = new Random(4);
  for (const pattern of ['%FT%TZ', '%c', '%Y%m%d%H%M%S', '%A %e %B %Y, %r', '%Y %j %T', '%C%y-%m-%d %T %z', '%s']) {
    for (let round = 0; round < 100; round++) {
      const seconds = random.below(2 ** 31);
      expect(parseTime(formatTime(new Date(seconds * 1000), pattern) ?? '', pattern), pattern).toBe(seconds);
    }
  }
});

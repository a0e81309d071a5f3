import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readField } from '../../../src/modules/vector-sets/filter/attributes';
import { Filter } from '../../../src/modules/vector-sets/filter/filter';
import { Bytes } from '../../../src/support/bytes';
import { CommandError } from '../../../src/support/errors';

/** Whether the expression accepts the attributes, or its error. */
function outcome(expression: string, attributes = '{"n":3}'): boolean | string {
  try {
    return new Filter(Bytes.of(expression)).accepts(Bytes.of(attributes));
  } catch (error) {
    if (error instanceof CommandError) return error.message;
    throw error;
  }
}

type Term = { text: string; value: number; precedence: number };

const BINARY: [spelling: string, precedence: number, compute: (a: number, b: number) => number | boolean][] = [
  ['or', 0, (a, b) => a !== 0 || b !== 0],
  ['&&', 1, (a, b) => a !== 0 && b !== 0],
  ['==', 2, (a, b) => a === b],
  ['<=', 2, (a, b) => a <= b],
  ['>', 2, (a, b) => a > b],
  ['+', 3, (a, b) => a + b],
  ['-', 3, (a, b) => a - b],
  ['*', 4, (a, b) => a * b],
];

it('computes what a tree does, written with only the parentheses that it needs', () => {
  const within = (least: number, { text, precedence }: Term) => (precedence < least ? `(${text})` : text);
  const { term } = fc.letrec<{ term: Term }>((tie) => ({
    term: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: -3, max: 3 }).map((value) => ({ text: value === 3 ? '.n' : `${value}`, value, precedence: 7 })),
      tie('term').map((inner) => ({ text: `not ${within(7, inner)}`, value: Number(!inner.value), precedence: 6 })),
      {
        weight: 4,
        arbitrary: fc
          .tuple(tie('term'), fc.constantFrom(...BINARY), tie('term'))
          .map(([left, [spelling, precedence, compute], right]) => ({
            text: `${within(precedence, left)} ${spelling} ${within(precedence + 1, right)}`,
            value: Number(compute(left.value, right.value)),
            precedence,
          })),
      },
    ),
  }));
  const property = fc.property(term, ({ text, value }) => {
    expect([outcome(`(${text}) == ${value}`), outcome(`(${text}) == ${value + 1}`)]).toEqual([true, false]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it('reads the field that JSON.parse does, whatever comes before it', () => {
  const scalar = fc.oneof(fc.string(), fc.double({ noNaN: true, noDefaultInfinity: true }), fc.constant(null));
  const property = fc.property(
    fc.jsonValue(),
    fc.oneof(scalar, fc.array(scalar)),
    fc.nat(2),
    (before, field, indent) => {
      const text = JSON.stringify({ before, field }, null, indent);
      expect(readField(text, 'field')).toEqual(JSON.parse(text).field);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('answers any text with a verdict or a syntax error', () => {
  const text = fc
    .array(fc.constantFrom(...'1.n-e()[]{}:,"\'\\ !*=&\0', 'in', 'null', '"n":'))
    .map((all) => all.join(''));
  const property = fc.property(text, text, (expression, attributes) => {
    expect(`${outcome(expression, `{${attributes}`)}`).toMatch(/^(true|false|ERR syntax error in FILTER)/);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

it('takes the names of JavaScript for ordinary fields', () => {
  expect([outcome('.constructor'), outcome('.__proto__ == 1', '{"__proto__":1}')]).toEqual([false, true]);
});

it('is bounded in length, steps and the depth of attributes, but not in parentheses', () => {
  expect(outcome(`${'('.repeat(50_000)}1${')'.repeat(50_000)}`)).toBe(true);
  expect(outcome(`1${'+1'.repeat(4999)}`)).toBe(true);
  expect(outcome(`1${'+1'.repeat(5000)}`)).toMatch('more than 10000 operands');
  expect(outcome(`"${'x'.repeat(2 ** 20)}"`)).toMatch('longer than 1048576 bytes');
  const nested = (depth: number) => `{"n":${'['.repeat(depth)}${']'.repeat(depth)}}`;
  expect([outcome('.n', nested(128)), outcome('.n', nested(129))]).toEqual([true, false]);
});

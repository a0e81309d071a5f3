import { expect, it } from 'vitest';
import { explain } from '../../../src/modules/search/query/explain';
import { parseQuery } from '../../../src/modules/search/query/parse';
import type { Query } from '../../../src/modules/search/query/syntax';
import { partsOf } from '../../../src/modules/search/query/tree';
import type { Schema } from '../../../src/modules/search/schema/schema';
import { CommandError } from '../../../src/support/errors';
import { Random } from '../../../src/support/random';

const FIELDS = { t: 'TEXT', g: 'TAG', n: 'NUMERIC', l: 'GEO', s: 'GEOSHAPE', v: 'VECTOR' };
const schema = { fields: Object.entries(FIELDS).map(([name, type]) => ({ name, type })) } as unknown as Schema;
const parameters = new Map([
  ['p', 'a) | (b'],
  ['k', '3'],
]);
const parse = (text: string, dialect = 2) =>
  parseQuery(text, { schema, dialect, parameters, isStopWord: (word) => word === 'the' });

const PIECES = [
  ...'()[]{}|-~%*:;"\'\\$@ ,.=<>!\0\n\xff',
  ...'x the 1 -2.5 inf w $p $k $none @t: @g:{ @n:[ @l:[1 @s:[within @v @n => =>{$weight: =>[KNN AS ismissing('.split(
    ' ',
  ),
];

it.each([1, 2])('gives a tree or an error for any text in dialect %i', (dialect) => {
  const random = new Random(dialect);
  const outcomes = { parsed: 0, refused: 0 };
  for (let round = 0; round < 4000; round++) {
    const text = Array.from({ length: 1 + random.below(10) }, () => PIECES[random.below(PIECES.length)]).join('');
    try {
      explain(parse(text, dialect), { schema, isVerbatim: true });
      outcomes.parsed++;
    } catch (error) {
      if (!(error instanceof CommandError)) throw new Error(`failed on ${JSON.stringify(text)}`, { cause: error });
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.parsed, outcomes.refused)).toBeGreaterThan(200);
});

it.each([1, 2])('keeps the meaning of a bracketed formula in dialect %i', (dialect) => {
  const random = new Random(dialect);
  const present = new Set(['a', 'b']);
  const formula = (depth: number): [text: string, isTrue: boolean] => {
    const word = 'abcd'[random.below(4)];
    if (depth === 0) return [word, present.has(word)];
    const [[left, isLeft], [right, isRight]] = [formula(depth - 1), formula(random.below(depth))];
    const choices: [string, boolean][] = [
      [`(${left} ${right})`, isLeft && isRight],
      [`(${left}|${right})`, isLeft || isRight],
      [`(-${left})`, !isLeft],
    ];
    return choices[random.below(choices.length)];
  };
  const holds = (query: Query): boolean => {
    if (query.kind === 'term') return present.has(query.text);
    const parts = partsOf(query).map(holds);
    return query.kind === 'not' ? !parts[0] : query.kind === 'all' ? !parts.includes(false) : parts.includes(true);
  };
  for (let round = 0; round < 500; round++) {
    const [text, isTrue] = formula(5);
    expect(holds(parse(text, dialect)), text).toBe(isTrue);
  }
});

it('takes a parameter as data, never as syntax', () => {
  expect(parse('$p')).toMatchObject({ kind: 'term', text: 'a) | (b' });
  expect(parse('@g:{$p}')).toMatchObject({ tags: [{ text: 'a) | (b' }] });
});

it('limits nesting, but not length', () => {
  const nested = (depth: number) => `${'('.repeat(depth)}x${')'.repeat(depth)}`;
  expect([parse(nested(97), 1).kind, parse(nested(253)).kind]).toEqual(['term', 'term']);
  expect(() => parse(nested(98), 1)).toThrow(/^Syntax error/);
  for (const text of [nested(254), '-'.repeat(100_000), '(x '.repeat(100_000)]) {
    expect(() => parse(text)).toThrow(/^Parser stack overflow/);
  }
  for (const separator of [' ', '|'])
    expect(partsOf(parse(Array(20_000).fill('x').join(separator)))).toHaveLength(20_000);
  expect(() => parse(`*=>[KNN 1 @v $k ${'EF_RUNTIME 1 '.repeat(33)}]`)).toThrow(/at most 32 attributes/);
});

it('accepts what Redis 8.0 refuses by mistake', () => {
  expect(partsOf(parse('x | y | @n>1')).map(({ kind }) => kind)).toEqual(['term', 'term', 'range']);
  expect(parse('(@n==$k)')).toMatchObject({ min: 3, max: 3 });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePath } from '../../../src/modules/json/path/parse';
import { select } from '../../../src/modules/json/path/select';
import { isStatic, splitLast } from '../../../src/modules/json/path/syntax';
import { locationOf } from '../../../src/modules/json/path/tree';
import { CommandError } from '../../../src/support/errors';

const RUNS = { seed: 1, numRuns: Number(process.env.PATH_RUNS ?? 1000) };

const plainTree = {
  kind(node) {
    if (node === null) return 'null';
    if (Array.isArray(node)) return 'array';
    return Number.isInteger(node) || typeof node === 'bigint' ? 'integer' : typeof node;
  },
  boolean: (node) => node,
  number: (node) => node,
  string: (node) => node,
  length: (node) => (Array.isArray(node) ? node : Object.keys(node)).length,
  scanLength: () => 0,
  member: (node, name) => (Object.hasOwn(node, name) ? node[name] : undefined),
  element: (node, index) => node[index],
  members: (node) => Object.entries(node),
  elements: (node) => node,
};

const matchesOf = (path, document) => select(parsePath(path), plainTree, document);
const valuesOf = (path, document) => matchesOf(path, document).map(({ node }) => node);

function errorOf(path, document = null) {
  try {
    matchesOf(path, document);
  } catch (error) {
    if (error instanceof CommandError) return error.message;
    throw error;
  }
}

const name = fc.constantFrom('a', 'b', 'constructor');
const small = fc.integer({ min: -4, max: 4 });
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    fc.oneof(small, name, fc.constantFrom(null, true, 1.5)),
    fc.array(tie('document'), { maxLength: 4 }),
    fc.dictionary(name, tie('document')),
  ),
}));

// The model: each step is its text, and a function from a value to the values that it selects.
const childrenOf = (value) => (typeof value === 'object' && value !== null ? Object.values(value) : []);
const membersOf = (value, names) =>
  plainTree.kind(value) === 'object'
    ? names.filter((each) => Object.hasOwn(value, each)).map((each) => value[each])
    : [];
const elementsOf = (value) => (Array.isArray(value) ? value : []);
const everythingIn = (value) => [value, ...childrenOf(value).flatMap(everythingIn)];
const filter = (text, test) => [`[?(${text})]`, (value) => childrenOf(value).filter(test)];
const above = (limit) => (value) => typeof value === 'number' && value > limit;

const bracket = fc.oneof(
  fc.constant(['[*]', childrenOf]),
  fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => [JSON.stringify(names), (v) => membersOf(v, names)]),
  fc
    .array(small, { minLength: 1, maxLength: 3 })
    .map((indexes) => [`[${indexes}]`, (v) => indexes.flatMap((index) => elementsOf(v).slice(index).slice(0, 1))]),
  fc.tuple(small, small, fc.integer({ min: 1, max: 3 })).map(([start, end, stride]) => [
    `[${start}:${end}:${stride}]`,
    (v) =>
      elementsOf(v)
        .slice(start, end)
        .filter((_, at) => at % stride === 0),
  ]),
  name.map((key) => filter(`@.${key}`, (v) => membersOf(v, [key]).length > 0)),
  small.map((n) => filter(`@.* > ${n}`, (v) => childrenOf(v).some(above(n)))),
  small.map((n) => filter(`@.a != ${n}`, (v) => !membersOf(v, ['a']).includes(n))),
  small.map((n) => filter(`@ == "a" || @ > ${n} && @ != 2`, (v) => v === 'a' || (above(n)(v) && v !== 2))),
);
const step = fc.oneof(
  name.map((key) => [`.${key}`, (v) => membersOf(v, [key])]),
  bracket,
  bracket.map(([text, take]) => [`..${text}`, (v) => everythingIn(v).flatMap(take)]),
);

describe('a JSON path', () => {
  it('selects what a simple model does, and knows where each match is', () => {
    const property = fc.property(document, fc.array(step, { maxLength: 3 }), (root, steps) => {
      const matches = matchesOf(`$${steps.map(([text]) => text).join('')}`, root);
      const expected = steps.reduce((values, [, take]) => values.flatMap(take), [root]);
      expect(matches.map(({ node }) => node)).toEqual(expected);
      expect(matches.map((match) => locationOf(match).reduce((value, key) => value[key], root))).toEqual(expected);
    });
    fc.assert(property, RUNS);
  });

  it('is evaluated or refused with a syntax error, whatever its text', () => {
    const tokens =
      '$ @ . .. * [ ] [? ( ) , : " \' \\ a 0 -1 1.5 99999999999999999999 == < =~ && || null "a(" \xff'.split(' ');
    const text = fc.array(fc.constantFrom(' ', ...tokens), { maxLength: 10 }).map((parts) => parts.join(''));
    const property = fc.property(fc.constantFrom('', '$[', '$..[?@'), text, fc.constantFrom('', ']'), (...parts) => {
      const error = errorOf(parts.join(''), { a: ['a', 0, { a: null }] });
      if (error) expect(error).toMatch(/^Error occurred at position \d+, .* following: \S/);
    });
    fc.assert(property, RUNS);
  });

  it('is static only if it names one place', () => {
    expect(['$', 'a[0]', '$["a"].b[-1]'].map(parsePath).every(isStatic)).toBe(true);
    expect(['$..a', '*', '$[0,1]', '$["a","b"]', '$[0:1]', '$[?(@)].a'].map(parsePath).some(isStatic)).toBe(false);
    expect(splitLast(parsePath('a[""]'))).toEqual({ parent: { steps: parsePath('a').steps }, key: '' });
  });

  it('compares integers exactly, and containers by their contents', () => {
    expect(valuesOf('$[?(@ > 9007199254740992)]', [2n ** 53n, 2n ** 53n + 1n])).toEqual([2n ** 53n + 1n]);
    const objects = [{ a: [1], b: 2 }, { b: 2, a: [1] }, { a: [2], b: 2 }, { a: [1] }];
    expect(valuesOf('$[?(@ == $[0])]', objects)).toEqual(objects.slice(0, 2));
  });

  it('matches a pattern without backtracking', () => {
    expect(valuesOf('$[?(@ =~ "^(a+)+$")]', [`${'a'.repeat(5000)}!`, 'aa'])).toEqual(['aa']);
  });

  it('evaluates an operand that starts at the root only once', () => {
    expect(valuesOf('$[?($[*])]', new Array(10_000).fill(1))).toHaveLength(10_000);
  });

  it('takes indexes of any size', () => {
    const huge = '9'.repeat(400);
    expect(valuesOf(`$[${huge}]`, [1, 2])).toEqual([]);
    expect(valuesOf(`$[-${huge}:${huge}:${huge}]`, [1, 2])).toEqual([1]);
  });
});

describe('the bounds of a JSON path', () => {
  const nested = (depth) => `$${'[?$'.repeat(depth)}${']'.repeat(depth)}`;
  const tooMuchWork = 'ERR JSONPath takes more than 10000000 steps to evaluate';
  const numbers = Array.from({ length: 4000 }, (_, at) => at);

  it('limit its length and nesting', () => {
    expect(errorOf('a'.repeat(2 ** 20 + 1))).toBe('ERR JSONPath is longer than 1048576 bytes');
    expect(valuesOf(nested(128), [1])).toEqual([1]);
    expect(errorOf(nested(129))).toBe('ERR JSONPath nests more than 128 filters and parentheses');
    expect(errorOf(`$[?${'('.repeat(100_000)}`)).toMatch(/nests more than/);
  });

  it('limit its matches', () => {
    const deep = numbers.slice(0, 100).reduce((inner) => [inner], []);
    expect(errorOf('$..*..*..*..*..*', deep)).toBe('ERR JSONPath matches more than 2000000 values');
  });

  it('limit its comparisons', () => {
    expect(errorOf('$.a[?(@ == $.b[*])]', { a: numbers, b: numbers.map(String) })).toBe(tooMuchWork);
  });

  it('limit the text that it scans', () => {
    const slowTree = { ...plainTree, scanLength: () => 4096 };
    const lookUp = (count) => () => select(parsePath(`$[${new Array(count).fill(0)}]`), slowTree, [1]);
    expect(lookUp(100_000)).not.toThrow();
    expect(lookUp(200_000)).toThrow(expect.objectContaining({ message: tooMuchWork }));
  });

  it('limit the size and the work of its patterns', () => {
    expect(errorOf(`$[?(@ =~ "${'a'.repeat(1025)}")]`, ['a'])).toBe('ERR JSONPath pattern is longer than 1024 bytes');
    expect(errorOf('$[?(@ =~ "[ab]{1000}c")]', ['a'.repeat(100_000)])).toBe(tooMuchWork);
    const patterns = numbers.map((n) => `pattern ${n}`);
    expect(errorOf('$[?("a" =~ @)]', patterns)).toBe(tooMuchWork);
  });
});

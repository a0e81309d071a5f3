import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Evidence, TermEvidence } from '../../../src/modules/search/matching/matcher';
import type { Word } from '../../../src/modules/search/query/syntax';
import type { Schema, TextField } from '../../../src/modules/search/schema/schema';
import { expand } from '../../../src/modules/search/text/expansion';
import { withinSlop } from '../../../src/modules/search/text/proximity';
import { stemOf } from '../../../src/modules/search/text/stemmer';
import { TextIndex } from '../../../src/modules/search/text/text-index';
import { tokensOf } from '../../../src/modules/search/text/words';
import { Random } from '../../../src/support/random';
import { embed } from '../../support/embedded';
import { drain, expectMatches } from './walks';

const SEEDED = { seed: 22, numRuns: 300 };
const bytesOf = (text: string): string => Buffer.from(text).toString('latin1');
const term = (text: string): Word => ({ kind: 'term', text, isVerbatim: true });

describe('the inverted index', () => {
  // 1 and 33 share a bit of a term's mask.
  const fields = [1, 33, 127].map(
    (textId, at) => ({ type: 'TEXT', textId, weight: [1, 2.5, 200][at], isStemmed: false }) as TextField,
  );
  const keeps = { positions: true, highlights: true, fields: true, frequencies: true };
  const schema = { fields, keeps, language: 'english', synonyms: new Map() } as Schema;

  it('agrees with a scan as documents come and go', () => {
    const random = new Random(22);
    const index = new TextIndex(schema);
    const word = (): string => `w${random.below(1 + random.below(150))}`;
    let documents: string[][][] = [];

    const check = (text: string): void => {
      const chosen = fields.filter(() => random.below(3) > 0);
      const having = (test: (each: string) => boolean): number[] =>
        documents.flatMap((words, at) =>
          chosen.some((field) => words[fields.indexOf(field)].some(test)) ? at + 1 : [],
        );
      const ids = having((each) => each === text);
      expectMatches(() => index.match(term(text), { fields: chosen }), ids, random);
      expect(drain(index.match({ kind: 'prefix', text }, { fields: chosen }))).toEqual(
        having((each) => each.startsWith(text)),
      );
      const matcher = index.match(term(text));
      for (const id of ids.filter(() => random.below(10) === 0)) {
        matcher.seek(id);
        const evidence = matcher.evidence() as TermEvidence;
        const counts = documents[id - 1].map((words) => words.filter((each) => each === text).length);
        expect(evidence.frequency).toBe(counts[0] + 2 * counts[1] + 200 * counts[2]);
        expect(evidence.positions()).toEqual(
          documents[id - 1].flat().flatMap((each, at) => (each === text ? at + 1 : [])),
        );
      }
    };

    for (const kept of [0.5, 0.05, 0]) {
      for (let count = 0; count < 400; count++) {
        const words = fields.map(() => Array.from({ length: random.below(count % 50 === 0 ? 400 : 6) }, word));
        index.add(
          documents.push(words),
          fields.map((field, at) => [field, [words[at].join(' ')]] as const),
          'english',
        );
        if (count % 40 === 0) check(word());
      }
      check('w0');
      const ids = new Int32Array(documents.length + 1);
      let last = 0;
      for (let id = 1; id < ids.length; id++) if (random.below(100) < 100 * kept) ids[id] = ++last;
      documents = documents.filter((_, at) => ids[at + 1] > 0);
      index.renumber(ids);
      for (const text of ['w0', 'w1', word()]) check(text);
      expect(index.termCount).toBe(new Set(documents.flat(2)).size);
    }
    expect([index.bytes, index.recordCount]).toEqual([0, 0]);
  });

  it('keeps a stem that was forgotten and then comes back', () => {
    const field = { ...fields[0], isStemmed: true };
    const index = new TextIndex({ ...schema, fields: [field] });
    index.add(1, [[field, ['running']]], 'english');
    index.add(2, [[fields[0], ['running']]], 'english');
    index.renumber(Int32Array.of(0, 0, 1));
    index.add(2, [[field, ['running']]], 'english');
    expect(drain(index.match(term('+run')))).toEqual([2]);
  });
});

describe('expansion', () => {
  const textOf = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 6 });
  const vocabulary = fc.uniqueArray(textOf('abé'), { maxLength: 60, size: 'max' });
  const expectExpansion = (word: Word, terms: string[], test: (text: string) => boolean): void => {
    const sorted = terms.map(bytesOf).sort();
    const found = expand(
      { ...word, text: bytesOf(word.text) },
      sorted.map((text) => ({ text })),
    );
    expect(Array.from(found, ({ text }) => text)).toEqual(terms.filter(test).map(bytesOf).sort());
  };

  /** The distance from `text` to each start of `word`. */
  function distances(text: string, word: string): number[] {
    let row = Array.from({ length: word.length + 1 }, (_, at) => at);
    for (const letter of text) {
      const above = row;
      row = [above[0] + 1];
      for (let at = 0; at < word.length; at++) {
        row.push(Math.min(row[at] + 1, above[at + 1] + 1, above[at] + Number(word[at] !== letter)));
      }
    }
    return row;
  }

  it('finds what a regular expression does', () => {
    const property = fc.property(vocabulary, textOf('abé*?'), (terms, text) => {
      const pattern = new RegExp(`^${text.replaceAll('?', '.').replaceAll('*', '.*')}$`);
      expectExpansion({ kind: 'wildcard', text }, terms, (each) => pattern.test(each));
    });
    fc.assert(property, SEEDED);
  });

  it("finds what Levenshtein's whole table does", () => {
    const property = fc.property(vocabulary, textOf('abé'), fc.integer({ min: 1, max: 3 }), (terms, text, distance) => {
      const isNear = (each: string): boolean => distances(each, text)[text.length] <= distance;
      const isAlive = (each: string): boolean => Math.min(...distances(each, text)) <= distance;
      const test = (each: string): boolean => isNear(each) || (isNear(each.slice(0, -1)) && isAlive(each));
      expectExpansion({ kind: 'fuzzy', text, distance }, terms, test);
    });
    fc.assert(property, SEEDED);
  });
});

it('finds words within a slop if any choice of them is', () => {
  const property = fc.property(
    fc.array(fc.nat(5), { maxLength: 14 }),
    fc.nat(3),
    fc.boolean(),
    (text, slop, isInOrder) => {
      const lists = [0, 1, 2].map((word) => text.flatMap((each, at) => (each === word ? at : [])));
      fc.pre(lists.every((list) => list.length > 0));
      const choices = lists[0].flatMap((a) => lists[1].flatMap((b) => lists[2].map((c) => [a, b, c])));
      const isClose = choices.some(
        ([a, b, c]) => Math.max(a, b, c) - Math.min(a, b, c) - 2 <= slop && (!isInOrder || (a < b && b < c)),
      );
      const parts = lists.map((list) => ({ kind: 'term', positions: () => list }) as unknown as Evidence);
      expect(withinSlop(parts, slop, isInOrder)).toBe(isClose);
    },
  );
  fc.assert(property, SEEDED);
});

it.each([
  ['english', 'A\\ b, the c\\\\d\\', ['a b', 'c\\d'], ['A\\ b', 'c\\\\d\\']],
  ['english', 'ΟΔΟΣ.ÉTÉ', ['οδοσ', 'été'], ['ΟΔΟΣ', 'ÉTÉ']],
  ['chinese', '你好世界，Redis', ['你好', '世界', 'redis'], ['你好', '世界', 'Redis']],
])('gives the words of %s text, and where they are: %s', (language, given, words, sources) => {
  const text = bytesOf(given);
  const found: string[][] = [];
  for (const tokens = tokensOf(text, new Set(['the']), language); tokens.next(); ) {
    found.push([tokens.word, text.slice(tokens.start, tokens.end)]);
  }
  expect(found).toEqual(words.map((word, at) => [bytesOf(word), bytesOf(sources[at])]));
});

it.each([
  ['arabic', 'الكتاب', 'كتاب'],
  ['english', 'studies', 'studi'],
  ['french', 'mangeons', 'mangeon'],
  ['german', 'stücke', 'stuck'],
  ['italian', 'arancia', 'aranc'],
  ['russian', 'бегущий', 'бегущ'],
  ['spanish', 'corriendo', 'corr'],
  ['turkish', 'kitaplar', 'kitap'],
])('stems %s', (language, word, stem) => {
  expect(stemOf(bytesOf(word), language)).toBe(bytesOf(stem));
});

it("doesn't stem a word that is very long, or isn't UTF-8", () => {
  for (const word of [`${'ab'.repeat(200)}ing`, 'walk\xffing']) expect(stemOf(word, 'english')).toBe(word);
});

it('bounds what a word may stand for', async () => {
  const server = await embed();
  await server.call('FT.CREATE', 'idx', 'SCHEMA', 't', 'TEXT');
  for (const word of ['abd', 'abc', 'abe']) await server.call('HSET', word, 't', word);
  await server.call('CONFIG', 'SET', 'search-max-prefix-expansions', '2');
  const search = async (query: string) => server.call('FT.SEARCH', 'idx', query, 'NOCONTENT', 'DIALECT', '2');
  expect(await search('ab*')).toEqual([2, 'abd', 'abc']);
  expect(await search(`w'${'*'.repeat(1023)}e'`)).toEqual([1, 'abe']);
  await expect(search(`w'${'*a'.repeat(513)}'`)).rejects.toThrow('Wildcard pattern is longer than 1024 bytes');
});

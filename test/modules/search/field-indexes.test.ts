import { describe, expect, it } from 'vitest';
import { createFieldIndex } from '../../../src/modules/search/fields/index';
import type { FieldIndex } from '../../../src/modules/search/index/contents';
import { listOf } from '../../../src/modules/search/matching/lists';
import type { GeoField, NumericField, TagField, VectorField } from '../../../src/modules/search/schema/schema';
import { readElements, roundToElement } from '../../../src/storage/vectors/elements';
import { Random } from '../../../src/support/random';
import { distance } from '../../../src/types/geo/sphere';
import { drain, expectMatches } from './walks';

const FIELD = {
  name: 'f',
  path: 'f',
  isSortable: false,
  isUnnormalized: false,
  isIndexed: true,
  indexesMissing: false,
};
const TAGS: TagField = {
  ...FIELD,
  type: 'TAG',
  separator: ',',
  isCaseSensitive: false,
  indexesEmpty: false,
  hasSuffixTrie: false,
};

type Where<Value> = (test: (value: Value) => boolean) => number[];

/** Fills an index, drops documents and fills it again, with a check after each step. It ends empty. */
function churn<Value>(
  index: FieldIndex<Value>,
  random: Random,
  batch: number,
  next: () => Value,
  check: (where: Where<Value>, documents: Value[][]) => void,
): void {
  let documents: Value[][] = [];
  const where: Where<Value> = (test) => documents.flatMap((values, at) => (values.some(test) ? [at + 1] : []));
  const checkSome = (): void => {
    for (let round = 0; round < 12; round++) check(where, documents);
  };
  for (const keptShare of [0.7, 0.1, 0]) {
    for (let added = 0; added < batch; added++) {
      const values = Array.from({ length: random.below(3) }, next);
      index.add(documents.push(values), values);
    }
    checkSome();
    const fullBytes = index.bytes;
    const ids = new Int32Array(documents.length + 1);
    let last = 0;
    for (let id = 1; id < ids.length; id++) if (random.fraction() < keptShare) ids[id] = ++last;
    documents = documents.filter((_, at) => ids[at + 1] > 0);
    index.renumber(ids);
    checkSome();
    if (keptShare === 0) expect(index.bytes).toBeLessThan(fullBytes / 3);
  }
}

describe('a numeric field', () => {
  const field: NumericField = { ...FIELD, type: 'NUMERIC' };
  const spreads: Record<string, (random: Random, step: number) => number> = {
    scattered: (random) => random.below(2000) / 4 - 250,
    rising: (_, step) => step,
    few: (random) => [-Infinity, -1, -0, 0, 2.5, Infinity][random.below(6)],
    'mostly equal': (random, step) => (random.below(4) > 0 ? 7 : 7 + (random.below(2) - 0.5) / step),
  };

  it.each(Object.keys(spreads))('finds ranges of %s values', (name) => {
    const random = new Random(2);
    const index = createFieldIndex(field);
    let step = 0;
    const next = (): number => spreads[name](random, ++step);
    churn(index, random, 3000, next, (where, documents) => {
      const min = documents[random.below(documents.length)]?.[0] ?? next();
      const max = min + [0, 3, 200, Infinity][random.below(4)] || 0;
      const [includesMin, includesMax] = [random.below(2) === 0, random.below(2) === 0];
      const ids = where(
        (value) => (includesMin ? value >= min : value > min) && (includesMax ? value <= max : value < max),
      );
      expectMatches(() => index.match({ kind: 'range', field, min, max, includesMin, includesMax }), ids, random);
    });
  });

  it('looks at few rows for a narrow range', () => {
    const index = createFieldIndex(field);
    for (let id = 1; id <= 20_000; id++) index.add(id, [id % 2 === 0 ? 100 : (id * 7919) % 20_000]);
    const range = { kind: 'range', field, min: 100, max: 110, includesMin: false, includesMax: true } as const;
    expect(index.match(range).estimate).toBeLessThan(300);
  });
});

describe('a geo field', () => {
  it('finds the points in a circle, across the date line too', () => {
    const field: GeoField = { ...FIELD, type: 'GEO' };
    const random = new Random(3);
    const index = createFieldIndex(field);
    const next = () => [((random.fraction() * 20 + 350) % 360) - 180, random.fraction() * 20 + 40] as const;
    churn(index, random, 1500, next, (where) => {
      const [longitude, latitude] = next();
      const circle = { kind: 'circle', field, longitude, latitude, radius: 3 ** random.below(9), unit: 'km' } as const;
      const ids = where(([longitude, latitude]) => distance(circle, { longitude, latitude }) <= 1000 * circle.radius);
      expectMatches(() => index.match(circle), ids, random);
    });
  });
});

describe('a tag field', () => {
  it('finds tags whole, and by their parts', () => {
    const random = new Random(4);
    const index = createFieldIndex(TAGS);
    const word = (length: number): string => Array.from({ length }, () => 'abcD'[random.below(4)]).join('');
    churn(
      index,
      random,
      600,
      () => word(2 + random.below(4)),
      (where, documents) => {
        const text = word(2 + random.below(2));
        const patterns = {
          term: `^${text}$`,
          prefix: `^${text}`,
          suffix: `${text}$`,
          infix: text,
          wildcard: `^${text}.a.*$`,
        };
        for (const kind of ['term', 'prefix', 'suffix', 'infix', 'wildcard'] as const) {
          const pattern = new RegExp(patterns[kind], 'i');
          const tag = { kind, text: kind === 'wildcard' ? `${text}?a*` : text, isVerbatim: false };
          expectMatches(
            () => index.match(tag, 1, 1000),
            where((value) => pattern.test(value)),
            random,
          );
        }
        expect(index.values(() => true)).toEqual([...new Set(documents.flat().map((tag) => tag.toLowerCase()))].sort());
      },
    );
  });

  it('splits, trims and folds, and leaves the bytes of UTF-8 whole', () => {
    const bytes = (text: string): string => Buffer.from(text).toString('latin1');
    const index = createFieldIndex(TAGS);
    index.add(1, [bytes(' A b ,,\tÉ\n,voilà,__proto__')]);
    expect(index.values(() => true)).toEqual(['__proto__', 'a b', 'voilà', 'é'].map(bytes));
  });

  it.each([true, false])('keeps empty tags only if told to: %s', (indexesEmpty) => {
    const index = createFieldIndex({ ...TAGS, indexesEmpty });
    for (const [at, value] of ['a', 'a,', ' ', '', ',a'].entries()) index.add(at + 1, [value]);
    expect(drain(index.match({ kind: 'term', text: '', isVerbatim: false }, 1, 200))).toEqual(
      indexesEmpty ? [2, 3, 4, 5] : [],
    );
  });

  it('lists only the tags of living documents', () => {
    const index = createFieldIndex(TAGS);
    for (const [at, value] of ['a,b', 'b,c', 'c,d'].entries()) index.add(at + 1, [value]);
    expect(index.values((id) => id === 1)).toEqual(['a', 'b']);
  });

  it('expands a prefix to its first tags only', () => {
    const index = createFieldIndex(TAGS);
    for (const [at, value] of ['aad', 'aab', 'aac'].entries()) index.add(at + 1, [value]);
    expect(drain(index.match({ kind: 'prefix', text: 'aa' }, 1, 2))).toEqual([2, 3]);
  });
});

describe('a vector field', () => {
  const flat: VectorField = {
    ...FIELD,
    type: 'VECTOR',
    element: 'FLOAT64',
    dimensions: 3,
    metric: 'L2',
    graph: undefined,
  };
  const hnsw: VectorField = { ...flat, graph: { m: 8, efConstruction: 30, efRuntime: 20, epsilon: 0.01 } };

  it.each([flat, hnsw])('finds documents by their nearest vector, with graph $graph', (field) => {
    const random = new Random(5);
    const index = createFieldIndex(field);
    const next = (): number[] => [random.fraction(), random.fraction(), random.fraction()];
    churn<number[]>(index, random, 900, next, (_, documents) => {
      const target = next();
      const squared = (vector: number[]): number => vector.reduce((sum, x, at) => sum + (x - target[at]) ** 2, 0);
      const ranked = documents
        .flatMap((vectors, at) =>
          vectors.length > 0 ? [{ id: at + 1, distance: Math.min(...vectors.map(squared)) }] : [],
        )
        .sort((a, b) => a.distance - b.distance);
      const query = { field, blob: Buffer.from(Float64Array.from(target).buffer), distanceName: undefined, tuning: [] };
      const nearest = { ...query, kind: 'nearest', count: 5, among: undefined } as const;
      expect(index.nearest(nearest, undefined)).toEqual(ranked.slice(0, 5));
      expect(index.within({ ...query, kind: 'within', radius: 0.03 })).toEqual(
        ranked.filter(({ distance }) => distance <= 0.03),
      );
      for (const share of [0.02, 0.9]) {
        const ids = Int32Array.from(documents, (_, at) => at + 1).filter(() => random.fraction() < share);
        expect(index.nearest(nearest, listOf(ids))).toEqual(ranked.filter(({ id }) => ids.includes(id)).slice(0, 5));
      }
    });
  });

  it.each(['FLOAT16', 'BFLOAT16'] as const)('rounds a number to the nearest %s, and a tie to the even one', (type) => {
    const at = (bits: number): number => readElements(new Uint8Array(Uint16Array.of(bits).buffer), type)[0];
    const wrong: number[] = [];
    let bits = 0;
    for (; Number.isFinite(at(bits + 1)); bits += 7) {
      const [low, high] = [at(bits), at(bits + 1)];
      const rounded = [0, 0.4, 0.5, 0.6].map((share) => roundToElement(low + share * (high - low), type));
      if (`${rounded}` !== `${[low, low, bits % 2 === 0 ? low : high, high]}`) wrong.push(bits);
    }
    expect(wrong).toEqual([]);
    expect(roundToElement(-1e39, type)).toBe(-Infinity);
  });
});

import { describe, expect, it } from 'vitest';
import { Shapes } from '../../../src/modules/search/fields/shapes/shapes';
import { MAX_CORNERS } from '../../../src/modules/search/fields/shapes/well-known-text';
import type { ShapeTest } from '../../../src/modules/search/query/syntax';
import { Random } from '../../../src/support/random';
import { drain } from './walks';

const RELATIONS = ['WITHIN', 'CONTAINS', 'INTERSECTS', 'DISJOINT'] as const;

const find = (index: Shapes, relation: ShapeTest['relation'], wellKnownText: string): number[] =>
  drain(index.match({ relation, wellKnownText } as ShapeTest));

function relationsOf(surface: 'FLAT' | 'SPHERICAL', shape: string, query: string): string {
  const index = new Shapes(surface);
  index.add(1, [shape]);
  return RELATIONS.filter((relation) => find(index, relation, query).length > 0).join(' ');
}

const ring = (west: number, south: number, east: number, north: number): string =>
  `(${west} ${south}, ${west} ${north}, ${east} ${north}, ${east} ${south}, ${west} ${south})`;

describe('a shape field', () => {
  it('relates random frames as it would the squares that they cover', () => {
    const random = new Random(6);
    const frame = () => {
      const [west, south, width, height] = [random.below(6), random.below(6), 1 + random.below(7), 1 + random.below(7)];
      const [east, north] = [west + width, south + height];
      const hasHole = width > 2 && height > 2 && random.below(2) === 0;
      const squares: [number, number][] = [];
      for (let x = west; x < east; x++) {
        for (let y = south; y < north; y++)
          if (!hasHole || x === west || x === east - 1 || y === south || y === north - 1) squares.push([x, y]);
      }
      const hole = hasHole ? `, ${ring(west + 1, south + 1, east - 1, north - 1)}` : '';
      return { squares, text: `POLYGON(${ring(west, south, east, north)}${hole})` };
    };
    type Frame = ReturnType<typeof frame>;
    const isNear = ([x, y]: number[], { squares }: Frame, reach: number): boolean =>
      squares.some((other) => Math.abs(other[0] - x) <= reach && Math.abs(other[1] - y) <= reach);
    const covers = (outer: Frame, inner: Frame): boolean => inner.squares.every((square) => isNear(square, outer, 0));
    const touches = (a: Frame, b: Frame): boolean => a.squares.some((square) => isNear(square, b, 1));

    const index = new Shapes('FLAT');
    const added = Array.from({ length: 120 }, frame);
    for (const [at, { text }] of added.entries()) index.add(at + 1, [text]);
    index.renumber(Int32Array.from({ length: 121 }, (_, id) => (id % 2 === 0 ? id / 2 : 0)));
    const frames = added.filter((_, at) => at % 2 === 1);
    const where = (test: (frame: Frame) => boolean): number[] =>
      frames.flatMap((one, at) => (test(one) ? [at + 1] : []));
    for (const query of added.slice(0, 50)) {
      expect(RELATIONS.map((relation) => find(index, relation, query.text))).toEqual([
        where((one) => covers(query, one)),
        where((one) => covers(one, query)),
        where((one) => touches(one, query)),
        where((one) => !touches(one, query)),
      ]);
    }
  });

  it.each([
    ['FLAT', 'POINT(2 2)', `POLYGON(${ring(0, 0, 4, 4)})`, 'WITHIN INTERSECTS'],
    ['FLAT', 'POINT(0 2)', `POLYGON(${ring(0, 0, 4, 4)})`, 'INTERSECTS'],
    ['FLAT', 'POINT(1 1)', 'POINT(1 1)', 'INTERSECTS'],
    ['FLAT', `POLYGON(${ring(1, 1, 3, 3)})`, `POLYGON(${ring(0, 0, 4, 4)}, ${ring(1, 1, 3, 3)})`, 'INTERSECTS'],
    ['FLAT', 'POLYGON((0 0, 0 4, 4 4))', 'POLYGON((0 0, 0 4, 1 4, 2 3, 3 4, 4 4, 4 0))', 'INTERSECTS'],
    ['FLAT', 'POINT(2 4.001)', `POLYGON(${ring(0, 0, 4, 4)})`, 'DISJOINT'],
    ['SPHERICAL', 'POINT(2 4.001)', `POLYGON(${ring(0, 0, 4, 4)})`, 'WITHIN INTERSECTS'],
    ['SPHERICAL', 'POLYGON((60 10, 30 60, 60 20))', 'POLYGON((60 30, 60 0, 30 60))', 'WITHIN INTERSECTS'],
    ['SPHERICAL', 'POINT(-179 1)', `POLYGON(${ring(170, 0, -170, 4)})`, 'WITHIN INTERSECTS'],
    ['SPHERICAL', 'POINT(0 1)', `POLYGON(${ring(170, 0, -170, 4)})`, 'DISJOINT'],
    ['SPHERICAL', 'POINT(10 88)', 'POLYGON((0 70, 120 70, -120 70))', 'WITHIN INTERSECTS'],
    ['SPHERICAL', 'POINT(10 -88)', 'POLYGON((0 -70, 120 -70, -120 -70))', 'WITHIN INTERSECTS'],
    ['SPHERICAL', 'POINT(60 72)', 'POLYGON((0 70, 120 70, -120 70))', 'DISJOINT'],
  ] as const)('on a %s surface, finds that %s to %s is %s', (surface, shape, query, relations) => {
    expect(relationsOf(surface, shape, query)).toBe(relations);
  });

  it.each([
    ['LINESTRING(1 1, 2 2)', 'unknown geometry type'],
    ['POINT(1 2 3)', "Expected ')' at '3' in 'POINT(1 2 3)'"],
    ['POINT(1 1)\r\nx', "Too many tokens at 'x' in 'POINT(1 1)  x'"],
    ['POINT(1e999 1)', 'bad lexical cast'],
    ['POLYGON EMPTY', 'too few points'],
    ['POLYGON((0 0, 1 1, 0 0))', 'too few points'],
    ['POLYGON((0 0, 2 0, 1 0, 1 1))', 'spikes'],
    ['POLYGON((0 0, 2 2, 0 2, 2 0))', 'self-intersections'],
    [`POLYGON(${ring(0, 0, 4, 4)}, ${ring(1, 1, 5, 2)})`, 'self-intersections'],
    [`POLYGON(${ring(0, 0, 4, 4)}, ${ring(5, 5, 6, 6)})`, 'outside the outer boundary'],
  ])('refuses %j', (text, reason) => {
    expect(new Shapes('FLAT').faultIn(text)).toContain(reason);
  });

  it('takes polygons up to its limit', () => {
    const circle = (corners: number): string => {
      const angles = Array.from({ length: corners }, (_, at) => (2 * Math.PI * at) / corners);
      return `POLYGON((${angles.map((angle) => `${Math.cos(angle)} ${Math.sin(angle)}`)}))`;
    };
    const index = new Shapes('SPHERICAL');
    expect(index.faultIn(circle(MAX_CORNERS))).toBeUndefined();
    expect(index.faultIn(circle(MAX_CORNERS + 1))).toContain(`at most ${MAX_CORNERS} points`);
  });
});

import { describe, expect, it } from 'vitest';
import { encodeVector, MAX_DIMENSION, type Space, type Vector } from '../../../src/storage/vectors/encoding';
import { MAX_LEVEL } from '../../../src/storage/vectors/graph';
import { MAX_M, type SearchOptions, VectorIndex } from '../../../src/storage/vectors/vector-index';
import { Random } from '../../../src/support/random';

const SPACE: Space = { dimension: 16, metric: 'l2', storage: 'float32' };
const BUILD_EF = 40;

/** Points in tight clusters that are far apart, which a graph is apt to split into. */
function source(seed: number, clusters = 20, spread = 0.05): () => Vector {
  const random = new Random(seed);
  const centres = Array.from({ length: clusters }, () =>
    new Float32Array(SPACE.dimension).map(() => random.fraction()),
  );
  return () =>
    encodeVector(
      SPACE,
      centres[random.below(clusters)].map((value) => value + spread * random.fraction()),
    );
}

function filled(count: number, next: () => Vector, m = 8): VectorIndex {
  const index = new VectorIndex(SPACE, m);
  for (let added = 0; added < count; added++) index.add(next(), BUILD_EF);
  return index;
}

const idsOf = (index: VectorIndex): number[] => Array.from({ length: index.size }, (_, at) => index.idAt(at));
const graphOf = (index: VectorIndex): string =>
  JSON.stringify(idsOf(index).map((id) => index.linksOf(id).map((links) => links.sort((a, b) => a.id - b.id))));

/** Goes by distance, since ties may fall either way. */
function recall(index: VectorIndex, next: () => Vector, options: SearchOptions = {}): number {
  let found = 0;
  for (let query = 0; query < 50; query++) {
    const vector = next();
    const { distance: farthest } = index.nearest(vector, 10, { ...options, exact: true })[9];
    found += index.nearest(vector, 10, { ef: 30, ...options }).filter(({ distance }) => distance <= farthest).length;
  }
  return found / 500;
}

function faultsIn(index: VectorIndex): string[] {
  const graph = new Map(idsOf(index).map((id) => [id, index.linksOf(id)]));
  const faults: string[] = [];
  for (const [id, layers] of graph) {
    if (layers.length - 1 > index.topLevel) faults.push(`${id} is above the entry`);
    const vector = index.vectorOf(id);
    for (const [layer, links] of layers.entries()) {
      if (new Set([id, ...links.map((link) => link.id)]).size <= links.length) faults.push(`${id} repeats a link`);
      if (links.length > (index.m ?? 0) * (layer === 0 ? 2 : 1)) faults.push(`${id} has too many links`);
      for (const link of links) {
        if (!graph.get(link.id)?.[layer]?.some((back) => back.id === id)) faults.push(`${id} has a one-way link`);
        if (link.distance !== index.distance(vector, link.id)) faults.push(`${id} has a wrong length`);
      }
    }
  }
  const reached = new Set(idsOf(index).slice(0, 1));
  for (const id of reached) for (const link of graph.get(id)?.[0] ?? []) reached.add(link.id);
  if (reached.size < index.size) faults.push(`only ${reached.size} of ${index.size} are connected`);
  return faults;
}

describe('a vector index', () => {
  it.each([2, 4, 16])('follows a model, and its clones stay as they were, with M at %i', (m) => {
    const [random, next] = [new Random(m), source(m)];
    let index = new VectorIndex(SPACE, m);
    const model = new Map<number, Vector>();
    const frozen: [VectorIndex, string, Map<number, Vector>][] = [];
    for (let step = 1; step <= 1500; step++) {
      if (index.size > 0 && random.fraction() < (step < 900 ? 0.25 : 0.85)) {
        const id = index.idAt(random.below(index.size));
        index.remove(id);
        expect([model.delete(id), index.has(id)]).toEqual([true, false]);
      } else {
        const vector = next();
        model.set(index.add(vector, BUILD_EF), vector);
      }
      if (step % 150 !== 0) continue;
      expect(faultsIn(index)).toEqual([]);
      let copy = index.clone();
      if (step % 300 === 0) [index, copy] = [copy, index];
      frozen.push([copy, graphOf(copy), new Map(model)]);
    }
    const text = (vector: Vector | undefined): string => String(vector?.bytes);
    for (const [copy, graph, vectors] of frozen) {
      expect([graphOf(copy), copy.size]).toEqual([graph, vectors.size]);
      expect(idsOf(copy).filter((id) => text(copy.vectorOf(id)) !== text(vectors.get(id)))).toEqual([]);
    }
  });

  it.each([
    ['clusters', 20, 0.05],
    ['an even cloud', 1, 1],
    ['many copies of a few vectors', 20, 0],
  ])('finds the nearest in %s, also after most are removed', (_, clusters, spread) => {
    const next = source(1, clusters, spread);
    const index = filled(2000, next);
    expect(faultsIn(index)).toEqual([]);
    expect(recall(index, next)).toBeGreaterThan(0.9);
    const bytes = index.ownBytes;
    for (const id of idsOf(index)) if (id % 5 !== 0) index.remove(id);
    expect(faultsIn(index)).toEqual([]);
    expect(recall(index, next)).toBeGreaterThan(0.9);
    expect(index.ownBytes).toBeLessThan(bytes / 2);
    for (const id of idsOf(index)) index.remove(id);
    expect(index.nearest(next(), 1)).toEqual([]);
    expect(index.ownBytes).toBeLessThan(bytes / 20);
  });

  it('keeps distant clusters within reach when nodes have few links', () => {
    const next = source(8, 30);
    const index = filled(3000, next, 3);
    expect(faultsIn(index)).toEqual([]);
    expect(recall(index, next)).toBeGreaterThan(0.9);
  });

  it('links a node whose candidates are all full, and have no link to spare', () => {
    const at = (position: number): Vector => encodeVector(SPACE, Array(SPACE.dimension).fill(position));
    const index = new VectorIndex(SPACE, 2);
    for (const position of [0, 1, -10, -11, -12, 10, 11, 12]) index.restore(at(position), 0);
    index.restoreLinks(0, 0, [1, 2, 3, 4]);
    index.restoreLinks(1, 0, [5, 6, 7]);
    index.add(at(0.4), 2);
    expect(faultsIn(index)).toEqual([]);
  });

  it('scans in order of distance when it has no graph', () => {
    const next = source(2);
    const index = new VectorIndex(SPACE);
    for (let added = 0; added < 600; added++) index.add(next());
    const query = next();
    const all = idsOf(index).map((id) => ({ id, distance: index.distance(query, id) }));
    all.sort((a, b) => a.distance - b.distance);
    expect(index.nearest(query, 7)).toEqual(all.slice(0, 7));
    expect(index.nearest(query, 2 ** 53)).toEqual(all);
    expect(index.nearest(query, 0)).toEqual([]);
    expect(index.within(query, all[20].distance)).toEqual(all.slice(0, 21));
  });

  it('filters, within a limit on its effort if it is given one', () => {
    const next = source(3, 1, 1);
    const index = filled(1000, next);
    const accepts = (id: number): boolean => id % 10 === 3;
    expect(recall(index, next, { accepts })).toBeGreaterThan(0.95);
    expect(index.nearest(next(), 10, { accepts }).map(({ id }) => id % 10)).toEqual(Array(10).fill(3));
    expect(index.nearest(next(), 10, { accepts: (id) => id === 777 })).toMatchObject([{ id: 777 }]);
    let asked = 0;
    expect(index.nearest(next(), 10, { accepts: () => ++asked < 0, maxSteps: 5 })).toEqual([]);
    expect(asked).toBeLessThanOrEqual(1 + 5 * 16);
  });

  it('finds those within a range, however many they are', () => {
    const next = source(4, 1, 1);
    const index = filled(1000, next);
    const query = next();
    const all = index.nearest(query, 1000);
    expect(index.within(query, -1)).toEqual([]);
    for (const count of [3, 30, 700]) {
      const inRange = all.slice(0, count);
      const { distance } = all[count - 1];
      expect(index.within(query, distance, { ef: 40 })).toEqual(inRange);
      expect(index.within(query, distance, { ef: 40, accepts: (id) => id < 500 })).toEqual(
        inRange.filter(({ id }) => id < 500),
      );
    }
  });

  it('builds the same graph from the same additions, and restores one that was saved', () => {
    const index = filled(300, source(5));
    expect(graphOf(filled(300, source(5)))).toBe(graphOf(index));
    const copy = new VectorIndex(SPACE, index.m);
    for (const id of idsOf(index)) copy.restore(index.vectorOf(id), index.linksOf(id).length - 1);
    for (const id of idsOf(index)) {
      for (const [layer, links] of index.linksOf(id).entries())
        copy.restoreLinks(
          id,
          layer,
          links.map((link) => link.id),
        );
    }
    expect([graphOf(copy), copy.topLevel]).toEqual([graphOf(index), index.topLevel]);
  });

  it('refuses damaged links, drops those past its limit, and still finds nodes that have none', () => {
    const next = source(6);
    const index = new VectorIndex(SPACE, 2);
    for (let id = 0; id < 100; id++) index.restore(next(), id === 0 ? 1 : 0);
    for (const neighbour of [0, 100, -1, 0.5]) expect(index.restoreLinks(0, 0, [neighbour])).toBe(false);
    expect(index.restoreLinks(0, 1, [1])).toBe(false);
    expect(index.restoreLinks(1, 1, [0])).toBe(false);
    expect(index.restoreLinks(0, 0, [1, 1, 2, 3, 4, 5])).toBe(true);
    expect(index.restoreLinks(6, 0, [0])).toBe(true);
    expect(faultsIn(index)).toEqual(['only 5 of 100 are connected']);
    const query = next();
    expect(index.nearest(query, 10, { ef: 10 })).toEqual(index.nearest(query, 10, { exact: true }));
    expect(index.within(query, Infinity, { ef: 20 })).toHaveLength(100);
  });

  it('refuses what is out of range, and changes nothing', () => {
    const next = source(7);
    const index = filled(3, next);
    for (const misuse of [
      () => new VectorIndex({ ...SPACE, dimension: MAX_DIMENSION + 1 }),
      () => new VectorIndex(SPACE, MAX_M + 1),
      () => new VectorIndex(SPACE, 1),
      () => encodeVector(SPACE, [1]),
      () => index.add({ ...next(), bytes: new Uint8Array(4) }),
      () => index.restore(next(), MAX_LEVEL + 1),
      () => index.remove(3),
    ]) {
      expect(misuse).toThrow(RangeError);
    }
    expect([index.size, index.add(next()), faultsIn(index)]).toEqual([3, 3, []]);
  });

  it('gives the same distances in a memory of its own, as it grows and shrinks', () => {
    const random = new Random(9);
    // Not a whole number of steps, so the loops read padding.
    const space: Space = { dimension: 1001, metric: 'l2', storage: 'float32' };
    const next = (): Vector =>
      encodeVector(
        space,
        new Float32Array(space.dimension).map(() => random.fraction()),
      );
    const [paged, direct] = [new VectorIndex(space, 4), new VectorIndex(space, 4, { isNeverCloned: true })];
    for (const size of [700, 300, 400, 10]) {
      while (paged.size !== size) {
        const [vector, id] = [next(), paged.size > size ? paged.idAt(random.below(paged.size)) : undefined];
        for (const index of [paged, direct]) id === undefined ? index.add(vector, 4) : index.remove(id);
      }
      const query = next();
      expect(direct.nearest(query, size)).toEqual(paged.nearest(query, size));
      expect(graphOf(direct)).toBe(graphOf(paged));
      if (size === 700) expect(() => direct.clone()).toThrow("direct rows can't be shared");
    }
  });
});

import { describe, expect, it } from 'vitest';
import { allBut, everything, optional } from '../../../src/modules/search/matching/everything';
import { allOf } from '../../../src/modules/search/matching/intersection';
import { listOf } from '../../../src/modules/search/matching/lists';
import type { Evidence, Matcher } from '../../../src/modules/search/matching/matcher';
import { anyOf } from '../../../src/modules/search/matching/union';
import { Random } from '../../../src/support/random';
import { drain, expectMatches } from './walks';

const LAST_ID = 60;
const IDS = Array.from({ length: LAST_ID }, (_, at) => at + 1);

interface Model {
  make(): Matcher;
  /** The marks of the lists that speak for a document, or undefined if it doesn't match. */
  marksAt(id: number): number[] | undefined;
}

const marked = (ids: number[], mark: number): Matcher => listOf(Int32Array.from(ids), { kind: 'value', weight: mark });

function marksIn(evidence: Evidence): number[] {
  if ('parts' in evidence) return evidence.parts.flatMap(marksIn);
  return evidence.kind === 'value' ? [evidence.weight] : [];
}

function randomModel(random: Random, depth: number): Model {
  const kind = depth === 0 ? 0 : random.below(7);
  if (kind === 0) {
    const [density, mark] = [random.fraction() ** 2, random.int32()];
    const ids = IDS.filter(() => random.fraction() < density);
    return { make: () => marked(ids, mark), marksAt: (id) => (ids.includes(id) ? [mark] : undefined) };
  }
  if (kind === 1) return { make: () => everything(LAST_ID), marksAt: () => [] };
  const parts = Array.from({ length: 1 + random.below(kind === 6 ? 16 : 3) }, () => randomModel(random, depth - 1));
  const make = (): Matcher[] => parts.map((part) => part.make());
  const marks = (id: number): number[] => parts.flatMap((part) => part.marksAt(id) ?? []);
  const [first] = parts;
  if (kind === 2)
    return { make: () => allBut(first.make(), LAST_ID), marksAt: (id) => (first.marksAt(id) ? undefined : []) };
  if (kind === 3)
    return { make: () => optional(anyOf([first.make()]), LAST_ID), marksAt: (id) => first.marksAt(id) ?? [] };
  if (kind === 4) {
    return {
      make: () => allOf(make(), { isInOrder: true }),
      marksAt: (id) => (parts.every((part) => part.marksAt(id)) ? marks(id) : undefined),
    };
  }
  return {
    make: () => anyOf(make()),
    marksAt: (id) => (parts.some((part) => part.marksAt(id)) ? marks(id) : undefined),
  };
}

describe('matchers', () => {
  it('agree with sets, in their matches and their evidence, however they are nested', () => {
    const random = new Random(1);
    for (let round = 0; round < 400; round++) {
      const model = randomModel(random, 3);
      const ids = IDS.filter(model.marksAt);
      expectMatches(model.make, ids, random);
      const matcher = model.make();
      expect(ids.map((id) => matcher.seek(id) && marksIn(matcher.evidence()))).toEqual(ids.map(model.marksAt));
    }
  });

  it('give the rarest part of an intersection first, unless order matters', () => {
    const marks = [false, true].map((isInOrder) => {
      const matcher = allOf([marked([1, 2], 10), marked([2], 20)], { isInOrder });
      matcher.seek(1);
      return marksIn(matcher.evidence());
    });
    expect(marks).toEqual([
      [20, 10],
      [10, 20],
    ]);
  });

  it('pass over what an intersection does not accept', () => {
    const part = marked(IDS, 1);
    expect(drain(allOf([part, marked([3, 4, 6], 2)], { accepts: () => part.id % 2 === 0 }))).toEqual([4, 6]);
  });

  it('ask a negation only about the documents of the rarest part', () => {
    const common = marked(IDS.slice(0, -1), 1);
    const asked: number[] = [];
    const seek = common.seek.bind(common);
    common.seek = (id) => asked.push(id) && seek(id);
    expect(drain(allOf([allBut(common, LAST_ID), marked([5, 9], 2)]))).toEqual([]);
    expect(asked).toEqual([5, 9]);
  });
});

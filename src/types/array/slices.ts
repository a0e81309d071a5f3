/** Redis keeps an array in slices of consecutive indexes. We don't, but ARINFO tells of those that it would need. */
import { distance, type Index, modulo, offset } from './indexes';
import type { SparseArray } from './sparse-array';

/** One directory lists this many slices. An array that reaches beyond them has a directory of directories. */
const SLICES_PER_DIRECTORY = 2048;
const LEAST_DIRECTORIES = 4;
const LEAST_SPARSE_ROOM = 4;
const LEAST_DENSE_ROOM = 8;

export interface Slices {
  count: number;
  elements: number;
  /** The slots that they have room for. */
  room: number;
}

export interface SliceCensus {
  readonly dense: Slices;
  readonly sparse: Slices;
  readonly directorySize: number;
  readonly directories: number;
}

export function countSlices(array: SparseArray, sliceSize: number, mostSparse: number): SliceCensus {
  const dense = { count: 0, elements: 0, room: 0 };
  const sparse = { ...dense };
  for (const { first, last, elements } of groupsOf(array, sliceSize)) {
    const slices = elements > mostSparse ? dense : sparse;
    slices.count++;
    slices.elements += elements;
    slices.room +=
      slices === dense
        ? powerOfTwoFrom(LEAST_DENSE_ROOM, distance(first, last) + 1)
        : Math.min(powerOfTwoFrom(LEAST_SPARSE_ROOM, elements), mostSparse);
  }
  const reach = Math.ceil(Number(array.length) / sliceSize);
  if (reach <= SLICES_PER_DIRECTORY) return { dense, sparse, directorySize: powerOfTwoFrom(1, reach), directories: 0 };
  let directories = 0;
  for (const _group of groupsOf(array, sliceSize * SLICES_PER_DIRECTORY)) directories++;
  return { dense, sparse, directorySize: powerOfTwoFrom(LEAST_DIRECTORIES, directories), directories };
}

/** For each aligned block of `width` indexes that has any elements: the first, the last and how many. */
function* groupsOf(array: SparseArray, width: number): Generator<{ first: Index; last: Index; elements: number }> {
  for (let rank = 0; rank < array.size; ) {
    const first = array.indexOfRank(rank);
    const end = array.rankOf(offset(first, width - Number(modulo(first, width))));
    yield { first, last: array.indexOfRank(end - 1), elements: end - rank };
    rank = end;
  }
}

function powerOfTwoFrom(least: number, needed: number): number {
  let power = least;
  while (power < needed) power *= 2;
  return power;
}

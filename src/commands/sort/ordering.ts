import type { Database } from '../../keyspace/database';
import { NO_ENTRY } from '../../storage/column';
import type { Bytes } from '../../support/bytes';
import { fail, WRONG_TYPE } from '../../support/errors';
import { parseSortWeight } from '../../support/numbers/double';
import { List } from '../../types/list/list';
import { MemberSet } from '../../types/set/set';
import { SortedSet } from '../../types/sorted-set/sorted-set';
import type { SortOptions } from './options';

type Source = List | MemberSet | SortedSet;
type Comparison = (a: number, b: number) => number;

/** The elements of a key that LIMIT selects, in their final order. */
export function selectElements(db: Database, key: Bytes, options: SortOptions, inScript: boolean): string[] {
  const source = readSource(db, key);
  if (source === undefined) return [];
  const { by, offset, descending } = options;
  const count = Math.max(0, Math.min(options.count, source.size - offset));
  const isSet = source instanceof MemberSet;
  // A set's own order differs from server to server, so it is never what gets stored, or what a script sees.
  if (options.unsorted && !(isSet && (inScript || options.destination !== undefined))) {
    if (isSet || !descending) return elementsOf(source, offset, count);
    return elementsOf(source, source.size - offset - count, count).reverse();
  }
  const elements = elementsOf(source, 0, source.size);
  const weights = by === undefined || options.unsorted ? elements : elements.map((element) => by.lookUp(db, element));
  const compare = options.alpha || options.unsorted ? asText(weights) : asNumbers(weights, elements);
  return elements
    .map((_, index) => index)
    .sort(descending ? (a, b) => compare(b, a) : compare)
    .slice(offset, offset + count)
    .map((index) => elements[index]);
}

function readSource(db: Database, key: Bytes): Source | undefined {
  const id = db.findForRead(key);
  if (id === NO_ENTRY) return undefined;
  const source = db.store.values.collection(id);
  return source instanceof List || source instanceof MemberSet || source instanceof SortedSet
    ? source
    : fail(WRONG_TYPE);
}

function elementsOf(source: Source, first: number, count: number): string[] {
  if (source instanceof SortedSet) return source.entries(first, first + count).map(({ member }) => member);
  if (source instanceof MemberSet) {
    const members: string[] = [];
    source.forEach((member) => void members.push(member.toString()));
    return members.slice(first, first + count);
  }
  return Array.from({ length: count }, (_, index) => source.at(first + index));
}

/** A missing weight comes first, and ties keep their order. */
function asText(weights: readonly (string | undefined)[]): Comparison {
  return (a, b) => compareText(weights[a], weights[b]);
}

/** A missing weight is zero, and ties go by the elements' bytes. */
function asNumbers(weights: readonly (string | undefined)[], elements: readonly string[]): Comparison {
  const scores = weights.map(
    (weight = '0') => parseSortWeight(weight) ?? fail("ERR One or more scores can't be converted into double"),
  );
  return (a, b) => (scores[a] === scores[b] ? compareText(elements[a], elements[b]) : scores[a] - scores[b]);
}

function compareText(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  return a === undefined || (b !== undefined && a < b) ? -1 : 1;
}

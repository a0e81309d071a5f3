/* All that SORT knows of the types that it reads. */
import type { Bytes } from '../../support/bytes';
import { fail, WRONG_TYPE } from '../../support/errors';
import type { Value } from '../../types/collection';
import { Hash } from '../../types/hash/hash';
import { List } from '../../types/list/list';
import { MemberSet } from '../../types/set/set';
import { SortedSet } from '../../types/sorted-set/sorted-set';
import { ByteStrings } from './byte-strings';

export type Source = List | MemberSet | SortedSet;

export function asSource(value: Value): Source {
  return value instanceof List || value instanceof MemberSet || value instanceof SortedSet ? value : fail(WRONG_TYPE);
}

/** A set's order is an accident, and differs from server to server. */
export function hasOwnOrder(source: Source): boolean {
  return !(source instanceof MemberSet);
}

/** Copies `count` elements, from the one at `first` in the source's order. */
export function copyElements(source: Source, first: number, count: number): ByteStrings {
  const elements = new ByteStrings(count);
  if (count === 0) return elements;
  if (source instanceof List) {
    source.visit('LEFT', first, count, (item) => elements.add(item));
  } else if (source instanceof SortedSet) {
    source.visit(first, first + count, false, (member) => elements.add(member));
  } else {
    let toSkip = first;
    source.forEach((member) => {
      if (toSkip-- <= 0 && elements.size < count) elements.add(member);
    });
  }
  return elements;
}

/** Undefined unless the value is a hash with that field. */
export function fieldOf(value: Value | undefined, field: Bytes): Bytes | undefined {
  return value instanceof Hash ? value.get(field) : undefined;
}

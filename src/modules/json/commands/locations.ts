import type { Bytes } from '../../../support/bytes';
import type { Location } from '../document/document';
import { locationOf, type Match } from '../path/tree';

/**
 * The locations of the matches that aren't inside another. Later elements come first, so that removing each in turn
 * moves none of those that are left. Members come in order of name, which decides the order that removal leaves.
 */
export function outermost(matches: readonly Match<Bytes>[]): Location[] {
  const kept: Location[] = [];
  for (const location of matches.map(locationOf).sort(compare)) {
    const last = kept.at(-1);
    const isInside =
      last !== undefined && last.length < location.length && last.every((key, at) => key === location[at]);
    if (!isInside) kept.push(location);
  }
  return kept;
}

function compare(a: Location, b: Location): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] === b[at]) continue;
    return a[at] < b[at] === (typeof a[at] === 'string') ? -1 : 1;
  }
  return a.length - b.length;
}

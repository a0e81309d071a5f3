import type { Location } from '../document/document';

/**
 * The locations that aren't inside another. Later elements come first, so that removing each in turn
 * moves none of those that are left. Members come in order of name, which decides the order that removal leaves.
 */
export function outermost(locations: Location[]): Location[] {
  const kept: Location[] = [];
  for (const location of locations.sort(compare)) {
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

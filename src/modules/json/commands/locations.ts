import type { Location } from '../document/document';

/**
 * The order in which Redis makes changes that can move other matches: what is inside a value before the value, later
 * elements before earlier ones, and members by name.
 */
export function innerFirst(a: Location, b: Location): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] === b[at]) continue;
    const isLower = a[at] < b[at];
    return isLower === (typeof a[at] === 'string') ? -1 : 1;
  }
  return b.length - a.length;
}

/** Those that aren't inside another, in that order. */
export function outermost(locations: Location[]): Location[] {
  const kept: Location[] = [];
  for (const location of locations.sort(innerFirst)) {
    while (kept.length > 0 && isInside(kept[kept.length - 1], location)) kept.pop();
    kept.push(location);
  }
  return kept;
}

function isInside(inner: Location, outer: Location): boolean {
  return outer.length < inner.length && outer.every((key, at) => key === inner[at]);
}

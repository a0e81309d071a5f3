import type { Location } from '../document/document';

/**
 * The order in which Redis makes changes that can move other matches: what is inside a value before the value, later
 * elements before earlier ones, and members by name, except that names of digits come last and count as indexes.
 */
export function innerFirst(a: Location, b: Location): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] === b[at]) continue;
    const [index, otherIndex] = [asIndex(a[at]), asIndex(b[at])];
    if (index === otherIndex) return a[at] < b[at] ? -1 : 1;
    return index < 0 ? -1 : otherIndex < 0 ? 1 : otherIndex - index;
  }
  return b.length - a.length;
}

/** -1 for an ordinary name. */
function asIndex(key: string | number): number {
  return typeof key === 'number' || /^\d{1,15}$/.test(key) ? Number(key) : -1;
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

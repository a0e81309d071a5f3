/* How points and polygons lie to one another. */

import { centreOf, cross, type Edge, gap, isOn, meet, type Point, type Surface, sideOf, somePair } from './geometry';

/** A closed chain of edges. */
export type Ring = readonly Edge[];

export interface Shape {
  readonly surface: Surface;
  /** A point, or a polygon's first corner. */
  readonly anchor: Point;
  /** A polygon's outline and then its holes. A point has none. */
  readonly rings: readonly Ring[];
}

/** A ball that holds all of a shape. */
export interface Bounds {
  readonly centre: Point;
  readonly radius: number;
}

type Position = 'inside' | 'border' | 'outside';

export function boundsOf({ surface, anchor, rings }: Shape): Bounds {
  if (rings.length === 0) return { centre: anchor, radius: 0 };
  const corners = rings[0].map(([from]) => from);
  const centre = centreOf(corners, surface);
  const radius = corners.reduce((most, corner) => Math.max(most, gap(centre, corner)), 0);
  // Past a hemisphere, an edge can leave the cap that holds its ends.
  return { centre, radius: surface === 'SPHERICAL' && radius >= Math.SQRT2 ? 2 : radius * (1 + 1e-9) };
}

export function intersects(a: Shape, b: Shape): boolean {
  if (locate(a.anchor, b) !== 'outside' || locate(b.anchor, a) !== 'outside') return true;
  return someEdges(a.rings.flat(), b.rings.flat(), meet);
}

/** As in Redis, a point is within neither a polygon's border nor another point, but a polygon is within itself. */
export function isWithin(inner: Shape, outer: Shape): boolean {
  if (outer.rings.length === 0) return false;
  if (inner.rings.length === 0) return locate(inner.anchor, outer) === 'inside';
  if (locate(inner.anchor, outer) === 'outside' || someEdges(inner.rings.flat(), outer.rings.flat(), cross))
    return false;
  const [outline] = samplesOf([inner.rings[0]], outer);
  if (outline.some((point) => locate(point, outer) === 'outside')) return false;
  return samplesOf(outer.rings.slice(1), inner).every((samples) => {
    const isFilled = samples.every((point) => locateInRing(point, inner.rings[0], inner.surface) === 'border');
    return !isFilled && samples.every((point) => locate(point, inner) !== 'inside');
  });
}

/** What is wrong with a polygon, in Redis's words. */
export function flawOf({ rings, surface }: Shape): string | undefined {
  if (rings.some((ring) => ring.length < 3)) return 'Geometry has too few points';
  const turnsBack = (edge: Edge, next: Edge): boolean => isOn(edge, next[1]) || isOn(next, edge[0]);
  if (rings.some((ring) => ring.some((edge, at) => turnsBack(edge, ring[(at + 1) % ring.length]))))
    return 'Geometry has spikes';
  const touchesItself = (ring: Ring): boolean =>
    somePair(ring, (a, b) => b - a > 1 && b - a < ring.length - 1 && meet(ring[a], ring[b]));
  const edges = rings.flat();
  if (rings.some(touchesItself) || (rings.length > 1 && somePair(edges, (a, b) => cross(edges[a], edges[b]))))
    return 'Geometry has invalid self-intersections';
  const holes = rings.slice(1);
  if (holes.some((hole) => locateInRing(centreOf(hole[0], surface), rings[0], surface) === 'outside'))
    return 'Geometry has interior rings defined outside the outer boundary';
  return undefined;
}

function someEdges(these: readonly Edge[], those: readonly Edge[], test: (a: Edge, b: Edge) => boolean): boolean {
  const edges = [...these, ...those];
  return somePair(edges, (a, b) => a < these.length && b >= these.length && test(edges[a], edges[b]));
}

/**
 * For each ring, points that stand for all of it. None crosses the shape's border, so a ring changes sides only where it
 * touches that. The points are the middle of each stretch that starts or ends there, and of the first edge.
 */
function samplesOf(rings: readonly Ring[], shape: Shape): Point[][] {
  if (rings.length === 0) return [];
  const cuts = new Map<Edge, Point[]>(rings.map(([first]) => [first, [...first]]));
  someEdges(rings.flat(), shape.rings.flat(), (edge, border) => {
    if (!meet(edge, border)) return false;
    if (!cuts.has(edge)) cuts.set(edge, [...edge]);
    cuts.get(edge)?.push(...border.filter((end) => isOn(edge, end)));
    return false;
  });
  const middlesOf = (edge: Edge): Point[] => {
    const points = cuts.get(edge)?.sort((a, b) => gap(edge[0], a) - gap(edge[0], b)) ?? [];
    const stretches = points.slice(1).map((point, at) => [points[at], point]);
    return stretches.filter(([a, b]) => gap(a, b) > 0).map((ends) => centreOf(ends, shape.surface));
  };
  return rings.map((ring) => ring.flatMap(middlesOf));
}

function locate(point: Point, { anchor, rings, surface }: Shape): Position {
  if (rings.length === 0) return gap(point, anchor) === 0 ? 'border' : 'outside';
  const position = locateInRing(point, rings[0], surface);
  for (let at = 1; at < rings.length && position === 'inside'; at++) {
    const inHole = locateInRing(point, rings[at], surface);
    if (inHole !== 'outside') return inHole === 'inside' ? 'outside' : 'border';
  }
  return position;
}

/** Counts the edges due north of the point. A ring that goes round the world encloses the nearer pole. */
function locateInRing(point: Point, ring: Ring, surface: Surface): Position {
  let isInside = false;
  let [laps, height] = [0, 0];
  for (const edge of ring) {
    if (isOn(edge, point)) return 'border';
    const [from, to] = edge;
    const step = to.east - from.east;
    const wraps = surface === 'SPHERICAL' && Math.abs(step) > 180;
    const heading = wraps ? -Math.sign(step) : Math.sign(step);
    const passes = (from.east <= point.east !== to.east <= point.east) !== wraps;
    if (passes && sideOf(edge, point) === -heading) isInside = !isInside;
    if (wraps) laps += heading;
    height += from.z;
  }
  return isInside !== (laps !== 0 && height > 0) ? 'inside' : 'outside';
}

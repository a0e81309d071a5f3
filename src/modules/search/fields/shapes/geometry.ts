/*
 * Points and edges, on a plane or a sphere.
 *
 * Either way a point is a vector in space: on the plane at height 1, or on the sphere of radius 1. An edge, whether
 * straight or along a great circle, is then where a plane through the origin cuts that surface, so the same tests
 * serve both.
 */

import type { ShapeField } from '../../schema/schema';

export type Surface = ShapeField['coordinates'];

export interface Vector {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface Point extends Vector {
  /** The first coordinate as written, which on a sphere is from -180 up to but not including 180. */
  readonly east: number;
}

export type Edge = readonly [from: Point, to: Point];

const DEGREE = Math.PI / 180;
/** A few times a double's rounding error. */
const TOLERANCE = 1e-15;

export function pointAt(east: number, north: number, surface: Surface): Point {
  if (surface === 'FLAT') return { x: east, y: north, z: 1, east };
  const longitude = eastward(east);
  const scale = Math.cos(north * DEGREE);
  const [x, y] = [scale * Math.cos(longitude * DEGREE), scale * Math.sin(longitude * DEGREE)];
  return { x, y, z: Math.sin(north * DEGREE), east: longitude };
}

/** The same longitude, from -180 up to 180. */
function eastward(degrees: number): number {
  return degrees - 360 * Math.floor((degrees + 180) / 360);
}

export function centreOf(points: readonly Point[], surface: Surface): Point {
  let [x, y, z] = [0, 0, 0];
  for (const point of points) [x, y, z] = [x + point.x, y + point.y, z + point.z];
  if (surface === 'FLAT') return pointAt(x / z, y / z, surface);
  return pointAt(Math.atan2(y, x) / DEGREE, Math.atan2(z, Math.hypot(x, y)) / DEGREE, surface);
}

/** In a straight line through space. */
export function gap(a: Vector, b: Vector): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);
}

/** 1 if the point is to the left of the edge's line, -1 if to the right, and 0 if on it. */
export function sideOf([a, b]: Edge, point: Point): number {
  const [ux, uy, uz] = [b.x - a.x, b.y - a.y, b.z - a.z];
  const [vx, vy, vz] = [point.x - a.x, point.y - a.y, point.z - a.z];
  const volume = a.x * (uy * vz - uz * vy) + a.y * (uz * vx - ux * vz) + a.z * (ux * vy - uy * vx);
  const size = Math.max(1, Math.abs(a.x), Math.abs(a.y), Math.abs(b.x), Math.abs(b.y));
  return Math.abs(volume) <= TOLERANCE * size * (gap(a, b) + gap(a, point)) ? 0 : Math.sign(volume);
}

export function isOn(edge: Edge, point: Point): boolean {
  const [a, b] = edge;
  const { x, y, z } = point;
  const isBetween = (x - a.x) * (x - b.x) + (y - a.y) * (y - b.y) + (z - a.z) * (z - b.z) <= 0;
  return isBetween && sideOf(edge, point) === 0;
}

/** Whether each passes through the other, away from their ends. */
export function cross(one: Edge, other: Edge): boolean {
  const side = sideOf(one, other[0]);
  // Matching the signs of both pairs rules out arcs whose circles meet on the far side of a sphere.
  return (
    side !== 0 && sideOf(one, other[1]) === -side && sideOf(other, one[1]) === side && sideOf(other, one[0]) === -side
  );
}

export function meet(one: Edge, other: Edge): boolean {
  return cross(one, other) || other.some((end) => isOn(one, end)) || one.some((end) => isOn(other, end));
}

/** Whether `test` holds for two of the edges. A sweep along one axis passes over the pairs that are far apart. */
export function somePair(edges: readonly Edge[], test: (earlier: number, later: number) => boolean): boolean {
  const extents = edges
    .map(([a, b], at) => {
      // Even an arc stays inside the ball that has its ends for a diameter.
      const [middle, reach] = [(a.y + b.y) / 2, gap(a, b) * 0.501];
      return { at, low: middle - reach, high: middle + reach };
    })
    .sort((a, b) => a.low - b.low);
  return extents.some(({ at, high }, position) => {
    for (let next = position + 1; next < extents.length && extents[next].low <= high; next++) {
      if (test(Math.min(at, extents[next].at), Math.max(at, extents[next].at))) return true;
    }
    return false;
  });
}

/* Measuring on the Earth, taken as a sphere. Lengths are in metres and angles in degrees. */
import type { Point } from './geohash';

/** The radius that GEODIST's replies imply. */
const EARTH_RADIUS = 6372797.560856;
const DEGREE = Math.PI / 180;

/** Along a great circle, by the haversine formula. */
export function distance(a: Point, b: Point): number {
  const across = halfChord(a.longitude, b.longitude);
  // The formula would only add rounding to a stretch of one meridian.
  if (across === 0) return northSouthDistance(a, b);
  const along = halfChord(a.latitude, b.latitude);
  const squared = along * along + parallelScale(a.latitude) * parallelScale(b.latitude) * across * across;
  return 2 * EARTH_RADIUS * Math.asin(Math.sqrt(squared));
}

export function northSouthDistance(a: Point, b: Point): number {
  return EARTH_RADIUS * Math.abs(b.latitude * DEGREE - a.latitude * DEGREE);
}

/** The angle that a length spans on the parallel at `latitude`. On a meridian it is the same as on the equator. */
export function degreesSpanned(length: number, latitude = 0): number {
  return length / EARTH_RADIUS / parallelScale(latitude) / DEGREE;
}

/** A parallel's length as a share of the equator's. */
function parallelScale(latitude: number): number {
  return Math.cos(latitude * DEGREE);
}

/** Between two angles on a circle of radius 1. */
function halfChord(from: number, to: number): number {
  return Math.sin((to * DEGREE - from * DEGREE) / 2);
}

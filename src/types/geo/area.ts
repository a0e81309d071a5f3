import { Cell, FINEST_LEVEL, type Point } from './geohash';

/** In metres. Redis's figures, which its distances depend on. */
const EARTH_RADIUS = 6372797.560856;
const HALF_EQUATOR = 20037726.37;
const RADIANS_PER_DEGREE = Math.PI / 180;

/** Steps east and north. An unsorted search finds places in this order of cells. */
const NEIGHBOURHOOD = [
  [0, 0],
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
] as const;

/** In metres. */
export type Shape = { readonly radius: number } | { readonly width: number; readonly height: number };

/** By the haversine formula, in metres. */
export function distance(a: Point, b: Point): number {
  const across = Math.sin((radians(b.longitude) - radians(a.longitude)) / 2);
  if (across === 0) return meridianDistance(a, b);
  const along = Math.sin((radians(b.latitude) - radians(a.latitude)) / 2);
  const haversine = along * along + Math.cos(radians(a.latitude)) * Math.cos(radians(b.latitude)) * across * across;
  return 2 * EARTH_RADIUS * Math.asin(Math.sqrt(haversine));
}

/** The distance from the centre, or undefined if the point is outside the shape. */
export function distanceWithin(centre: Point, shape: Shape, point: Point): number | undefined {
  if ('radius' in shape) {
    const metres = distance(centre, point);
    return metres > shape.radius ? undefined : metres;
  }
  if (meridianDistance(centre, point) > shape.height / 2) return undefined;
  if (distance(point, { longitude: centre.longitude, latitude: point.latitude }) > shape.width / 2) return undefined;
  return distance(centre, point);
}

/** Up to nine cells that hold the whole shape between them. */
export function cellsCovering(centre: Point, shape: Shape): Cell[] {
  const [halfWidth, halfHeight] =
    'radius' in shape ? [shape.radius, shape.radius] : [shape.width / 2, shape.height / 2];
  const rise = halfHeight / EARTH_RADIUS / RADIANS_PER_DEGREE;
  const polewardEdge = centre.latitude + (centre.latitude < 0 ? -rise : rise);
  const reach = halfWidth / EARTH_RADIUS / Math.cos(radians(polewardEdge)) / RADIANS_PER_DEGREE;
  const [south, north] = [centre.latitude - rise, centre.latitude + rise];
  const [west, east] = [centre.longitude - reach, centre.longitude + reach];

  let cell = Cell.around(
    centre,
    levelFor('radius' in shape ? shape.radius : Math.hypot(halfWidth, halfHeight), centre),
  );
  const fallsShort =
    cell.moved(0, 1).north < north ||
    cell.moved(0, -1).south > south ||
    cell.moved(1, 0).east < east ||
    cell.moved(-1, 0).west > west;
  if (fallsShort && cell.level > 1) cell = Cell.around(centre, cell.level - 1);

  const isNeedless = (x: number, y: number): boolean =>
    (y < 0 && cell.south < south) ||
    (y > 0 && cell.north > north) ||
    (x < 0 && cell.west < west) ||
    (x > 0 && cell.east > east);
  const cells = NEIGHBOURHOOD.filter(([x, y]) => cell.level < 2 || !isNeedless(x, y)).map(([x, y]) => cell.moved(x, y));
  // On the coarsest grids, two directions can lead to the same cell.
  return cells.filter(({ hash }, at) => cells.findIndex((other) => other.hash === hash) === at);
}

/** The finest grid whose cells are comfortably wider than the radius. They narrow towards the poles. */
function levelFor(radius: number, { latitude }: Point): number {
  if (radius === 0) return FINEST_LEVEL;
  let level = -1 - Number(Math.abs(latitude) > 66) - Number(Math.abs(latitude) > 80);
  for (let span = radius; span < HALF_EQUATOR; span *= 2) level++;
  return Math.max(1, Math.min(FINEST_LEVEL, level));
}

function meridianDistance(a: Point, b: Point): number {
  return EARTH_RADIUS * Math.abs(radians(b.latitude) - radians(a.latitude));
}

function radians(degrees: number): number {
  return degrees * RADIANS_PER_DEGREE;
}

/*
 * Which cells a search reads: the one that holds its centre, and those around it that the shape spills into.
 *
 * Any grid that is coarse enough would find the same places. But an unsorted reply lists them cell by cell, and
 * `COUNT n ANY` stops early, so clients can see the grid and the order. The figures here make both agree with Redis.
 */
import type { Shape } from './area';
import { Cell, FINEST_LEVEL, type Point } from './geohash';
import { degreesSpanned } from './sphere';

/** In metres. */
const MAP_WIDTH = 40075452.74;
/** Cells narrow towards the poles. Past each of these latitudes, a search takes them twice as large. */
const POLAR_BANDS = [66, 80];
const COARSEST_LEVEL = 1;

type Step = readonly [east: number, north: number];

// biome-ignore format: the middle, the sides, the corners
const READING_ORDER: readonly Step[] = [
  [0, 0],
  [0, 1], [0, -1], [1, 0], [-1, 0],
  [1, 1], [-1, 1], [1, -1], [-1, -1],
];

/** One of the four directions in which a shape can spill out of a cell. */
interface Side {
  readonly step: Step;
  /** Whether the shape goes past this side of a cell. */
  overflows(cell: Cell): boolean;
}

export function cellsCovering(centre: Point, shape: Shape): Cell[] {
  const sides = sidesOf(centre, shape);
  const middle = middleCell(centre, shape, sides);
  // Two cells make the whole width of the coarsest grid, so the one beyond each side is the same.
  const clear = middle.level === COARSEST_LEVEL ? [] : sides.filter((side) => !side.overflows(middle));
  const cells = READING_ORDER.filter((step) => !clear.some((side) => crosses(step, side))).map((step) =>
    middle.moved(...step),
  );
  return cells.filter((cell, at) => cells.findIndex((other) => other.equals(cell)) === at);
}

function sidesOf({ longitude, latitude }: Point, { width, height }: Shape): Side[] {
  const halfHeight = degreesSpanned(height / 2);
  const halfWidth = degreesSpanned(width / 2, Math.abs(latitude) + halfHeight);
  return [
    { step: [0, 1], overflows: (cell) => cell.north < latitude + halfHeight },
    { step: [0, -1], overflows: (cell) => cell.south > latitude - halfHeight },
    { step: [1, 0], overflows: (cell) => cell.east < longitude + halfWidth },
    { step: [-1, 0], overflows: (cell) => cell.west > longitude - halfWidth },
  ];
}

function crosses([east, north]: Step, { step }: Side): boolean {
  return east * step[0] + north * step[1] > 0;
}

/** A cell of a size to suit the shape, or of twice that if the shape would overflow even its neighbours. */
function middleCell(centre: Point, { reach }: Shape, sides: readonly Side[]): Cell {
  const bands = POLAR_BANDS.filter((band) => Math.abs(centre.latitude) > band).length;
  const wanted = 2 * reach * 2 ** bands;
  let level = FINEST_LEVEL;
  while (level > COARSEST_LEVEL && MAP_WIDTH / 2 ** level <= wanted) level--;
  const cell = Cell.around(centre, level);
  const isTight = sides.some((side) => side.overflows(cell.moved(...side.step)));
  return isTight && level > COARSEST_LEVEL ? Cell.around(centre, level - 1) : cell;
}

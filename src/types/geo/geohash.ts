/* A place is a sorted set's score: the bits of its latitude and longitude, interleaved, so that a cell is a range. */

export interface Point {
  readonly longitude: number;
  readonly latitude: number;
}

/** Bits for each coordinate. */
export const FINEST_LEVEL = 26;
/** Web Mercator's, beyond which nothing can be stored. */
export const MAX_LATITUDE = 85.05112878;
const BASE_32 = '0123456789bcdefghjkmnpqrstuvwxyz';

/** One square of a grid with 2^level rows and columns. */
export class Cell {
  constructor(
    readonly level: number,
    readonly column: number,
    readonly row: number,
  ) {}

  static around({ longitude, latitude }: Point, level: number, maxLatitude = MAX_LATITUDE): Cell {
    const place = (value: number, max: number): number => Math.floor(((value + max) / (2 * max)) * 2 ** level);
    return new Cell(level, place(longitude, 180), place(latitude, maxLatitude));
  }

  static ofScore(score: number): Cell {
    const bits = BigInt.asUintN(64, BigInt(Number.isFinite(score) ? Math.trunc(score) : 0));
    const [high, low] = [Number(bits >> 32n), Number(bits & 0xffffffffn)];
    const gather = (shift: number): number => evenBits(high >>> shift) * 2 ** 16 + evenBits(low >>> shift);
    return new Cell(FINEST_LEVEL, gather(1), gather(0));
  }

  get hash(): number {
    let hash = 0;
    // One bit more than the level has, for a point on the far edge of the world.
    for (let bit = this.level; bit >= 0; bit--)
      hash = hash * 4 + ((this.column >> bit) & 1) * 2 + ((this.row >> bit) & 1);
    return hash;
  }

  /** The scores inside it, from the first up to but not including the second. */
  get scores(): [from: number, to: number] {
    const span = 4 ** (FINEST_LEVEL - this.level);
    return [this.hash * span, (this.hash + 1) * span];
  }

  get west(): number {
    return this.edge(this.column, 180);
  }

  get east(): number {
    return this.edge(this.column + 1, 180);
  }

  get south(): number {
    return this.edge(this.row, MAX_LATITUDE);
  }

  get north(): number {
    return this.edge(this.row + 1, MAX_LATITUDE);
  }

  get centre(): Point {
    return {
      longitude: Math.min(180, (this.west + this.east) / 2),
      latitude: Math.min(MAX_LATITUDE, (this.south + this.north) / 2),
    };
  }

  equals(other: Cell): boolean {
    return this.level === other.level && this.column === other.column && this.row === other.row;
  }

  /** The grid wraps around in both directions. */
  moved(east: number, north: number): Cell {
    const mask = 2 ** this.level - 1;
    return new Cell(
      this.level,
      east === 0 ? this.column : (this.column + east) & mask,
      north === 0 ? this.row : (this.row + north) & mask,
    );
  }

  private edge(position: number, max: number): number {
    return -max + (position / 2 ** this.level) * (2 * max);
  }
}

/** The standard geohash, which spans all latitudes. We have no bits for its eleventh character. */
export function geohashText(point: Point): string {
  const { hash } = Cell.around(point, FINEST_LEVEL, 90);
  return `${Array.from({ length: 10 }, (_, at) => BASE_32[Math.floor(hash / 2 ** (47 - 5 * at)) % 32]).join('')}0`;
}

function evenBits(word: number): number {
  let bits = word & 0x55555555;
  bits = (bits | (bits >>> 1)) & 0x33333333;
  bits = (bits | (bits >>> 2)) & 0x0f0f0f0f;
  bits = (bits | (bits >>> 4)) & 0x00ff00ff;
  return (bits | (bits >>> 8)) & 0xffff;
}

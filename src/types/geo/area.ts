/* The shapes that a search can ask for. Lengths are in metres. */
import type { Point } from './geohash';
import { distance, northSouthDistance } from './sphere';

/** A shape that can be centred on any point. */
export interface Shape {
  readonly width: number;
  readonly height: number;
  /** From the centre to the farthest part of the outline. */
  readonly reach: number;
  /** How far `point` is from the centre, or undefined if it is outside. The outline counts as inside. */
  locate(centre: Point, point: Point): number | undefined;
}

export class Circle implements Shape {
  readonly width: number;
  readonly height: number;

  constructor(readonly reach: number) {
    this.width = this.height = 2 * reach;
  }

  locate(centre: Point, point: Point): number | undefined {
    const away = distance(centre, point);
    return away > this.reach ? undefined : away;
  }
}

/** As wide at every latitude, so it takes in more longitude on the side nearer the pole. */
export class Box implements Shape {
  readonly reach: number;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.reach = Math.sqrt(width * width + height * height) / 2;
  }

  locate(centre: Point, point: Point): number | undefined {
    const abreast = { longitude: centre.longitude, latitude: point.latitude };
    const isOutside =
      northSouthDistance(centre, abreast) > this.height / 2 || distance(point, abreast) > this.width / 2;
    return isOutside ? undefined : distance(centre, point);
  }
}

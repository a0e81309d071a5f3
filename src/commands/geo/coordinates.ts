import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { formatDouble } from '../../support/numbers/double';
import { Cell, MAX_LATITUDE, type Point } from '../../types/geo/geohash';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import type { Context } from '../framework/family';

const METRES = { M: 1, KM: 1000, FT: 0.3048, MI: 1609.34 };

export const UNIT_SYNTAX = 'M | KM | FT | MI';

export function parsePoint(args: Args): Point {
  const [longitude, latitude] = [args.double(), args.double()];
  if (Math.abs(longitude) > 180 || Math.abs(latitude) > MAX_LATITUDE) {
    fail(`ERR invalid longitude,latitude pair ${printFixed(longitude)},${printFixed(latitude)}`);
  }
  return { longitude, latitude };
}

/** Returns how many metres the unit is. */
export function parseUnit({ args, release }: Context): number {
  const takesAnyCase = release.has('7.0');
  const unit = args.takeOneOf(['M', 'KM', 'FT', 'MI']);
  if (unit && (takesAnyCase || args.previous.toString() === unit.toLowerCase())) return METRES[unit];
  return fail(`ERR unsupported unit provided. please use ${takesAnyCase ? 'M, KM, FT, MI' : 'm, km, ft, mi'}`);
}

export function placeOf(set: SortedSet | undefined, member: Bytes): Point | undefined {
  const score = set?.score(member);
  return score === undefined ? undefined : Cell.ofScore(score).centre;
}

export function replyWithPoint({ reply, release }: Context, { longitude, latitude }: Point): void {
  reply.array(2);
  for (const degrees of [longitude, latitude]) {
    if (release.has('8.0')) reply.double(degrees);
    else reply.decimal(degrees.toFixed(17).replace(/\.?0+$/, ''));
  }
}

/** A bulk string, in RESP3 too. */
export function replyWithDistance(reply: Reply, distance: number): void {
  reply.bulk(distance.toFixed(4));
}

/** As C's `%f`. */
function printFixed(value: number): string {
  if (!Number.isFinite(value)) return formatDouble(value);
  return Math.abs(value) < 1e21 ? `${Object.is(value, -0) ? '-' : ''}${value.toFixed(6)}` : `${BigInt(value)}.000000`;
}

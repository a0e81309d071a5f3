import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { Args } from '../../protocol/args';
import { fail } from '../../support/errors';
import type { Context } from '../framework/context';
import { badSubcommand } from '../framework/help';
import { parseSlot } from './parse-slot';
import { viewOf } from './view';

const DEFAULT_LIMIT = 16;
const BAD_LIMIT = `ERR Limit has to lie in between 1 and ${SLOT_COUNT} (maximum number of slots).`;

/** CLUSTER SLOT-STATS. The count of keys is the one figure that Redis has without `cluster-slot-stats-enabled`. */
export function writeSlotStats(context: Context): void {
  const { args, engine, reply } = context;
  const { topology, myself } = viewOf(context);
  const isServed = (slot: number): boolean => topology.ownerOf(slot) === (myself.primary ?? myself);
  const keyCount = (slot: number): number => engine.cluster.countKeysIn(slot);
  let slots: number[];
  if (args.remaining === 3 && args.take('SLOTSRANGE')) slots = parseRange(args).filter(isServed);
  else if (args.take('ORDERBY')) slots = rankSlots(args, keyCount, isServed);
  else fail(badSubcommand(args));
  reply.value(slots.map((slot) => [slot, { 'key-count': keyCount(slot) }]));
}

function parseRange(args: Args): number[] {
  const [start, end] = [parseSlot(args), parseSlot(args)];
  if (start > end) fail(`ERR Start slot number ${start} is greater than end slot number ${end}`);
  return Array.from({ length: end - start + 1 }, (_, at) => start + at);
}

/** Ties go to the lower slot, in either direction. */
function rankSlots(args: Args, keyCount: (slot: number) => number, isServed: (slot: number) => boolean): number[] {
  if (!args.take('KEY-COUNT')) fail('ERR Unrecognized sort metric for ORDERBY.');
  const limits: number[] = [];
  const directions: string[] = [];
  while (!args.done) {
    if (args.remaining > 1 && args.take('LIMIT')) limits.push(args.integerBetween(1, SLOT_COUNT, BAD_LIMIT));
    else directions.push(args.oneOf(['ASC', 'DESC']));
    if (limits.length > 1 || directions.length > 1) fail('ERR Multiple filters of the same type are disallowed.');
  }
  const sign = directions[0] === 'ASC' ? 1 : -1;
  const counts = Array.from({ length: SLOT_COUNT }, (_, slot) => keyCount(slot));
  return [...counts.keys()]
    .filter(isServed)
    .sort((a, b) => sign * (counts[a] - counts[b]))
    .slice(0, limits[0] ?? DEFAULT_LIMIT);
}

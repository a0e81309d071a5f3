import type { Args } from '../../protocol/args';
import type { Command } from '../command';
import { slotOf } from './key-slot';

export interface Request {
  readonly command: Command;
  readonly args: Args;
}

/** The slots that these requests' keys and shard channels are in, in the order that they come. */
export function slotsOf(requests: Iterable<Request>): Set<number> {
  const slots = new Set<number>();
  for (const { command, args } of requests) {
    for (const { index } of command.findKeys(args) ?? []) slots.add(slotOf(args.words[index]));
  }
  return slots;
}

import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { Args } from '../../protocol/args';

export function parseSlot(args: Args): number {
  return args.integerBetween(0, SLOT_COUNT - 1, 'ERR Invalid or out of range slot');
}

import type { Config } from '../../config/config';
import type { Keyspace } from '../../keyspace/keyspace';
import type { Args } from '../../protocol/args';
import type { EntryId } from '../../storage/column';
import { fail } from '../../support/errors';
import type { Command } from '../command';
import { slotOf } from './key-slot';

export const CROSS_SLOT = "CROSSSLOT Keys in request don't hash to the same slot";

/** `cluster-enabled`: a cluster of one node, which owns every slot and keeps a real cluster's rules about them. */
export class Cluster {
  readonly isEnabled: boolean;
  private census: { readonly changes: number; readonly bySlot: Map<number, EntryId[]> } | undefined = undefined;

  constructor(
    config: Config,
    private readonly keyspace: Keyspace,
  ) {
    this.isEnabled = config.get('cluster-enabled');
  }

  /** Fails, in a cluster, a command that needs more than one database. */
  forbid(command: string): void {
    if (this.isEnabled) fail(`ERR ${command} is not allowed in cluster mode`);
  }

  /** Writes keep no index by slot. One is made when it is asked for, and serves until the data changes. */
  keysIn(slot: number): readonly EntryId[] {
    const { databases, store } = this.keyspace;
    const changes = store.feed.changes + store.feed.housekeeping;
    if (this.census?.changes !== changes) {
      const bySlot = new Map<number, EntryId[]>();
      for (const id of databases[0].index.ids()) {
        const own = slotOf(store.keyOf(id));
        if (bySlot.get(own)?.push(id) === undefined) bySlot.set(own, [id]);
      }
      this.census = { changes, bySlot };
    }
    return this.census.bySlot.get(slot) ?? [];
  }
}

/** The slots that these requests' keys and shard channels are in. */
export function slotsOf(requests: Iterable<{ readonly command: Command; readonly args: Args }>): Set<number> {
  const slots = new Set<number>();
  for (const { command, args } of requests) {
    for (const { index } of command.findKeys(args) ?? []) slots.add(slotOf(args.words[index]));
  }
  return slots;
}

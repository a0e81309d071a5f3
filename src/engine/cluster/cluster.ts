import type { Config } from '../../config/config';
import type { Entries } from '../../keyspace/entry';
import type { Keyspace } from '../../keyspace/keyspace';
import type { Args } from '../../protocol/args';
import { fail } from '../../support/errors';
import type { Command } from '../command';
import { slotOf } from './key-slot';
import type { ClusterNode, Topology } from './topology';

export const CROSS_SLOT = "CROSSSLOT Keys in request don't hash to the same slot";

/** `cluster-enabled`: a cluster of one node, which owns every slot and keeps a real cluster's rules about them. */
export class Cluster {
  readonly isEnabled: boolean;
  /** Those that CLUSTER ADDSLOTS has named, which it may not name again. The rest are served all the same. */
  readonly assignedSlots = new Set<number>();
  /** The node's epoch, and so the cluster's. */
  epoch = 0n;
  /** Both are undefined until it joins other nodes. */
  topology: Topology | undefined = undefined;
  myself: ClusterNode | undefined = undefined;
  private census: { readonly version: string; readonly bySlot: Map<number, Entries> } | undefined = undefined;

  constructor(
    config: Config,
    private readonly keyspace: Keyspace,
  ) {
    this.isEnabled = config.get('cluster-enabled');
  }

  /** Makes this server one node of several. It must not have begun to listen. */
  join(topology: Topology, myself: ClusterNode): void {
    this.topology = topology;
    this.myself = myself;
  }

  /** Fails, in a cluster, a command that needs more than one database. */
  forbid(command: string): void {
    if (this.isEnabled) fail(`ERR ${command} is not allowed in cluster mode`);
  }

  /** Writes keep no index by slot. One is made when it is asked for, and serves until the data changes. */
  keysIn(slot: number): Entries | undefined {
    const { databases, store } = this.keyspace;
    // A load adds to neither count of changes.
    const version = `${store.feed.changes + store.feed.housekeeping} ${databases[0].size}`;
    if (this.census?.version !== version) this.census = { version, bySlot: databases[0].walk.grouped(slotOf) };
    return this.census.bySlot.get(slot);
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

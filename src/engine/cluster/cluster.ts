import type { Entries } from '../../keyspace/entry';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { beginMembership, type MemberParts, type Membership } from './membership.lazy';
import type { Router } from './router';
import { indexBySlot, type SlotIndex } from './slot-index.lazy';
import type { ClusterNode, Topology } from './topology';

/**
 * `cluster-enabled`. Until it joins others, a server is a cluster of one node, which owns every slot and keeps a real
 * cluster's rules about them.
 */
export class Cluster {
  readonly isEnabled: boolean;
  /** For a node on its own: those that CLUSTER ADDSLOTS has named, which it may not name again. */
  readonly assignedSlots = new Set<number>();
  /** For a node on its own: its epoch, and so the cluster's. */
  epoch = 0n;
  private readonly index: SlotIndex | undefined;
  private membership: Membership | undefined = undefined;

  constructor(private readonly parts: MemberParts) {
    this.isEnabled = parts.config.get('cluster-enabled');
    this.index = this.isEnabled ? indexBySlot(parts.keyspace.tables[0]) : undefined;
  }

  /** This, `myself` and `router` are undefined for a node on its own. */
  get topology(): Topology | undefined {
    return this.membership?.topology;
  }

  get myself(): ClusterNode | undefined {
    return this.membership?.myself;
  }

  get router(): Router | undefined {
    return this.membership?.router;
  }

  /** Makes this server one node of several. It must not have begun to listen. */
  join(topology: Topology, myself: ClusterNode): void {
    if (this.index === undefined) throw new Error('a node of a cluster needs cluster-enabled');
    this.membership = beginMembership(this.parts, this.index, topology, myself);
  }

  /** The server has stopped, so the topology's changes no longer concern it. */
  close(): void {
    this.membership?.end();
  }

  /** Fails, in a cluster, a command that needs more than one database. */
  forbid(command: string): void {
    if (this.isEnabled) fail(`ERR ${command} is not allowed in cluster mode`);
  }

  /** Overdue keys count, here and in `keysIn`, until they are removed. */
  countKeysIn(slot: number): number {
    return this.index?.count(slot) ?? 0;
  }

  /** Undefined outside a cluster. */
  keysIn(slot: number, limit = Number.POSITIVE_INFINITY): Entries | undefined {
    return this.index?.list(slot, limit);
  }

  /** Hands a message to the other nodes, or to those of this shard. False if this node is on its own. */
  broadcast(channel: Bytes, message: Bytes, isSharded: boolean): boolean {
    this.membership?.broadcast(channel, message, isSharded);
    return this.membership !== undefined;
  }
}

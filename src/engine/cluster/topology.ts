/*
 * What the nodes of a cluster know of each other. They live in one process and share one such view, so a change is seen
 * by all of them at once, and there is no bus, gossip or election.
 */

import type { Config } from '../../config/config';
import type { Keyspace } from '../../keyspace/keyspace';
import type { Bytes } from '../../support/bytes';

export interface ClusterNode {
  /** Forty hex digits, which outlast a restart. */
  readonly id: string;
  /** Shared by a primary and its replicas. */
  readonly shardId: string;
  readonly host: string;
  readonly port: number;
  /** Its own settings, which may announce another address. */
  readonly config: Config;
  /** The node that it follows, if it is a replica. */
  readonly primary: ClusterNode | undefined;
  readonly replicationOffset: number;
  /** A node that has stopped is unreachable at once, and has failed after `cluster-node-timeout`. */
  readonly health: 'online' | 'unreachable' | 'failed';
  /** The slots that it is giving away, with where each is going. */
  readonly migrating: Map<number, ClusterNode>;
  /** The slots that it is taking, with where each comes from. */
  readonly importing: Map<number, ClusterNode>;
  epoch: bigint;
  /** For the queries that span a cluster, which only read it. Undefined while the node is stopped. */
  readonly keyspace: Keyspace | undefined;
  /** Hands a message to its own subscribers, and to no other node's. */
  deliver(channel: Bytes, message: Bytes, isSharded: boolean): void;
}

/** A planned failover pauses the primary's writes until the replica has them all. The other two don't wait. */
export type FailoverMode = 'planned' | 'force' | 'takeover';

export interface Topology {
  readonly nodes: readonly ClusterNode[];
  readonly currentEpoch: bigint;
  /** Whether every slot has an owner that hasn't failed. */
  readonly isCovered: boolean;
  /** Whether more than half of the primaries that own slots haven't failed. */
  readonly hasMajority: boolean;
  ownerOf(slot: number): ClusterNode | undefined;
  /** Gives slots to a primary, or to nobody. It moves no keys. */
  assign(slots: Iterable<number>, owner: ClusterNode | undefined): void;
  /** Gives a node the highest epoch. False if it had it already. */
  bumpEpoch(node: ClusterNode): boolean;
  /** Starts to put a replica in its primary's place. */
  promote(replica: ClusterNode, mode: FailoverMode): void;
  /** Makes a node that has no slots follow a primary. */
  replicate(node: ClusterNode, primary: ClusterNode): void;
  /**
   * The listener is called after any change of an owner, a role or a node's health, which may be in the middle of any
   * node's command. Returns a function that ends the watch.
   */
  watch(listener: () => void): () => void;
}

import type { Config } from '../../config/config';
import type { Keyspace } from '../../keyspace/keyspace';
import { Bytes } from '../../support/bytes';
import type { Blocking } from '../blocking';
import type { Journal } from '../journal';
import type { PubSub } from '../pubsub';
import type { Work } from '../work';
import { SLOT_COUNT, slotOf } from './key-slot';
import { errorForClient } from './obstacles';
import { Router } from './router';
import type { SlotIndex } from './slot-index.lazy';
import type { ClusterNode, Topology } from './topology';

export interface MemberParts {
  readonly blocking: Blocking;
  readonly config: Config;
  readonly journal: Journal;
  readonly keyspace: Keyspace;
  readonly pubSub: PubSub;
  readonly work: Work;
}

export type { Membership };

export function beginMembership(
  parts: MemberParts,
  index: SlotIndex,
  topology: Topology,
  myself: ClusterNode,
): Membership {
  return new Membership(parts, index, topology, myself);
}

/** Keeps a node's waiting clients, subscribers and keys in step with the topology. */
class Membership {
  readonly router: Router;
  /** 1 for each slot that this node's shard had at the last review. */
  private readonly held = new Uint8Array(SLOT_COUNT);
  private stopWatching: (() => void) | undefined;

  constructor(
    private readonly parts: MemberParts,
    private readonly index: SlotIndex,
    readonly topology: Topology,
    readonly myself: ClusterNode,
  ) {
    this.router = new Router(topology, myself, parts.config, parts.keyspace.databases[0]);
    this.stopWatching = topology.watch(() => this.review());
    this.reviewSlots();
    parts.config.watch('cluster-require-full-coverage', () => this.redirectWaiters());
  }

  end(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  /** Hands a message to the other nodes: all of them, or those of this shard. */
  broadcast(channel: Bytes, message: Bytes, isSharded: boolean): void {
    const { myself } = this;
    for (const node of this.topology.nodes) {
      if (node === myself || node.health !== 'online') continue;
      if (!isSharded || node.shardId === myself.shardId) node.deliver(channel, message, isSharded);
    }
  }

  private review(): void {
    this.redirectWaiters();
    this.dismissSubscribers();
    const lost = this.reviewSlots();
    // A command or a script may be halfway.
    if (lost.length > 0) void this.parts.work.whenIdle().then(() => this.dropKeys(lost));
  }

  private redirectWaiters(): void {
    this.parts.blocking.interruptKeyWaits((client, command, key) => {
      const obstacle = this.router.obstacleToWaiting(client, command, slotOf(key));
      return obstacle && errorForClient(obstacle);
    });
  }

  private dismissSubscribers(): void {
    const { pubSub } = this.parts;
    for (const channel of pubSub.shardChannels.names()) {
      if (!this.belongsHere(slotOf(Bytes.of(channel)))) pubSub.closeShardChannel(channel);
    }
  }

  /** Gives the slots that another shard has just taken while they had keys here. One that nobody owns keeps its keys. */
  private reviewSlots(): number[] {
    const { held, topology } = this;
    const { shardId } = this.myself;
    const lost: number[] = [];
    for (let slot = 0; slot < SLOT_COUNT; slot++) {
      const owner = topology.ownerOf(slot);
      const isHeld = owner?.shardId === shardId;
      if (held[slot] === 1 && !isHeld && owner !== undefined && this.index.count(slot) > 0) lost.push(slot);
      held[slot] = isHeld ? 1 : 0;
    }
    return lost;
  }

  /** A replica leaves this to its primary, whose deletions reach it. */
  private dropKeys(slots: readonly number[]): void {
    if (this.stopWatching === undefined || this.myself.primary !== undefined) return;
    const { journal, keyspace, work } = this.parts;
    const [db] = keyspace.databases;
    for (const slot of slots) {
      if (this.belongsHere(slot)) continue;
      for (const entry of this.index.list(slot, Number.POSITIVE_INFINITY)) {
        const key = entry.key.clone();
        if (db.delete(key)) journal.recordIn(db.number, ['DEL', key]);
        keyspace.store.feed.commit();
      }
    }
    work.finish();
  }

  private belongsHere(slot: number): boolean {
    return this.topology.ownerOf(slot)?.shardId === this.myself.shardId || this.myself.importing.has(slot);
  }
}

/*
 * The one view that a cluster's nodes share, and the decisions that Redis makes by gossip and votes. Each change of
 * roles is made here first and announced, so that blocked clients are redirected, and only then in replication.
 */

import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { ClusterNode, FailoverMode, Topology } from '../../engine/cluster/topology';
import { messageOf } from '../../support/errors';
import type { Group } from '../group';
import type { Member } from '../member';
import { Node, randomId } from './node';

/** Redis asks for this many primaries. Fewer could never form a majority once one had failed, so they need none. */
const SMALLEST_ELECTORATE = 3;

export class SharedTopology implements Topology {
  readonly nodes: readonly Node[];
  currentEpoch = 0n;
  isCovered = false;
  hasMajority = false;
  /** How often it has been laid out. Each time ends the migrations that were under way. */
  layouts = 0;
  private readonly owners = new Array<Node | undefined>(SLOT_COUNT).fill(undefined);
  private readonly listeners = new Set<() => void>();

  constructor(
    private readonly group: Group,
    nodeCount: number,
  ) {
    this.nodes = Array.from({ length: nodeCount }, () => new Node(group.create()));
    group.watch((member) => this.noticeHealth(this.nodeOf(member)));
  }

  nodeOf(member: Member): Node {
    return this.nodes[this.group.members.indexOf(member)];
  }

  ownerOf(slot: number): Node | undefined {
    return this.owners[slot];
  }

  assign(slots: Iterable<number>, owner: ClusterNode | undefined): void {
    const node = owner && this.own(owner);
    for (const slot of slots) this.setOwner(slot, node);
    this.announce();
  }

  bumpEpoch(node: ClusterNode): boolean {
    for (const { epoch } of this.nodes) if (epoch > this.currentEpoch) this.currentEpoch = epoch;
    if (node.epoch !== 0n && node.epoch === this.currentEpoch) return false;
    node.epoch = ++this.currentEpoch;
    return true;
  }

  promote(replica: ClusterNode, mode: FailoverMode): void {
    const node = this.own(replica);
    this.failOver(node, mode).catch((error) => {
      if (!this.group.isClosed) node.member.server.engine.log.warn(`Manual failover failed: ${messageOf(error)}`);
    });
  }

  async failOver(replica: Node, mode: FailoverMode): Promise<void> {
    if (mode === 'planned') return this.group.switchOver(replica.member, () => this.takeOver(replica));
    await this.group.betweenCommands(() => this.takeOver(replica));
  }

  replicate(follower: ClusterNode, leader: ClusterNode): void {
    const primary = this.own(leader);
    // A replica has no replicas of its own.
    const followers = this.nodes.filter((node) => node === follower || node.primary === follower);
    for (const node of followers) this.subordinate(node, primary);
    this.announce();
    for (const { member } of followers) member.follow(primary.member);
  }

  watch(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Shares the slots among the first nodes as `redis-cli --cluster create` does, and deals out the rest as replicas. */
  layOut(primaryCount: number): void {
    const boundary = (index: number): number => Math.round((index * SLOT_COUNT) / primaryCount);
    this.layouts++;
    const shardIds = new Set<string>();
    for (const [index, node] of this.nodes.entries()) {
      if (index >= primaryCount) {
        this.subordinate(node, this.nodes[index % primaryCount]);
        node.epoch = 0n;
        node.slotCount = 0;
        continue;
      }
      node.primary = undefined;
      node.forgetMigrations();
      node.epoch = BigInt(index + 1);
      if (shardIds.has(node.shardId)) node.shardId = randomId();
      shardIds.add(node.shardId);
      node.slotCount = boundary(index + 1) - boundary(index);
      this.owners.fill(node, boundary(index), boundary(index + 1));
    }
    this.currentEpoch = BigInt(primaryCount);
    this.announce();
    for (const { member, primary } of this.nodes) {
      if (primary === undefined) member.promote();
      else member.follow(primary.member);
    }
    this.replaceFailedPrimaries();
  }

  private own(node: ClusterNode): Node {
    if (!(node instanceof Node)) throw new Error("that node isn't in this cluster");
    return node;
  }

  private setOwner(slot: number, owner: Node | undefined): void {
    const previous = this.owners[slot];
    if (previous !== undefined) previous.slotCount--;
    if (owner !== undefined) owner.slotCount++;
    this.owners[slot] = owner;
  }

  private subordinate(node: Node, primary: Node): void {
    node.primary = primary;
    node.shardId = primary.shardId;
    node.forgetMigrations();
  }

  private takeOver(replica: Node): void {
    const old = replica.primary;
    if (old === undefined) return;
    for (const [slot, owner] of this.owners.entries()) if (owner === old) this.setOwner(slot, replica);
    this.handOverMigrations(old, replica);
    replica.primary = undefined;
    replica.epoch = ++this.currentEpoch;
    for (const node of this.nodes) if (node === old || node.primary === old) this.subordinate(node, replica);
    this.announce();
    this.group.takeOver(replica.member);
  }

  /** A slot that is half moved stays so. Otherwise nobody would be sent to the keys that have gone ahead. */
  private handOverMigrations(old: Node, successor: Node): void {
    for (const direction of ['migrating', 'importing'] as const) {
      for (const [slot, other] of old[direction]) successor[direction].set(slot, other);
      for (const node of this.nodes) {
        for (const [slot, other] of node[direction]) if (other === old) node[direction].set(slot, successor);
      }
    }
  }

  private noticeHealth(node: Node): void {
    node.cancelTimeout?.();
    node.cancelTimeout = undefined;
    node.health = node.member.isUp ? 'online' : 'unreachable';
    if (node.member.isUp) {
      this.replaceFailedPrimaries();
    } else {
      node.cancelTimeout = this.group.clock.after(Number(node.config.get('cluster-node-timeout')), () => {
        node.health = 'failed';
        this.replaceFailedPrimaries();
        this.announce();
      });
    }
    this.announce();
  }

  private replaceFailedPrimaries(): void {
    const owners = this.slotOwners;
    const voters = owners.filter(({ health }) => health === 'online');
    if (owners.length >= SMALLEST_ELECTORATE && voters.length <= owners.length / 2) return;
    for (const { member } of owners.filter(({ health }) => health === 'failed')) {
      const successor = this.group.successorOf(member, mayTakeOverUnasked);
      if (successor !== undefined) this.takeOver(this.nodeOf(successor));
    }
  }

  private get slotOwners(): Node[] {
    return this.nodes.filter(({ slotCount }) => slotCount > 0);
  }

  private announce(): void {
    const owners = this.slotOwners;
    const working = owners.filter(({ health }) => health !== 'failed');
    this.isCovered = working.reduce((sum, { slotCount }) => sum + slotCount, 0) === SLOT_COUNT;
    this.hasMajority = working.length > owners.length / 2;
    for (const listener of [...this.listeners]) listener();
  }
}

/** One that hasn't synchronized since it started would wipe out the shard's data. */
function mayTakeOverUnasked({ server, replication }: Member): boolean {
  return replication.primary.backlog !== undefined && !server.engine.config.get('cluster-replica-no-failover');
}

import { checkNames } from '../../embed/check-names';
import type { ServerClock } from '../../embed/clock';
import type { EmbeddedServer } from '../../embed/embedded-server';
import { RESET_OPTIONS, type ResetOptions } from '../../embed/reset';
import { SLOT_COUNT, slotOf } from '../../engine/cluster/key-slot';
import type { Group } from '../group';
import type { Hold } from '../member';
import { checkInteger } from '../option-checks';
import type { Node } from './node';
import { type Key, toKey } from './options';
import type { SharedTopology } from './shared-topology';
import { Migration, type SlotMove } from './slot-move';

export interface ClusterFailoverOptions {
  /** The replica that takes over. By default, the one that has the most of the primary's writes. */
  readonly to?: EmbeddedServer;
  /** Doesn't wait for the replica, so the writes that it lacks are lost. The primary may be down. */
  readonly force?: boolean;
}

/** The public face of a cluster. */
export class EmbeddedCluster {
  /** Every node, in an order that never changes. The first ones start as the primaries. */
  readonly nodes: readonly EmbeddedServer[];
  /** The time of all the nodes. */
  readonly clock: ServerClock;
  readonly #group: Group;
  readonly #topology: SharedTopology;
  readonly #primaryCount: number;

  /** @internal */
  constructor(group: Group, topology: SharedTopology, primaryCount: number) {
    this.nodes = Object.freeze(facesOf(topology.nodes));
    this.clock = group.clock.face;
    this.#group = group;
    this.#topology = topology;
    this.#primaryCount = primaryCount;
  }

  /** The primaries of the moment. One that takes over from another has that one's place in the list. */
  get primaries(): EmbeddedServer[] {
    return facesOf([...new Set(this.#topology.nodes.map((node) => node.primary ?? node))]);
  }

  get replicas(): EmbeddedServer[] {
    return facesOf(this.#topology.nodes.filter(({ primary }) => primary !== undefined));
  }

  replicasOf(primary: EmbeddedServer): EmbeddedServer[] {
    const node = this.#nodeOf(primary);
    return facesOf(this.#topology.nodes.filter((replica) => replica.primary === node));
  }

  slotOf(key: Key): number {
    return slotOf(toKey(key));
  }

  /** The primary that serves a key, or a slot given by its number. */
  ownerOf(keyOrSlot: Key | number): EmbeddedServer {
    return this.#ownerOf(typeof keyOrSlot === 'number' ? keyOrSlot : this.slotOf(keyOrSlot)).member.face;
  }

  /** Gives a slot, with its keys, to a primary. Clients are served meanwhile. */
  async moveSlot(slot: number, to: EmbeddedServer): Promise<void> {
    if (this.#ownerOf(slot) !== this.#primaryNodeOf(to)) await this.beginMove(slot, to).finish();
  }

  /** Begins to move a slot to a primary, and leaves the rest to the caller. */
  beginMove(slot: number, to: EmbeddedServer): SlotMove {
    return new Migration(this.#group, this.#topology, slot, this.#ownerOf(slot), this.#primaryNodeOf(to));
  }

  /** Puts a replica in a primary's place, and resolves with it. Unless forced, it loses no acknowledged write. */
  async failover(primary: EmbeddedServer, options: ClusterFailoverOptions = {}): Promise<EmbeddedServer> {
    checkNames('failover', options, ['to', 'force']);
    const { member } = this.#primaryNodeOf(primary);
    const { to, force } = options;
    const successor = to === undefined ? this.#group.successorOf(member) : this.#group.memberOf(to);
    if (successor === undefined) throw new Error("can't fail over: that primary has no replica that is up");
    if (successor.primary !== member) throw new Error("can't fail over: that node isn't a replica of that primary");
    if (!successor.isUp) throw new Error("can't fail over: the replica is down");
    await this.#topology.failOver(this.#topology.nodeOf(successor), force ? 'force' : 'planned');
    await this.#group.caughtUp();
    return successor.face;
  }

  /** Keeps a replica from taking anything more from its primary, so that its reads go stale. */
  holdBack(replica: EmbeddedServer): Hold {
    return this.#group.holdBack(replica);
  }

  /** Resolves once the replicas have every write made so far, apart from those that are held back or cut off. */
  caughtUp(): Promise<void> {
    return this.#group.caughtUp();
  }

  /** Resets every node, starts those that have stopped, and puts the slots and roles back as they were at first. */
  async reset(options: ResetOptions = {}): Promise<void> {
    checkNames('reset', options, RESET_OPTIONS);
    await this.#group.reset(options, () => this.#topology.layOut(this.#primaryCount));
  }

  close(): Promise<void> {
    return this.#group.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #nodeOf(server: EmbeddedServer): Node {
    return this.#topology.nodeOf(this.#group.memberOf(server));
  }

  #primaryNodeOf(server: EmbeddedServer): Node {
    const node = this.#nodeOf(server);
    if (node.primary !== undefined) throw new Error('that node is a replica, not a primary');
    return node;
  }

  #ownerOf(slot: number): Node {
    checkInteger('a slot', slot, 0, SLOT_COUNT - 1);
    const owner = this.#topology.ownerOf(slot);
    if (owner === undefined) throw new Error(`slot ${slot} has no owner`);
    return owner;
  }
}

function facesOf(nodes: readonly Node[]): EmbeddedServer[] {
  return nodes.map(({ member }) => member.face);
}

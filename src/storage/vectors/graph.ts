/*
 * A hierarchical navigable small world (HNSW). Every node is in layer 0, and about one in M of each layer's nodes is
 * in the next too. A search crosses the sparse top layers in a few long steps, and looks around only at the bottom.
 */

import { Random } from '../../support/random';
import { Links, NONE } from './links';
import type { Points } from './points';
import type { Candidate } from './slot-heap';
import { type Walk, walk } from './walk';
import { Wiring } from './wiring';

/** With M at 4, one node in four billion gets this high. */
export const MAX_LEVEL = 16;

/** The paper's 1 often ends in the wrong cluster, when clusters are far apart. */
const DESCENT_BREADTH = 8;
/** A narrow search would otherwise spend as long on the descent as on the bottom layer. */
const DESCENT_SHARE = 1 / 4;

export class Graph {
  readonly links: Links;
  /** A node in the top layer, where searches start. */
  private entry = NONE;
  /** Seeds each new node's level, so the same commands build the same graph on a replica, or from the log. */
  private arrivals = 0;

  constructor(
    private readonly points: Points,
    m: number,
  ) {
    this.links = new Links(m);
  }

  get topLevel(): number {
    return this.entry === NONE ? 0 : this.links.level(this.entry);
  }

  /** Adds the node for the newest point, and links it to the best of the `breadth` nearest in each of its layers. */
  insert(slot: number, breadth: number): void {
    const { points, links, entry, topLevel } = this;
    const chance = 1 - new Random(this.arrivals).fraction();
    const level = Math.min(MAX_LEVEL, Math.floor(-Math.log(chance) / Math.log(links.m)));
    this.place(slot, level);
    if (entry === NONE) return;
    points.aimAt(slot);
    let from = this.descend(entry, level, DESCENT_BREADTH);
    for (let layer = Math.min(level, topLevel); layer >= 0; layer--) {
      points.aimAt(slot);
      const candidates = walk(points, links, from, { layer, breadth });
      new Wiring(points, links, layer).attach(slot, candidates);
      [from] = candidates;
    }
  }

  /** Adds the node for the newest point, with no links. */
  place(slot: number, level: number): void {
    this.links.push(level);
    this.arrivals++;
    if (this.entry === NONE || level > this.topLevel) this.entry = slot;
  }

  /** Removes a node, and gives its slot to the last one. The caller then does the same with the points. */
  remove(slot: number): void {
    const { points, links } = this;
    if (slot === this.entry) this.entry = this.successorOf(slot);
    for (let layer = links.level(slot); layer >= 0; layer--) new Wiring(points, links, layer).detach(slot);
    links.replaceWithLast(slot);
    if (this.entry === points.rows.count - 1) this.entry = slot;
  }

  /** Searches a graph that isn't empty for what the points are aimed at. */
  search(plan: Omit<Walk, 'layer'>): Candidate[] {
    const from = this.descend(this.entry, 0, Math.min(DESCENT_BREADTH, Math.ceil(plan.breadth * DESCENT_SHARE)));
    return walk(this.points, this.links, from, { layer: 0, ...plan });
  }

  copyFrom(other: Graph): void {
    this.links.copyFrom(other.links);
    this.entry = other.entry;
    this.arrivals = other.arrivals;
  }

  /** Where a walk in the layer `level` should start. */
  private descend(entry: number, level: number, breadth: number): Candidate {
    const { points, links } = this;
    let from: Candidate = { slot: entry, distance: points.distanceTo(entry) };
    for (let layer = links.level(entry); layer > level; layer--) [from] = walk(points, links, from, { layer, breadth });
    return from;
  }

  private successorOf(entry: number): number {
    const { links } = this;
    const peers = links.targets(entry, this.topLevel);
    if (peers.length > 0) return peers[0];
    let [highest, top] = [NONE, -1];
    for (let slot = 0; slot < this.points.rows.count; slot++) {
      if (slot !== entry && links.level(slot) > top) [highest, top] = [slot, links.level(slot)];
    }
    return highest;
  }
}

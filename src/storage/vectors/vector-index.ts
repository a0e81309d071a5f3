/*
 * Vectors, and the search for the nearest of them: through an HNSW graph, or by measuring them all.
 *
 * Inside, vectors fill the slots from 0 with no gaps, since the last moves into the place of one that is removed. So
 * memory shrinks with the index, and a scan meets no holes. Callers know a vector by an id, which never changes.
 */

import { MAX_DIMENSION, type Space, type Vector } from './encoding';
import { Graph, MAX_LEVEL } from './graph';
import { MAX_M, MIN_M, NONE } from './links';
import { Points } from './points';
import { Rows } from './rows';
import { type Candidate, SlotHeap } from './slot-heap';

export { MAX_M, MIN_M };

const DEFAULT_BUILD_EF = 200;
const DEFAULT_SEARCH_EF = 100;
/** A walk measures several vectors for each that it keeps, so up to this many times `ef` a scan is no slower. */
const SCAN_FACTOR = 4;
/** About what an index's own objects take. */
const OVERHEAD = 2000;

/** A small whole number. The first ids count from 0, and that of a removed vector is used again. */
export type VectorId = number;

export interface Neighbour {
  readonly id: VectorId;
  readonly distance: number;
}

export interface SearchOptions {
  /** How many candidates a walk keeps. More find more of the true nearest, and take longer. */
  readonly ef?: number;
  /** Measures every vector, as an index with no graph always does. */
  readonly exact?: boolean;
  /** Which vectors may be returned. It must not use any index. */
  readonly accepts?: (id: VectorId) => boolean;
  /** Gives up a walk after going on from this many nodes. Without it, a walk lasts until `accepts` has passed enough. */
  readonly maxSteps?: number;
}

export class VectorIndex {
  private readonly points: Points;
  private readonly graph: Graph | undefined;
  private readonly idsBySlot = new Rows(1);
  /** The rows of unused ids make a chain, which starts at `spareId`. */
  private slotsById = new Rows(1);
  private spareId = NONE;

  /**
   * @param m The most links that a node has in a layer; twice as many in layer 0. Without it there is no graph.
   * @param isNeverCloned Lets a large index keep its vectors where they are quickest to measure.
   */
  constructor(
    readonly space: Space,
    readonly m?: number,
    { isNeverCloned = false } = {},
  ) {
    if (!(space.dimension >= 1 && space.dimension <= MAX_DIMENSION)) throw new RangeError('dimension out of range');
    if (m !== undefined && !(m >= MIN_M && m <= MAX_M)) throw new RangeError('M out of range');
    this.points = new Points(space, isNeverCloned);
    this.graph = m === undefined ? undefined : new Graph(this.points, m);
  }

  get size(): number {
    return this.idsBySlot.count;
  }

  /** Pages that are shared with a clone count in both. */
  get ownBytes(): number {
    const ids = this.idsBySlot.ownBytes + this.slotsById.ownBytes;
    return OVERHEAD + ids + this.points.rows.ownBytes + (this.graph?.links.ownBytes ?? 0);
  }

  get topLevel(): number {
    return this.graph?.topLevel ?? 0;
  }

  /** The id at a position from 0 to `size - 1`. A removal changes the order. */
  idAt(position: number): VectorId {
    return this.idsBySlot.get(position, 0);
  }

  vectorOf(id: VectorId): Vector {
    return this.points.get(this.slotOf(id));
  }

  distance(query: Vector, id: VectorId): number {
    this.points.aim(query);
    return this.points.distanceTo(this.slotOf(id));
  }

  /** For measuring many vectors. The function is good until any index is next used. */
  distancesFrom(query: Vector): (id: VectorId) => number {
    this.points.aim(query);
    return (id) => this.points.distanceTo(this.slotOf(id));
  }

  /** A node's neighbours in each layer that it is in, from 0 up. Each of them has it as a neighbour too. */
  linksOf(id: VectorId): Neighbour[][] {
    if (this.graph === undefined) return [];
    const { links } = this.graph;
    const slot = this.slotOf(id);
    return Array.from({ length: links.level(slot) + 1 }, (_, layer) => {
      const lengths = links.lengths(slot, layer);
      return Array.from(links.targets(slot, layer), (other, at) => ({ id: this.idAt(other), distance: lengths[at] }));
    });
  }

  /** @param ef How many candidates its links are chosen from. */
  add(vector: Vector, ef = DEFAULT_BUILD_EF): VectorId {
    const slot = this.points.push(vector);
    this.graph?.insert(slot, Math.max(ef, this.graph.links.m));
    return this.assignId(slot);
  }

  remove(id: VectorId): void {
    const slot = this.slotOf(id);
    this.graph?.remove(slot);
    this.points.replaceWithLast(slot);
    this.slotsById.set(this.idAt(this.size - 1), 0, slot);
    this.idsBySlot.replaceWithLast(slot);
    this.slotsById.set(id, 0, this.spareId);
    this.spareId = id;
    if (this.size === 0) [this.slotsById, this.spareId] = [new Rows(1), NONE];
  }

  /** Up to `count` vectors, nearest first. */
  nearest(query: Vector, count: number, options: SearchOptions = {}): Neighbour[] {
    if (count < 1) return [];
    const { ef = DEFAULT_SEARCH_EF, maxSteps } = options;
    const breadth = Math.max(count, ef);
    const accepts = this.bySlot(options.accepts);
    this.points.aim(query);
    const found = this.graphFor(breadth, options)?.search({ breadth, accepts, maxSteps });
    // A walk that ran out of nodes may have been on an island, which a dump can have and removals can leave.
    const isEnough =
      found !== undefined && (found.length >= count || (accepts !== undefined && maxSteps !== undefined));
    return this.named(isEnough ? found.slice(0, count) : this.scan(count, Infinity, accepts));
  }

  /** The vectors at `radius` or nearer, nearest first. */
  within(query: Vector, radius: number, options: SearchOptions = {}): Neighbour[] {
    const accepts = this.bySlot(options.accepts);
    this.points.aim(query);
    // Ever broader walks, until the range holds under half of what one keeps.
    for (let breadth = Math.max(1, options.ef ?? DEFAULT_SEARCH_EF); ; breadth *= 4) {
      const found = this.graphFor(breadth, options)?.search({ breadth });
      if (found === undefined || found.length < breadth) return this.named(this.scan(Infinity, radius, accepts));
      const inRange = found.filter(({ distance }) => distance <= radius);
      if (inRange.length < breadth / 2) return this.named(inRange.filter(({ slot }) => accepts?.(slot) ?? true));
    }
  }

  /** A copy that shares every page until one of the two changes it. */
  clone(): VectorIndex {
    const copy = new VectorIndex(this.space, this.m);
    copy.points.copyFrom(this.points);
    if (this.graph !== undefined) copy.graph?.copyFrom(this.graph);
    copy.idsBySlot.copyFrom(this.idsBySlot);
    copy.slotsById.copyFrom(this.slotsById);
    copy.spareId = this.spareId;
    return copy;
  }

  /** Adds a vector from a dump, as a node of the layers up to `level` (at most MAX_LEVEL) that has no links yet. */
  restore(vector: Vector, level: number): VectorId {
    if (!(level >= 0 && level <= MAX_LEVEL)) throw new RangeError('level out of range');
    const slot = this.points.push(vector);
    this.graph?.place(slot, level);
    return this.assignId(slot);
  }

  /**
   * Gives a node its saved links in one of its layers, once every node is restored. A link is made at both ends,
   * whichever names it, unless one of them is full: Redis lets a few nodes exceed the limit.
   *
   * @returns False if the list is damaged: it names the node itself, or one that isn't in the layer.
   */
  restoreLinks(id: VectorId, layer: number, neighbours: Iterable<VectorId>): boolean {
    if (this.graph === undefined) return false;
    const { links } = this.graph;
    const slot = this.slotOf(id);
    if (layer > links.level(slot)) return false;
    const linked = new Set(links.targets(slot, layer));
    this.points.aimAt(slot);
    for (const neighbour of neighbours) {
      if (neighbour === id || !this.has(neighbour)) return false;
      const other = this.slotOf(neighbour);
      if (layer > links.level(other)) return false;
      if (linked.has(other) || !links.hasRoom(slot, layer) || !links.hasRoom(other, layer)) continue;
      links.connect(slot, other, layer, this.points.distanceTo(other));
      linked.add(other);
    }
    return true;
  }

  has(id: VectorId): boolean {
    if (!(id >= 0 && id < this.slotsById.count)) return false;
    const slot = this.slotsById.get(id, 0);
    return slot >= 0 && slot < this.size && this.idAt(slot) === id;
  }

  private slotOf(id: VectorId): number {
    if (!this.has(id)) throw new RangeError(`no vector has the id ${id}`);
    return this.slotsById.get(id, 0);
  }

  private assignId(slot: number): VectorId {
    const id = this.spareId === NONE ? this.slotsById.push() : this.spareId;
    if (id === this.spareId) this.spareId = this.slotsById.get(id, 0);
    this.slotsById.set(id, 0, slot);
    this.idsBySlot.set(this.idsBySlot.push(), 0, id);
    return id;
  }

  /** The graph, if a walk of this breadth is allowed and would beat a scan. */
  private graphFor(breadth: number, { exact }: SearchOptions): Graph | undefined {
    return exact || this.size <= SCAN_FACTOR * breadth ? undefined : this.graph;
  }

  private scan(count: number, radius: number, accepts?: (slot: number) => boolean): Candidate[] {
    const { size } = this;
    const kept = new SlotHeap();
    for (let slot = 0; slot < size; slot++) {
      const distance = this.points.distanceTo(slot);
      if (distance > radius || (kept.size === count && distance >= kept.topKey)) continue;
      if (accepts === undefined || accepts(slot)) kept.offer(slot, distance, count);
    }
    return kept.drain();
  }

  private bySlot(accepts: SearchOptions['accepts']): ((slot: number) => boolean) | undefined {
    return accepts && ((slot) => accepts(this.idAt(slot)));
  }

  /** Equal distances come in order of id. */
  private named(candidates: readonly Candidate[]): Neighbour[] {
    const neighbours = candidates.map(({ slot, distance }) => ({ id: this.idAt(slot), distance }));
    return neighbours.sort((a, b) => a.distance - b.distance || a.id - b.id);
  }
}

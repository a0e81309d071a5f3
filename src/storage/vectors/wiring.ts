/*
 * Chooses the links of a node that joins a layer, and mends the hole that one leaves.
 *
 * A new node takes its nearest candidates, but passes over any that is as near to one already taken, so its links point
 * in many directions (Malkov and Yashunin, 2016). Where the paper lets a full node forget a neighbour, here both ends
 * lose the link, which could cut the graph. So the link to go is, if possible, the longest side of a triangle: its ends
 * stay connected by two shorter links. Stored lengths find it without touching a vector. Failing that, it
 * is the longest whose ends have some short way round. A bridge between two clusters has none, and stays.
 */

import { once } from '../../support/once';
import { DEGREE, type Links, NONE, TARGETS } from './links';
import type { Points } from './points';
import type { Candidate } from './slot-heap';
import { SlotSet } from './slot-set';

/** Mending measures every pair of neighbours, so those of a node with very many are mended in groups of this size. */
const MAX_MENDED = 64;

const scratchSet = once(() => new SlotSet());

export class Wiring {
  constructor(
    private readonly points: Points,
    private readonly links: Links,
    private readonly layer: number,
  ) {}

  /** Links a new node to some of the candidates, which come nearest first. */
  attach(slot: number, candidates: readonly Candidate[]): void {
    const { links, layer } = this;
    const taken: number[] = [];
    const passedOver: Candidate[] = [];
    for (const candidate of candidates) {
      if (taken.length === links.m) break;
      if (this.isCovered(candidate, taken) || !this.makeRoom(candidate)) passedOver.push(candidate);
      else {
        links.connect(slot, candidate.slot, layer, candidate.distance);
        taken.push(candidate.slot);
      }
    }
    if (taken.length === 0) this.splice(slot, candidates[0]);
    for (const { slot: other, distance } of passedOver) {
      if (links.degree(slot, layer) >= links.m / 2) break;
      if (links.hasRoom(other, layer) && !this.areLinked(slot, other)) links.connect(slot, other, layer, distance);
    }
  }

  /** Takes away a node's links, and joins its neighbours to each other instead. */
  detach(slot: number): void {
    const neighbours = this.links.targets(slot, this.layer).slice();
    for (const other of neighbours) this.links.disconnect(slot, other, this.layer);
    // Each group shares a member with the next, which connects them.
    for (let at = 0; at + 1 < neighbours.length; at += MAX_MENDED - 1)
      this.mend(neighbours.subarray(at, at + MAX_MENDED));
  }

  private isCovered({ slot, distance }: Candidate, taken: readonly number[]): boolean {
    this.points.aimAt(slot);
    return taken.some((other) => this.points.distanceTo(other) <= distance);
  }

  /** Good until the next call. */
  private setOf(slots: Int32Array): SlotSet {
    const set = scratchSet();
    set.clear(this.points.rows.count);
    for (let at = 0; at < slots.length; at++) set.add(slots[at]);
    return set;
  }

  private areLinked(a: number, b: number): boolean {
    return this.links.targets(a, this.layer).includes(b);
  }

  /** Whether a node has, or was given, room for a link of the candidate's length. */
  private makeRoom({ slot, distance }: Candidate): boolean {
    const { links, layer } = this;
    if (links.hasRoom(slot, layer)) return true;
    let dropped = this.redundantNeighbour(slot);
    if (dropped === NONE) dropped = this.farNeighbour(slot, distance);
    if (dropped !== NONE) links.disconnect(slot, dropped, layer);
    return dropped !== NONE;
  }

  /** The farthest neighbour that is also two links away, neither of them longer. */
  private redundantNeighbour(slot: number): number {
    const { links, layer } = this;
    const [targets, lengths] = [links.targets(slot, layer), links.lengths(slot, layer)];
    const neighbours = this.setOf(targets);
    const table = links.table(layer);
    let [far, longest] = [NONE, -Infinity];
    for (let at = 0; at < targets.length; at++) {
      const length = lengths[at];
      if (length <= longest) continue;
      const row = links.row(targets[at], layer);
      const { words, floats } = table.read(row);
      const start = table.start(row);
      for (let link = start + TARGETS, end = link + words[start + DEGREE]; link < end; link++) {
        if (!neighbours.has(words[link]) || floats[link + links.limit(layer)] > length) continue;
        if (lengths[targets.indexOf(words[link])] > length) continue;
        [far, longest] = [targets[at], length];
        break;
      }
    }
    return far;
  }

  /** The farthest neighbour past a distance that has links to spare, and another way to the node. */
  private farNeighbour(slot: number, distance: number): number {
    const { links, layer } = this;
    const [targets, lengths] = [links.targets(slot, layer), links.lengths(slot, layer)];
    const neighbours = this.setOf(targets);
    let [far, longest] = [NONE, distance];
    for (let at = 0; at < targets.length; at++) {
      if (lengths[at] <= longest || links.degree(targets[at], layer) <= links.limit(layer) / 2) continue;
      if (this.hasDetour(targets[at], slot, neighbours)) [far, longest] = [targets[at], lengths[at]];
    }
    return far;
  }

  /** Whether two linked nodes are also joined by a path of two or three links. */
  private hasDetour(from: number, to: number, neighboursOfTo: SlotSet): boolean {
    const { links, layer } = this;
    for (const first of links.targets(from, layer)) {
      if (first === to) continue;
      if (neighboursOfTo.has(first)) return true;
      for (const second of links.targets(first, layer)) if (second !== from && neighboursOfTo.has(second)) return true;
    }
    return false;
  }

  /** Puts a node that nobody had room for in the middle of one of a full node's links. */
  private splice(slot: number, nearest: Candidate): void {
    const { points, links, layer } = this;
    const [other] = links.targets(nearest.slot, layer);
    links.disconnect(nearest.slot, other, layer);
    links.connect(slot, nearest.slot, layer, nearest.distance);
    points.aimAt(slot);
    links.connect(slot, other, layer, points.distanceTo(other));
  }

  /** Shortest first, adds the links that connect the group again, and then those that pair off members still owed one. */
  private mend(group: Int32Array): void {
    const { points, links, layer } = this;
    const islands = Array.from(group, (_, member) => member);
    const join = (a: number, b: number): void => {
      const [from, to] = [islands[a], islands[b]];
      if (from !== to) for (let at = 0; at < islands.length; at++) if (islands[at] === from) islands[at] = to;
    };
    const pairs: { a: number; b: number; distance: number }[] = [];
    for (let a = 1; a < group.length; a++) {
      const linked = this.setOf(links.targets(group[a], layer));
      points.aimAt(group[a]);
      for (let b = 0; b < a; b++) {
        if (linked.has(group[b])) join(a, b);
        else pairs.push({ a, b, distance: points.distanceTo(group[b]) });
      }
    }
    pairs.sort((x, y) => x.distance - y.distance);

    const isOwed = islands.map(() => true);
    const connect = (a: number, b: number, distance: number): void => {
      links.connect(group[a], group[b], layer, distance);
      isOwed[a] = isOwed[b] = false;
      join(a, b);
    };
    const hasRoom = (member: number): boolean => links.hasRoom(group[member], layer);
    const isStuck = islands.map(() => false);
    const findsRoom = (member: number): boolean => {
      isStuck[member] ||= !this.makeRoom({ slot: group[member], distance: -Infinity });
      return !isStuck[member];
    };
    for (const { a, b, distance } of pairs) {
      if (islands[a] !== islands[b] && findsRoom(a) && findsRoom(b)) connect(a, b, distance);
    }
    for (const { a, b, distance } of pairs) {
      if (isOwed[a] && isOwed[b] && hasRoom(a) && hasRoom(b)) connect(a, b, distance);
    }
  }
}

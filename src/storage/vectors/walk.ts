/** The best-first search of one layer of the graph. Its working memory is shared by every index. */

import { once } from '../../support/once';
import { DEGREE, type Links, TARGETS } from './links';
import type { Points } from './points';
import { type Candidate, SlotHeap } from './slot-heap';

export interface Walk {
  readonly layer: number;
  /** How many of the nearest to keep. The walk ends when no node on its frontier is nearer than all of them. */
  readonly breadth: number;
  /** Other nodes are walked through, but not kept. */
  readonly accepts?: (slot: number) => boolean;
  /** The most nodes to go on from. */
  readonly maxSteps?: number;
}

/** A set of slots that empties in O(1): a slot is in it if it bears the current mark. */
class Visited {
  private marks = new Uint16Array(0);
  private mark = 0;

  clear(slots: number): void {
    if (slots > this.marks.length || this.mark === 0xffff) {
      this.marks = new Uint16Array(2 * slots);
      this.mark = 0;
    }
    this.mark++;
  }

  /** Whether the slot is new. */
  add(slot: number): boolean {
    if (this.marks[slot] === this.mark) return false;
    this.marks[slot] = this.mark;
    return true;
  }
}

const workspace = once(() => ({ visited: new Visited(), frontier: new SlotHeap(), kept: new SlotHeap() }));

/** The nearest nodes to what `points` is aimed at that can be found from `from`, nearest first. */
export function walk(points: Points, links: Links, from: Candidate, plan: Walk): Candidate[] {
  const { layer, breadth, accepts, maxSteps = Infinity } = plan;
  const { visited, frontier, kept } = workspace();
  const table = links.table(layer);
  frontier.size = kept.size = 0;
  visited.clear(points.rows.count);
  visited.add(from.slot);
  // The frontier's keys are negated, to put the nearest on top.
  frontier.push(from.slot, -from.distance);
  if (accepts === undefined || accepts(from.slot)) kept.push(from.slot, from.distance);

  for (let steps = 0; frontier.size > 0 && steps < maxSteps; steps++) {
    if (kept.size === breadth && -frontier.topKey > kept.topKey) break;
    const row = links.row(frontier.pop(), layer);
    const { words } = table.read(row);
    const start = table.start(row);
    for (let at = start + TARGETS, end = at + words[start + DEGREE]; at < end; at++) {
      const slot = words[at];
      if (!visited.add(slot)) continue;
      const distance = points.distanceTo(slot);
      if (kept.size === breadth && distance >= kept.topKey) continue;
      frontier.push(slot, -distance);
      if (accepts === undefined || accepts(slot)) kept.offer(slot, distance, breadth);
    }
  }
  return kept.drain();
}

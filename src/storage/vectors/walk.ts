/** The best-first search of one layer of the graph. Its working memory is shared by every index. */

import { once } from '../../support/once';
import { DEGREE, type Links, MAX_M, TARGETS } from './links';
import type { Points } from './points';
import { type Candidate, SlotHeap } from './slot-heap';
import { SlotSet } from './slot-set';

export interface Walk {
  readonly layer: number;
  /** How many of the nearest to keep. The walk ends when no node on its frontier is nearer than all of them. */
  readonly breadth: number;
  /** Other nodes are walked through, but not kept. */
  readonly accepts?: (slot: number) => boolean;
  /** The most nodes to go on from. */
  readonly maxSteps?: number;
}

const workspace = once(() => ({
  visited: new SlotSet(),
  frontier: new SlotHeap(),
  kept: new SlotHeap(),
  unseen: new Int32Array(2 * MAX_M),
}));

/** The nearest nodes to what `points` is aimed at that can be found from `from`, nearest first. */
export function walk(points: Points, links: Links, from: Candidate, plan: Walk): Candidate[] {
  const { layer, breadth, accepts, maxSteps = Infinity } = plan;
  const { visited, frontier, kept, unseen } = workspace();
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
    let count = 0;
    for (let at = start + TARGETS, end = at + words[start + DEGREE]; at < end; at++) {
      if (visited.add(words[at])) unseen[count++] = words[at];
    }
    for (let at = 0; at < count; at++) points.warm(unseen[at]);
    for (let at = 0; at < count; at++) {
      const slot = unseen[at];
      const distance = points.distanceTo(slot);
      if (kept.size === breadth && distance >= kept.topKey) continue;
      frontier.push(slot, -distance);
      if (accepts === undefined || accepts(slot)) kept.offer(slot, distance, breadth);
    }
  }
  return kept.drain();
}

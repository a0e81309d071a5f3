/* How close together the words of a match are. */

import type { Evidence } from '../matching/matcher';

type Positions = readonly number[];

/** Whether there is a word of each part with at most `slop` others among them. A negative slop allows any number. */
export function withinSlop(parts: readonly Evidence[], slop: number, isInOrder: boolean): boolean {
  const lists = positionLists(parts);
  if (parts.length < 2 || lists.length === 0) return true;
  const limit = slop < 0 ? Infinity : slop;
  return isInOrder ? isWithinInOrder(lists, limit) : isWithinInAnyOrder(lists, limit);
}

/** What TFIDF and BM25 divide by: the root of the summed squares of the least distances between neighbouring parts. */
export function spreadOf(evidence: Evidence): number {
  if (!('parts' in evidence) || evidence.parts.length < 2) return 1;
  const lists = positionLists(evidence.parts);
  let sum = 0;
  for (let at = 1; at < lists.length; at++) sum += leastDistance(lists[at - 1], lists[at]) ** 2;
  return sum > 0 ? Math.floor(Math.sqrt(sum)) : evidence.parts.length - 1;
}

/** Parts without positions, such as tags and ranges, are left out. */
function positionLists(parts: readonly Evidence[]): Positions[] {
  return parts.map(positionsOf).filter((positions) => positions.length > 0);
}

function positionsOf(evidence: Evidence): Positions {
  if (evidence.kind === 'term') return evidence.positions();
  if (!('parts' in evidence)) return [];
  const lists = positionLists(evidence.parts);
  return lists.length === 1 ? lists[0] : lists.flat().sort((a, b) => a - b);
}

function isWithinInOrder(lists: readonly Positions[], slop: number): boolean {
  const cursors = lists.map(() => 0);
  for (const first of lists[0]) {
    let last = first;
    let between = 0;
    for (let part = 1; part < lists.length && between <= slop; part++) {
      const list = lists[part];
      while (cursors[part] < list.length && list[cursors[part]] < last) cursors[part]++;
      if (cursors[part] === list.length) return false;
      between += list[cursors[part]] - last - 1;
      last = list[cursors[part]];
    }
    if (between <= slop) return true;
  }
  return false;
}

/**
 * Slides a window over the lists, by always moving on the one that is furthest behind. As in Redis, the window must
 * hold two words, so one word beside a range or a tag is never within a slop.
 */
function isWithinInAnyOrder(lists: readonly Positions[], slop: number): boolean {
  const cursors = lists.map(() => 0);
  let latest = lists.reduce((most, list) => Math.max(most, list[0]), 0);
  for (;;) {
    let behind = 0;
    for (let part = 1; part < lists.length; part++) {
      if (lists[part][cursors[part]] < lists[behind][cursors[behind]]) behind = part;
    }
    const earliest = lists[behind][cursors[behind]];
    if (earliest !== latest && latest - earliest - (lists.length - 1) <= slop) return true;
    if (++cursors[behind] === lists[behind].length) return false;
    latest = Math.max(latest, lists[behind][cursors[behind]]);
  }
}

/** It stops at the first pair that are neighbours. */
function leastDistance(a: Positions, b: Positions): number {
  let least = Infinity;
  for (let inA = 0, inB = 0; least > 1 && inA < a.length && inB < b.length; ) {
    least = Math.min(least, Math.abs(a[inA] - b[inB]));
    if (b[inB] > a[inA]) inA++;
    else inB++;
  }
  return least;
}

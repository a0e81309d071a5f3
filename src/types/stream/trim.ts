import type { StreamId } from './id';
import type { StreamNode } from './node';
import type { Stream } from './stream';

export interface Trim {
  /** The most entries to keep, or the least id. */
  readonly threshold: number | StreamId;
  /** Stop at the first node that has to stay, rather than trim within it. */
  readonly approximate: boolean;
  /** Stop at the node that would bring the number removed above this. */
  readonly limit: number;
}

/** Removes the oldest entries, a whole node at a time where it can. */
export function trim(stream: Stream, { threshold, approximate, limit }: Trim): void {
  const leastSize = stream.size - limit;
  for (let node = stream.nodes.first; node !== undefined; node = stream.nodes.first) {
    if (stream.size - node.live < leastSize) return;
    if (isAllSurplus(stream, node, threshold)) {
      stream.dropNode(node);
      continue;
    }
    if (approximate) return;
    while (node.live > 0 && isSurplus(stream, node, node.head, threshold)) stream.dropEntry(node, node.head);
    return;
  }
}

/** Like `trim`, but offers each entry to `remove`, which deletes it or not, and returns false to stop. */
export function trimEach(stream: Stream, options: Trim, remove: (id: StreamId) => boolean): void {
  const { threshold, approximate, limit } = options;
  const leastSize = stream.size - limit;
  for (let node = stream.nodes.first; node !== undefined; node = stream.nodes.after(node.id)) {
    if (stream.size - node.live < leastSize || (approximate && !isAllSurplus(stream, node, threshold))) return;
    for (let index = node.head; index < node.length; index++) {
      if (!node.isLive(index)) continue;
      if (!isSurplus(stream, node, index, threshold) || !remove(node.idAt(index))) return;
    }
  }
}

function isSurplus(stream: Stream, node: StreamNode, index: number, threshold: Trim['threshold']): boolean {
  return typeof threshold === 'number' ? stream.size > threshold : node.idAt(index).isBefore(threshold);
}

function isAllSurplus(stream: Stream, node: StreamNode, threshold: Trim['threshold']): boolean {
  if (typeof threshold === 'number') return stream.size - node.live >= threshold;
  return node.idAt(node.length - 1).isBefore(threshold);
}

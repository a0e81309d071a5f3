import type { StreamId } from './id';
import { IdList } from './id-list';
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
  if (typeof threshold === 'number' && stream.size <= threshold) return;
  const leastSize = stream.size - limit;
  for (let node = stream.node(0); node !== undefined; node = stream.node(0)) {
    if (stream.size - node.live < leastSize) return;
    if (isAllSurplus(stream, node, threshold)) {
      stream.drop(node, node.head, node.live);
      continue;
    }
    const surplus = approximate ? 0 : countSurplus(stream, node, threshold);
    if (surplus > 0) stream.drop(node, node.head, surplus);
    return;
  }
}

/** Like `trim`, but offers each entry to `remove`, which deletes it or not, and returns false to stop. Only the limit is approximate. */
export function trimEach(stream: Stream, { threshold, limit }: Trim, remove: (id: StreamId) => boolean): void {
  const leastSize = stream.size - limit;
  for (let nodesLeft = stream.nodeCount; nodesLeft > 0; nodesLeft--) {
    const node = stream.node(stream.nodeCount - nodesLeft) as StreamNode;
    if (stream.size - node.live < leastSize) return;
    const ids = new IdList();
    for (let at = node.head; at < node.end; at = node.next(at)) ids.push(node.idAt(at));
    for (const id of ids) {
      const isSurplus = typeof threshold === 'number' ? stream.size > threshold : id.isBefore(threshold);
      if (!isSurplus || !remove(id)) return;
    }
  }
}

function countSurplus(stream: Stream, node: StreamNode, threshold: Trim['threshold']): number {
  if (typeof threshold === 'number') return stream.size - threshold;
  let count = 0;
  for (let at = node.head; at < node.end && node.idAt(at).isBefore(threshold); at = node.next(at)) count++;
  return count;
}

function isAllSurplus(stream: Stream, node: StreamNode, threshold: Trim['threshold']): boolean {
  return typeof threshold === 'number' ? stream.size - node.live >= threshold : node.lastId.isBefore(threshold);
}

/** The hits of Belady's rule, which inserts on every miss and evicts the key whose next use is furthest away. */
export function optimalHits(trace: Int32Array, capacity: number): number {
  const nextUse = new Int32Array(trace.length);
  const seenAt = new Map<number, number>();
  for (let at = trace.length - 1; at >= 0; at--) {
    nextUse[at] = seenAt.get(trace[at]) ?? trace.length;
    seenAt.set(trace[at], at);
  }
  // Each key held is known by the time of its next use, and those times are kept in descending order.
  const held: number[] = [];
  let hits = 0;
  for (let at = 0; at < trace.length; at++) {
    if (held.at(-1) === at) {
      hits++;
      held.pop();
    } else if (held.length === capacity) {
      held.shift();
    }
    held.splice(positionFor(held, nextUse[at]), 0, nextUse[at]);
  }
  return hits;
}

function positionFor(descending: readonly number[], value: number): number {
  let low = 0;
  for (let high = descending.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (descending[middle] > value) low = middle + 1;
    else high = middle;
  }
  return low;
}

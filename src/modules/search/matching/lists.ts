/* Matchers over documents that are already known. */

import { BY_VALUE, type DocumentId, END, type Evidence, type Matcher } from './matcher';

const NO_IDS = new Int32Array(0);

export function nothing(): Matcher {
  return listOf(NO_IDS);
}

/** @param ids Rising. Only the first `count` are read. */
export function listOf(ids: Int32Array, evidence: Evidence = BY_VALUE, count = ids.length): Matcher {
  return new ListMatcher(ids, count, evidence);
}

/** The first position from `from` that holds `target` or more, or else `end`. A near one is found in few steps. */
export function gallop(ids: Int32Array, from: number, end: number, target: DocumentId): number {
  let low = from;
  let high = from;
  for (let step = 1; high < end && ids[high] < target; step *= 2) {
    low = high + 1;
    high += step;
  }
  if (high > end) high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ids[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

class ListMatcher implements Matcher {
  id = 0;
  private next = 0;

  constructor(
    private readonly ids: Int32Array,
    readonly estimate: number,
    private readonly reason: Evidence,
  ) {}

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    const { ids, next } = this;
    const at = next < this.estimate && ids[next] >= target ? next : gallop(ids, next, this.estimate, target);
    this.next = at + 1;
    this.id = at < this.estimate ? ids[at] : END;
    return this.id;
  }

  evidence(): Evidence {
    return this.reason;
  }
}

import type { Named } from './expansion';

const MIN_RECENT = 64;

/**
 * Terms or tags, in byte order. Only a query needs the order, so new ones wait in a second list, which joins the first
 * once searching both costs more than that does.
 */
export class InByteOrder<T extends Named> {
  private settled: T[] = [];
  private recent: T[] = [];
  private isRecentSorted = true;

  add(term: T): void {
    this.recent.push(term);
    this.isRecentSorted = false;
  }

  keepOnly(isKept: (term: T) => boolean): void {
    this.settled = this.settled.filter(isKept);
    this.recent = this.recent.filter(isKept);
  }

  /** The first `limit` terms that `search` finds. It is given sorted lists, and must keep their order. */
  select(search: (sorted: readonly T[]) => Iterable<T>, limit: number): T[] {
    this.sort();
    const found: T[] = [];
    for (const list of [this.settled, this.recent]) {
      const most = found.length + limit;
      for (const term of search(list)) if (found.push(term) >= most) break;
    }
    return found.sort(inByteOrder).slice(0, limit);
  }

  private sort(): void {
    if (this.isRecentSorted) return;
    this.isRecentSorted = true;
    this.recent.sort(inByteOrder);
    if (this.recent.length < MIN_RECENT + Math.sqrt(this.settled.length)) return;
    // V8's sort finds the two runs, and merges them.
    this.settled = this.settled.concat(this.recent).sort(inByteOrder);
    this.recent = [];
  }
}

function inByteOrder(a: Named, b: Named): number {
  return a.text < b.text ? -1 : 1;
}

import { Heap } from '../../../support/heap';
import type { DocumentId, Evidence } from '../matching/matcher';

export type SortKey = string | number | undefined;

export interface Hit {
  readonly id: DocumentId;
  readonly score: number;
  readonly key: SortKey;
  /** Kept only for EXPLAINSCORE, HIGHLIGHT and SUMMARIZE. */
  readonly evidence: Evidence | undefined;
}

/** Whether a document with this key comes before `hit`. It takes no Hit itself, since most never become one. */
export type Order = (id: DocumentId, key: SortKey, hit: Hit) => boolean;

/** The key is the score. */
export const BY_SCORE: Order = (id, key, hit) => outscores(id, key as number, hit);

/** Of equals the one indexed first wins, and NaN equals everything. */
function outscores(id: DocumentId, score: number, hit: Hit): boolean {
  return score > hit.score || (id < hit.id && !(score < hit.score));
}

/** Documents without a key come last either way. DESC reverses ties too. */
export const ASCENDING: Order = (id, key, hit) => {
  if (key === hit.key) return id < hit.id;
  return key !== undefined && (hit.key === undefined || key < hit.key);
};

export const DESCENDING: Order = (id, key, hit) => {
  if (key === hit.key) return id > hit.id;
  return key !== undefined && (hit.key === undefined || key > hit.key);
};

/** The first `capacity` hits in some order, out of any number. The last of them tops a heap, ready to be displaced. */
export class Ranking {
  private readonly heap: Heap<Hit>;
  private size = 0;
  /** The hit to beat, once it is full. */
  private last: Hit | undefined = undefined;

  /** @param capacity One or more. */
  constructor(
    private readonly capacity: number,
    private readonly precedes: Order,
  ) {
    this.heap = new Heap((a, b) => precedes(b.id, b.key, a));
  }

  admits(id: DocumentId, key: SortKey): boolean {
    return this.last === undefined || this.precedes(id, key, this.last);
  }

  /** For a hit that it `admits`. */
  add(hit: Hit): void {
    if (this.size === this.capacity) this.heap.removeAt(0);
    else this.size++;
    this.heap.push(hit);
    if (this.size === this.capacity) this.last = this.heap.first;
  }

  /** `admits` for a ranking by score, which most matches fail. A direct call keeps the score off the heap. */
  admitsScore(id: DocumentId, score: number): boolean {
    return this.last === undefined || outscores(id, score, this.last);
  }

  /** Empties it, and gives the hits in order but for the first `skipped`. */
  take(skipped: number): Hit[] {
    const hits: Hit[] = [];
    for (; this.size > skipped; this.size--) {
      hits.push(this.heap.first as Hit);
      this.heap.removeAt(0);
    }
    return hits.reverse();
  }
}

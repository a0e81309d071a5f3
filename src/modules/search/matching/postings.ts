import { listOf } from './lists';
import type { DocumentId, Evidence, Matcher, Renumbering } from './matcher';

/** V8 keeps a typed array of up to 64 bytes on its heap, where it is far cheaper to make. */
const FIRST_CAPACITY = 4;
/** About what this object and its array's own take. */
const OVERHEAD = 200;

/** The documents that have something in common, in rising order. */
export class Postings {
  count = 0;
  private ids = new Int32Array(FIRST_CAPACITY);

  get bytes(): number {
    return OVERHEAD + this.ids.byteLength;
  }

  /** Adding the latest document again changes nothing. */
  add(id: DocumentId): void {
    if (this.count > 0 && this.ids[this.count - 1] === id) return;
    if (this.count === this.ids.length) this.ids = resized(this.ids, 2 * this.count);
    this.ids[this.count++] = id;
  }

  renumber(renumbering: Renumbering): void {
    const { ids, count } = this;
    this.count = 0;
    for (let at = 0; at < count; at++) if (renumbering[ids[at]] > 0) ids[this.count++] = renumbering[ids[at]];
    if (ids.length > 4 * this.count) this.ids = ids.slice(0, Math.max(FIRST_CAPACITY, this.count));
  }

  some(test: (id: DocumentId) => boolean): boolean {
    // The latest are the likeliest to be alive.
    for (let at = this.count - 1; at >= 0; at--) if (test(this.ids[at])) return true;
    return false;
  }

  match(evidence: Evidence): Matcher {
    return listOf(this.ids, evidence, this.count);
  }
}

export function resized(ids: Int32Array, capacity: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(capacity);
  larger.set(ids);
  return larger;
}

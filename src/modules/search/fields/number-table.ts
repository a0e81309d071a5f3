/*
 * Numbers by document, for searches by range.
 *
 * Each number is a row, and rows are kept in the order they came, which is that of their documents. Leaves divide the
 * rows by value, and a leaf is unsorted inside, so adding a row is a binary search and an append.
 *
 * A search has three ways to its documents. A narrow range gathers its leaves' rows and sorts them. A broad one reads
 * all the rows in order, since most of them match. And one that only confirms another matcher's documents looks up
 * their rows, at a cost that doesn't depend on the range.
 */

import type { Renumbering } from '../index/contents';
import { gallop, listOf } from '../matching/lists';
import { BY_VALUE, type DocumentId, END, type Evidence, type Matcher } from '../matching/matcher';
import { resized } from '../matching/postings';

const FIRST_CAPACITY = 8;
const LEAF_ROWS = 128;
const LEAF_OVERHEAD = 100;
/** A range is broad if it may hold one row in this many. */
const BROAD_SHARE = 16;
/** A range of more leaves is taken for broad without counting their rows. */
const MAX_COUNTED_LEAVES = 1024;

/** Both ends are included. */
export type Span = readonly [min: number, max: number];

interface Leaf {
  min: number;
  max: number;
  readonly rows: number[];
}

export class NumberTable {
  count = 0;
  ids = new Int32Array(FIRST_CAPACITY);
  values = new Float64Array(FIRST_CAPACITY);
  /** They never overlap. Only one whose values are all the same grows past LEAF_ROWS. */
  private leaves: Leaf[] = [];

  get bytes(): number {
    return this.ids.byteLength + this.values.byteLength + 10 * this.count + LEAF_OVERHEAD * this.leaves.length;
  }

  add(id: DocumentId, value: number): void {
    if (Number.isNaN(value)) return;
    if (this.count === this.ids.length) this.grow();
    const row = this.count++;
    this.ids[row] = id;
    this.values[row] = value;
    const at = this.leafFor(value);
    const leaf = this.leaves[at];
    leaf.rows.push(row);
    if (value < leaf.min) leaf.min = value;
    if (value > leaf.max) leaf.max = value;
    if (leaf.rows.length > LEAF_ROWS && leaf.min < leaf.max) this.split(at);
  }

  renumber(renumbering: Renumbering): void {
    const { ids, values, count } = this;
    const movedTo = new Int32Array(count).fill(-1);
    this.count = 0;
    for (let row = 0; row < count; row++) {
      if (!(renumbering[ids[row]] > 0)) continue;
      movedTo[row] = this.count;
      values[this.count] = values[row];
      ids[this.count++] = renumbering[ids[row]];
    }
    const capacity = Math.max(FIRST_CAPACITY, 2 * this.count);
    if (capacity < ids.length) [this.ids, this.values] = [ids.slice(0, capacity), values.slice(0, capacity)];
    const groups: number[][] = [];
    for (const leaf of this.leaves) {
      const rows = leaf.rows.map((row) => movedTo[row]).filter((row) => row >= 0);
      const last = groups.at(-1);
      if (last !== undefined && last.length + rows.length <= LEAF_ROWS) last.push(...rows);
      else if (rows.length > 0) groups.push(rows);
    }
    this.leaves = groups.map((rows) => this.leafOf(rows));
  }

  /** The documents with a value that is in one of the spans, and that `refine` accepts. */
  match(spans: readonly Span[], refine?: (value: number) => boolean): Matcher {
    return new RangeMatcher(this, spans, refine);
  }

  /** At most how many rows are in a span. */
  estimate([min, max]: Span): number {
    const { leaves } = this;
    const first = this.firstReaching(min);
    if (leaves[first + MAX_COUNTED_LEAVES]?.min <= max) return this.count;
    let total = 0;
    for (let at = first; at < leaves.length && leaves[at].min <= max; at++) total += leaves[at].rows.length;
    return total;
  }

  /** Calls `visit` for each row in a span, in no order. */
  forEachIn([min, max]: Span, visit: (id: DocumentId, value: number) => void): void {
    const { leaves, ids, values } = this;
    for (let at = this.firstReaching(min); at < leaves.length && leaves[at].min <= max; at++) {
      for (const row of leaves[at].rows) if (values[row] >= min && values[row] <= max) visit(ids[row], values[row]);
    }
  }

  private firstReaching(value: number): number {
    const { leaves } = this;
    let low = 0;
    for (let high = leaves.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (leaves[middle].max < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A value between two leaves joins either, but not one that is past splitting, which would then have to be sorted. */
  private leafFor(value: number): number {
    const { leaves } = this;
    const at = this.firstReaching(value);
    if (at < leaves.length && (leaves[at].min <= value || leaves[at].rows.length <= LEAF_ROWS)) return at;
    if (at > 0 && leaves[at - 1].rows.length <= LEAF_ROWS) return at - 1;
    leaves.splice(at, 0, { min: value, max: value, rows: [] });
    return at;
  }

  private split(at: number): void {
    const { values } = this;
    const { rows, min } = this.leaves[at];
    const sorted = new Float64Array(rows.map((row) => values[row])).sort();
    let middle = sorted.length >> 1;
    while (sorted[middle] === min) middle++;
    const lower = rows.filter((row) => values[row] < sorted[middle]);
    const upper = rows.filter((row) => values[row] >= sorted[middle]);
    this.leaves.splice(at, 1, this.leafOf(lower), this.leafOf(upper));
  }

  private leafOf(rows: number[]): Leaf {
    const leaf = { min: Infinity, max: -Infinity, rows };
    for (const row of rows) {
      leaf.min = Math.min(leaf.min, this.values[row]);
      leaf.max = Math.max(leaf.max, this.values[row]);
    }
    return leaf;
  }

  private grow(): void {
    const { values } = this;
    this.ids = resized(this.ids, 2 * this.count);
    this.values = new Float64Array(2 * this.count);
    this.values.set(values);
  }
}

class RangeMatcher implements Matcher {
  id = 0;
  readonly estimate: number;
  /** The rows before this one are behind it. */
  private row = 0;
  private gathered: Matcher | undefined;

  constructor(
    private readonly table: NumberTable,
    private readonly spans: readonly Span[],
    private readonly refine: ((value: number) => boolean) | undefined,
  ) {
    this.estimate = spans.reduce((total, span) => total + table.estimate(span), 0);
  }

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    if (this.estimate * BROAD_SHARE < this.table.count) {
      this.gathered ??= this.gather();
      this.id = this.gathered.seek(target);
    } else this.id = this.scan(target, END);
    return this.id;
  }

  tryAt(id: DocumentId): boolean {
    if (this.scan(id, id) !== id) return false;
    this.id = id;
    return true;
  }

  evidence(): Evidence {
    return BY_VALUE;
  }

  /** The first match from `first` to `last`, or END. */
  private scan(first: DocumentId, last: DocumentId): DocumentId {
    const { ids, values, count } = this.table;
    let row = gallop(ids, this.row, count, first);
    while (row < count && ids[row] <= last && !this.accepts(values[row])) row++;
    this.row = row;
    return row < count && ids[row] <= last ? ids[row] : END;
  }

  private accepts(value: number): boolean {
    const { spans, refine } = this;
    for (let at = 0; at < spans.length; at++) {
      if (value >= spans[at][0] && value <= spans[at][1]) return refine === undefined || refine(value);
    }
    return false;
  }

  private gather(): Matcher {
    const { refine } = this;
    const ids: DocumentId[] = [];
    for (const span of this.spans) {
      this.table.forEachIn(span, (id, value) => {
        if (refine === undefined || refine(value)) ids.push(id);
      });
    }
    // A document with several values may be there twice, which a seek passes over.
    return listOf(new Int32Array(ids).sort());
  }
}

/*
 * A Redis array: values at any of 2^64 - 1 indexes, with a cursor for the commands that append.
 *
 * Only the filled slots are stored, as records of an index and a value in order of index, so a gap costs nothing. The
 * small form counts as the only page. An element's *rank* is the number of elements before it: a range of indexes
 * becomes a range of ranks in O(log n), and is then counted, visited or removed without regard to its gaps.
 *
 * A cursor other than 0 is one more record, ahead of the rest, so that it is copied and moved with them.
 */
import { FIRST, itemBytes, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { Collection } from '../collection';
import { BEFORE_ALL, createScratch, decodeIndex, encodeIndex, type Index, offset } from './indexes';
import { indexAt, LAYOUT, LargeArray, WIDTH } from './large-array';

/** The value lasts only for the call. Returning true ends the visit. */
export type Visitor = (value: Bytes, index: Index) => unknown;

/** In the flags: the first record is the cursor. */
const HAS_CURSOR = 1;

/** A large array goes back to the small form once it is within both of these. */
const SHRUNK_RECORDS = 16;
const SHRUNK_BYTES = 2048;

const indexScratch = createScratch();
const cursorScratch = createScratch();

/** A value that is given to it must not be a window on the same array. */
export class SparseArray extends Collection<LargeArray> {
  get size(): number {
    return (this.large === undefined ? this.packed.count : this.large.tree.size) - this.cursorRecords;
  }

  get encoding(): string {
    return 'sliced-array';
  }

  /** One more than the greatest index in use. */
  get length(): Index {
    return this.size === 0 ? 0 : offset(this.indexOfRank(this.size - 1), 1);
  }

  /** The index after the one that was last appended to. */
  get cursor(): Index {
    const stored = this.cursorRecords === 0 ? undefined : this.get(BEFORE_ALL);
    return stored === undefined ? 0 : decodeIndex(stored.buffer, stored.start, stored.length);
  }

  set cursor(cursor: Index) {
    if (cursor === 0) this.removeRecords(0, this.cursorRecords);
    else this.set(BEFORE_ALL, encodeIndex(cursor, cursorScratch));
    this.packed.flags = cursor === 0 ? 0 : HAS_CURSOR;
  }

  get(index: Index): Bytes | undefined {
    const page = this.pageFor(index);
    const at = positionFor(page, index);
    return holds(page, at, index) ? page.read(page.next(at)) : undefined;
  }

  /** Returns whether the slot was empty. */
  set(index: Index, value: Bytes): boolean {
    this.makeRoomFor(value);
    const at = positionFor(this.pageFor(index), index);
    const page = this.large?.tree.edit() ?? this.packed;
    const wasEmpty = !holds(page, at, index);
    if (wasEmpty) page.insert(at, encodeIndex(index, indexScratch), value);
    else page.replace(page.next(at), value);
    this.large?.tree.edited(page);
    return wasEmpty;
  }

  /** Empties the slots from `first` to `last`, and returns how many were filled. */
  remove(first: Index, last: Index): number {
    const [from, to] = this.ranksOf(first, last);
    this.removeRecords(from + this.cursorRecords, to + this.cursorRecords);
    return to - from;
  }

  /** The bounds may come in either order. */
  countBetween(start: Index, end: Index): number {
    const [from, to] = start <= end ? this.ranksOf(start, end) : this.ranksOf(end, start);
    return to - from;
  }

  /** How many elements come before an index. */
  rankOf(index: Index): number {
    const page = this.pageFor(index);
    let records = this.pageStart;
    for (let at = FIRST; at < page.length && indexAt(page, at) < index; at = page.skip(at, WIDTH)) records++;
    return records - this.cursorRecords;
  }

  indexOfRank(rank: number): Index {
    const record = rank + this.cursorRecords;
    const page = this.seek(record);
    return indexAt(page, this.positionOf(record, page));
  }

  /** Visits the elements from `start` to `end`, both included: backwards if `end` is the lower. */
  visit(start: Index, end: Index, visitor: Visitor): void {
    if (start <= end) this.visitForwards(...this.ranksOf(start, end), visitor);
    else this.visitBackwards(...this.ranksOf(end, start), visitor);
  }

  forEach(visitor: Visitor): void {
    this.visitForwards(0, this.size, visitor);
  }

  /** `forEach` for a snapshot, which may pause between the steps. */
  *forEachInSteps(visitor: Visitor): Generator<void> {
    for (let rank = 0; rank < this.size; ) {
      const record = rank + this.cursorRecords;
      const leftInPage = this.seek(record).count + this.pageStart - record;
      this.visitForwards(rank, rank + leftInPage, visitor);
      rank += leftInPage;
      yield;
    }
  }

  private ranksOf(first: Index, last: Index): [from: number, to: number] {
    return [this.rankOf(first), this.rankOf(offset(last, 1))];
  }

  private visitForwards(from: number, to: number, visitor: Visitor): void {
    const value = Bytes.empty();
    const end = to + this.cursorRecords;
    for (let record = from + this.cursorRecords; record < end; ) {
      const page = this.seek(record);
      for (let at = this.positionOf(record, page); at < page.length && record < end; at = value.end - page.start) {
        if (visitor(page.read(page.next(at), value), indexAt(page, at)) === true) return;
        record++;
      }
    }
  }

  private visitBackwards(from: number, to: number, visitor: Visitor): void {
    const value = Bytes.empty();
    const positions: number[] = [];
    const first = from + this.cursorRecords;
    for (let record = to + this.cursorRecords - 1; record >= first; ) {
      const page = this.seek(record);
      const { pageStart } = this;
      for (let slot = 0, at = FIRST; slot <= record - pageStart; slot++, at = page.skip(at, WIDTH))
        positions[slot] = at;
      for (; record >= Math.max(first, pageStart); record--) {
        const at = positions[record - pageStart];
        if (visitor(page.read(page.next(at), value), indexAt(page, at)) === true) return;
      }
    }
  }

  private get cursorRecords(): number {
    return this.packed.flags === HAS_CURSOR ? 1 : 0;
  }

  /** This and `seek` make a page the current one, which `pageStart` and `positionOf` refer to. */
  private pageFor(index: Index): Packed {
    return this.large?.pageFor(index) ?? this.packed;
  }

  private seek(record: number): Packed {
    return this.large?.tree.seek(record) ?? this.packed;
  }

  private get pageStart(): number {
    return this.large?.tree.firstRank ?? 0;
  }

  private positionOf(record: number, page: Packed): number {
    return page.skip(FIRST, (record - this.pageStart) * WIDTH);
  }

  private removeRecords(from: number, to: number): void {
    const { large, packed } = this;
    if (from === to) return;
    if (large === undefined) {
      packed.remove(this.positionOf(from, packed), this.positionOf(to, packed), to - from);
    } else {
      large.tree.removeRange(from, to);
      if (large.tree.size <= SHRUNK_RECORDS && large.pages.bytes <= SHRUNK_BYTES) this.becomeSmall(large);
    }
  }

  private makeRoomFor(value: Bytes): void {
    const { large, packed } = this;
    if (large !== undefined) return;
    if (packed.count < LAYOUT.maxRecords && packed.length + itemBytes(value.length) <= LAYOUT.maxBytes) return;
    this.setLarge(LargeArray.of(packed, this.environment.createPages()));
  }

  private becomeSmall(large: LargeArray): void {
    // Leaving the large form releases its pages, so the records are read from a copy.
    const copy = large.clone(this.environment.createPages());
    this.setLarge(undefined);
    while (this.packed.count < copy.tree.size) {
      const page = copy.tree.seek(this.packed.count);
      this.packed.append(page, FIRST, page.length, page.count);
    }
    copy.release();
  }
}

/** Where in a page an index is, or would go. */
function positionFor(page: Packed, index: Index): number {
  let at = FIRST;
  while (at < page.length && indexAt(page, at) < index) at = page.skip(at, WIDTH);
  return at;
}

function holds(page: Packed, at: number, index: Index): boolean {
  return at < page.length && indexAt(page, at) === index;
}

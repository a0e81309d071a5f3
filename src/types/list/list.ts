import { FIRST, itemBytes, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { Collection } from '../collection';
import { fitsListpack, listpackBytesIn, listpackBytesOf, mostListpackBytesIn } from './encoding';
import { type End, LargeList } from './large-list';

export type { End };

/** The item lasts only for the call. Returning true ends the visit. */
type Visitor = (item: Bytes, index: number) => unknown;

/** Past either, a list of several items takes the large form. */
const MAX_SMALL_ITEMS = 512;
const MAX_SMALL_BYTES = 6144;
/** So does one that loses items at its tail, if finding them would be a longer walk than this. */
const MAX_WALK = 128;
/** It goes back once it is within both of these. */
const SHRUNK_ITEMS = 32;
const SHRUNK_BYTES = 1536;

/** In the flags: Redis would hold it as a quicklist. */
const QUICKLIST = 1;

/**
 * A Redis list. The small form counts as a list's only page, so the same code serves both. Indexes count from the head
 * and are within its size. An item that is given to it must not be a window on the same list.
 */
export class List extends Collection<LargeList> {
  get size(): number {
    return this.large === undefined ? this.packed.count : this.large.tree.size;
  }

  get encoding(): 'listpack' | 'quicklist' {
    return this.packed.flags === QUICKLIST ? 'quicklist' : 'listpack';
  }

  at(index: number): Bytes {
    const page = this.seek(index);
    return page.read(this.positionOf(index, page));
  }

  /** Visits `count` items, starting with the one `skipped` places from an end and moving away from that end. */
  visit(from: End, skipped: number, count: number, visitor: Visitor): void {
    if (from === 'LEFT') this.visitForwards(skipped, skipped + count, visitor);
    else this.visitBackwards(this.size - skipped - count, this.size - skipped, visitor);
  }

  forEach(visitor: Visitor): void {
    this.visitForwards(0, this.size, visitor);
  }

  /** The index after the last item of the page that holds `index`. */
  endOfPage(index: number): number {
    return this.seek(index).count + this.pageStart;
  }

  /** The index of the `nth` match from an end, or of the farthest if there are fewer. -1 if there is none. */
  find(item: Bytes, from: End, nth = 1): number {
    let found = -1;
    let left = nth;
    this.visit(from, 0, this.size, (other, index) => {
      if (!other.equals(item)) return false;
      found = index;
      return --left === 0;
    });
    return found;
  }

  push(end: End, item: Bytes): void {
    const { packed } = this;
    this.makeRoomFor(item);
    if (this.large === undefined) packed.insert(end === 'LEFT' ? FIRST : packed.length, item);
    else this.large.push(end, item);
    this.grew();
  }

  insert(index: number, item: Bytes): void {
    this.makeRoomFor(item);
    const at = this.positionOf(index, this.seek(index));
    const page = this.edit();
    page.insert(at, item);
    this.edited(page, listpackBytesOf(item));
    this.grew();
  }

  set(index: number, item: Bytes): void {
    this.makeRoomFor(item);
    const at = this.positionOf(index, this.seek(index));
    const page = this.edit();
    const replacedBytes = listpackBytesOf(page.read(at));
    page.replace(at, item);
    this.edited(page, listpackBytesOf(item) - replacedBytes);
    // Redis makes room for the new item while the old one is still there.
    this.grew(replacedBytes);
    this.shrank();
  }

  /** Lends the item to `take` first, so that it isn't lost if that throws. */
  pop(end: End, take: (item: Bytes) => void): void {
    const outermost = this.seekEnd(end);
    const at = end === 'LEFT' ? FIRST : outermost.skip(FIRST, outermost.count - 1);
    take(outermost.read(at));
    this.cut(at, outermost.next(at), 1);
    this.shrank();
  }

  drop(end: End, count: number): void {
    if (count === 0) return;
    if (this.large !== undefined && count * 2 > this.size) this.large.dropMost(end, count);
    else this.dropEach(end, count);
    this.shrank();
  }

  /** Removes the `limit` matches nearest an end, and returns how many there were. Pages past them aren't read. */
  remove(item: Bytes, from: End, limit: number): number {
    let index = from === 'LEFT' || limit >= this.size ? 0 : this.find(item, from, limit);
    if (index < 0) return 0;
    const other = Bytes.empty();
    let removed = 0;
    while (index < this.size && removed < limit) {
      const removedBefore = removed;
      let page = this.seek(index);
      for (let at = this.positionOf(index, page); at < page.length && removed < limit; ) {
        if (page.read(at, other).equals(item)) {
          if (removed++ === removedBefore) page = this.edit();
          page.remove(at, page.next(at), 1);
        } else {
          at = page.next(at);
          index++;
        }
      }
      if (removed > removedBefore) this.edited(page, (removedBefore - removed) * listpackBytesOf(item));
    }
    if (removed > 0) this.shrank();
    return removed;
  }

  private dropEach(end: End, count: number): void {
    for (let left = count; left > 0; ) {
      const page = this.seekEnd(end);
      const dropped = Math.min(left, page.count);
      if (end === 'LEFT') this.cut(FIRST, page.skip(FIRST, dropped), dropped);
      else this.cut(page.skip(FIRST, page.count - dropped), page.length, dropped);
      left -= dropped;
    }
  }

  private visitForwards(first: number, end: number, visitor: Visitor): void {
    const item = Bytes.empty();
    for (let index = first; index < end; ) {
      const page = this.seek(index);
      for (let at = this.positionOf(index, page); at < page.length && index < end; at = item.end - page.start) {
        if (visitor(page.read(at, item), index++) === true) return;
      }
    }
  }

  private visitBackwards(first: number, end: number, visitor: Visitor): void {
    const item = Bytes.empty();
    const positions: number[] = [];
    for (let index = end - 1; index >= first; ) {
      const page = this.seek(index);
      const { pageStart } = this;
      for (let slot = 0, at = FIRST; slot <= index - pageStart; slot++, at = page.next(at)) positions[slot] = at;
      for (; index >= Math.max(first, pageStart); index--) {
        if (visitor(page.read(positions[index - pageStart], item), index) === true) return;
      }
    }
  }

  /** Makes the page that holds an index the current one, which the methods below refer to. `size` gives the last. */
  private seek(index: number): Packed {
    return this.large === undefined ? this.packed : this.large.tree.seek(index);
  }

  private seekEnd(end: End): Packed {
    if (end === 'LEFT') return this.seek(0);
    if (this.large === undefined && this.packed.count > MAX_WALK) this.becomeLarge();
    return this.seek(this.size);
  }

  private get pageStart(): number {
    return this.large === undefined ? 0 : this.large.tree.firstRank;
  }

  private positionOf(index: number, page: Packed): number {
    return page.skip(FIRST, index - this.pageStart);
  }

  private edit(): Packed {
    return this.large === undefined ? this.packed : this.large.tree.edit();
  }

  private edited(page: Packed, addedListpackBytes: number): void {
    if (this.large === undefined) return;
    this.large.tree.edited(page);
    this.large.listpackBytes += addedListpackBytes;
  }

  /** Removes the `count` items between two positions of the first or the last page. */
  private cut(from: number, to: number, count: number): void {
    const page = this.large === undefined ? this.packed : this.large.editEnd();
    const listpackBytes = this.large === undefined ? 0 : listpackBytesIn(page, from, to);
    page.remove(from, to, count);
    this.edited(page, -listpackBytes);
  }

  private makeRoomFor(item: Bytes): void {
    const { packed } = this;
    if (this.large !== undefined || packed.count === 0) return;
    if (packed.count >= MAX_SMALL_ITEMS || packed.length + itemBytes(item.length) > MAX_SMALL_BYTES) this.becomeLarge();
  }

  private grew(extraBytes = 0): void {
    if (this.packed.flags !== QUICKLIST && !this.fitsListpack(1, extraBytes)) this.packed.flags = QUICKLIST;
  }

  private shrank(): void {
    const { large, packed } = this;
    // Redis converts back only at half the limit, so that a list near it doesn't keep switching.
    if (packed.flags === QUICKLIST && this.fitsListpack(0.5, 0)) packed.flags = 0;
    if (large !== undefined && large.tree.size <= SHRUNK_ITEMS && large.listpackBytes <= SHRUNK_BYTES) {
      this.becomeSmall(large);
    }
  }

  private becomeLarge(): void {
    this.setLarge(LargeList.of(this.packed, this.environment.createPages()));
  }

  private becomeSmall(large: LargeList): void {
    // Leaving the large form releases its pages, so the items are read from a copy.
    const copy = large.clone(this.environment.createPages());
    this.setLarge(undefined);
    while (this.packed.count < copy.tree.size) {
      const page = copy.tree.seek(this.packed.count);
      this.packed.append(page, FIRST, page.length, page.count);
    }
    copy.release();
  }

  private fitsListpack(share: number, extraBytes: number): boolean {
    const { large, packed, size } = this;
    const setting = this.environment.config.get('list-max-listpack-size');
    if (large !== undefined) return fitsListpack(setting, size, large.listpackBytes + extraBytes, share);
    if (fitsListpack(setting, size, mostListpackBytesIn(packed) + extraBytes, share)) return true;
    const isFewEnough = fitsListpack(setting, size, 0, share);
    return isFewEnough && fitsListpack(setting, size, listpackBytesIn(packed) + extraBytes, share);
  }
}

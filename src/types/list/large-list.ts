import { FIRST, type Home, itemBytes, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { LargeForm } from '../large-forms';
import { listpackBytesIn, listpackBytesOf } from './encoding';

/** The head or the tail. */
export type End = 'LEFT' | 'RIGHT';

/** Pages are short, because reaching the last item of one is a walk from its first. */
const LAYOUT: PageLayout = { width: 1, maxRecords: 64, maxBytes: 8192 };
/** This object, its tree and the tree's root. */
const EMPTY_BYTES = 400;
const MIN_ROOM = 256;

export class LargeList implements LargeForm, Home {
  readonly tree: PageTree;
  /** What its items would take in a listpack. Whoever changes a page keeps it up to date. */
  listpackBytes: number;

  constructor(
    readonly pages: Pages,
    original?: LargeList,
  ) {
    this.tree = new PageTree(pages, LAYOUT, original?.tree);
    this.listpackBytes = original?.listpackBytes ?? 0;
  }

  static of(items: Packed, pages: Pages): LargeList {
    const list = new LargeList(pages);
    for (let at = FIRST; at < items.length; at = items.next(at)) list.push('RIGHT', items.read(at));
    return list;
  }

  get ownBytes(): number {
    return EMPTY_BYTES + this.tree.bytes;
  }

  push(end: End, item: Bytes): void {
    const { tree } = this;
    const outermost = tree.seek(end === 'LEFT' ? 0 : tree.size);
    const fits = outermost.count < LAYOUT.maxRecords && outermost.length + itemBytes(item.length) <= LAYOUT.maxBytes;
    if (fits || tree.size === 0) {
      const page = this.editEnd();
      page.insert(end === 'LEFT' ? FIRST : page.length, item);
      tree.edited(page);
    } else {
      if (outermost.length < LAYOUT.maxBytes) this.pages.fit(outermost.owner);
      const page = this.pages.create();
      page.insert(FIRST, item);
      tree.addPage(page, end === 'LEFT' ? 'before' : 'after');
    }
    this.listpackBytes += listpackBytesOf(item);
  }

  /** Removes items at an end without reading them, and measures those that are left instead. */
  dropMost(end: End, count: number): void {
    const { tree } = this;
    const first = end === 'LEFT' ? 0 : tree.size - count;
    tree.removeRange(first, first + count);
    this.listpackBytes = 0;
    for (let index = 0; index < tree.size; ) {
      const page = tree.seek(index);
      this.listpackBytes += listpackBytesIn(page);
      index += page.count;
    }
  }

  /** The tree's current page, to change, when that is the first or the last. */
  editEnd(): Packed {
    const page = this.tree.edit();
    page.home = this;
    return page;
  }

  /** A page at an end keeps growing or shrinking, so its room is a power of two and it seldom has to move. */
  resize(page: Packed, length: number): void {
    const room = length > LAYOUT.maxBytes ? length : Math.max(MIN_ROOM, 1 << (32 - Math.clz32(length - 1)));
    this.pages.resize(page, length, room);
  }

  clone(pages: Pages): LargeList {
    return new LargeList(pages, this);
  }

  release(): void {
    this.tree.release();
  }
}

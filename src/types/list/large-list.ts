import { FIRST, itemBytes, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { LargeForm } from '../large-forms';
import { listpackBytesIn, listpackBytesOf } from './encoding';

/** The head or the tail. */
export type End = 'LEFT' | 'RIGHT';

/** Pages are short, because reaching the last item of one is a walk from its first. */
const LAYOUT: PageLayout = { width: 1, maxRecords: 64, maxBytes: 8192 };
/** This object, its tree and the tree's root. */
const EMPTY_BYTES = 400;

export class LargeList implements LargeForm {
  readonly tree: PageTree;
  /** What its items would take in a listpack. Whoever changes a page keeps it up to date. */
  listpackBytes: number;

  constructor(
    private readonly pages: Pages,
    original?: LargeList,
  ) {
    this.tree = new PageTree(pages, LAYOUT, original?.tree);
    this.listpackBytes = original?.listpackBytes ?? 0;
  }

  static of(items: Packed, pages: Pages): LargeList {
    const list = new LargeList(pages);
    const page = list.tree.edit();
    page.append(items, FIRST, items.length, items.count);
    list.tree.edited(page);
    list.listpackBytes = listpackBytesIn(items);
    return list;
  }

  get pageBytes(): number {
    return this.pages.bytes;
  }

  get ownBytes(): number {
    return EMPTY_BYTES + this.tree.bytes;
  }

  push(end: End, item: Bytes): void {
    const { tree } = this;
    const outermost = tree.seek(end === 'LEFT' ? 0 : tree.size);
    if (outermost.count < LAYOUT.maxRecords && outermost.length + itemBytes(item.length) <= LAYOUT.maxBytes) {
      const page = tree.edit();
      page.insert(end === 'LEFT' ? FIRST : page.length, item);
      tree.edited(page);
    } else {
      const page = this.pages.create();
      page.insert(FIRST, item);
      tree.addPage(page, end === 'LEFT' ? 'before' : 'after');
    }
    this.listpackBytes += listpackBytesOf(item);
  }

  clone(): LargeList {
    return new LargeList(new Pages(this.pages.blocks), this);
  }

  release(): void {
    this.tree.release();
  }
}

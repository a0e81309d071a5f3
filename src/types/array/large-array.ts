import { FIRST, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import type { LargeForm } from '../large-forms';
import { decodeIndex, type Index } from './indexes';

/** A record is an index and a value. */
export const WIDTH = 2;
/** Pages are short, because finding an index in one is a walk from its first. The small form is at most one page. */
export const LAYOUT: PageLayout = {
  width: WIDTH,
  maxRecords: 64,
  maxBytes: 8192,
  keyOf: (page) => Number(indexAt(page, FIRST)),
};
/** This object, its tree and the tree's root. */
const EMPTY_BYTES = 400;

/** The index of the record at a position. */
export function indexAt({ buffer, start }: Packed, at: number): Index {
  return decodeIndex(buffer, start + at + 1, buffer[start + at]);
}

export class LargeArray implements LargeForm {
  readonly tree: PageTree;

  constructor(
    readonly pages: Pages,
    original?: LargeArray,
  ) {
    this.tree = new PageTree(pages, LAYOUT, original?.tree);
  }

  static of(records: Packed, pages: Pages): LargeArray {
    const array = new LargeArray(pages);
    const page = array.tree.editLast();
    page.append(records, FIRST, records.length, records.count);
    array.tree.edited(page);
    return array;
  }

  get ownBytes(): number {
    return EMPTY_BYTES + this.tree.bytes;
  }

  /** Makes the page where an index belongs the tree's current one. */
  pageFor(index: Index): Packed {
    return this.tree.search(Number(index), (page) => indexAt(page, FIRST) <= index);
  }

  clone(pages: Pages): LargeArray {
    return new LargeArray(pages, this);
  }

  release(): void {
    this.tree.release();
  }
}

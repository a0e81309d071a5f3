import { FIRST, type Packed } from '../../storage/packed';
import { type PageLayout, PageTree } from '../../storage/page-tree';
import type { Pages } from '../../storage/pages';
import { Bytes } from '../../support/bytes';
import { deadlineItem, readDeadline } from './records';

/** A record is a field and its deadline. */
const LAYOUT: PageLayout = {
  width: 2,
  maxRecords: 64,
  maxBytes: 4096,
  keyOf: firstDeadline,
};

const other = Bytes.empty();

/** The fields of a large hash that have deadlines, by deadline and then by name. */
export class DeadlineIndex {
  readonly tree: PageTree;

  /** Given an `original`, it starts as a copy of that. */
  constructor(pages: Pages, original?: DeadlineIndex) {
    this.tree = new PageTree(pages, LAYOUT, original?.tree);
  }

  /** The field that expires first, if any does. */
  get first(): Bytes | undefined {
    return this.tree.size === 0 ? undefined : this.tree.seek(0).read(FIRST);
  }

  get earliest(): number | undefined {
    return this.tree.size === 0 ? undefined : firstDeadline(this.tree.seek(0));
  }

  add(field: Bytes, deadline: number): void {
    const page = this.editPageOf(field, deadline);
    let at = FIRST;
    while (at < page.length && compare(page, at, field, deadline) < 0) at = page.skip(at, LAYOUT.width);
    page.insert(at, field, deadlineItem(deadline));
    this.tree.edited(page);
  }

  /** The field must be there, with that deadline. */
  remove(field: Bytes, deadline: number): void {
    const page = this.editPageOf(field, deadline);
    const at = page.find(field, LAYOUT.width);
    page.remove(at, page.skip(at, LAYOUT.width), 1);
    this.tree.edited(page);
  }

  private editPageOf(field: Bytes, deadline: number): Packed {
    this.tree.search(deadline, (page) => compare(page, FIRST, field, deadline) <= 0);
    return this.tree.edit();
  }
}

function firstDeadline(page: Packed): number {
  return readDeadline(page, page.next(FIRST));
}

/** Negative if the record at `at` comes before this field with this deadline. */
function compare(page: Packed, at: number, field: Bytes, deadline: number): number {
  return readDeadline(page, page.next(at)) - deadline || compareNames(page.read(at, other), field);
}

/** Any total order would serve. Names tend to differ at their ends, so this one looks there first. */
function compareNames(a: Bytes, b: Bytes): number {
  let difference = a.length - b.length;
  for (let back = 1; difference === 0 && back <= a.length; back++) {
    difference = a.buffer[a.end - back] - b.buffer[b.end - back];
  }
  return difference;
}

/*
 * Records in an order, found by rank or by key in O(log n): the large form of lists, and the order of sorted sets.
 *
 * It is a B+ tree whose leaves are packed sequences in the arena. Only the branches are objects, one for some
 * thousands of records. A branch has each child's count of records, and a number that stands for its first record, so
 * that most steps of a search touch no page. The tree never compares records itself: its owner finds a page, changes
 * it with the code that serves its small form, and says so.
 *
 * `seek` and `search` make a page the current one, which is what `firstRank`, `edit` and `edited` refer to.
 */
import type { BlockId } from './blocks';
import { FIRST, type Packed } from './packed';
import type { Pages } from './pages';

const MAX_CHILDREN = 64;
/** What a child adds to its branch's three arrays, with their spare room. */
const BYTES_PER_PAGE = 40;

export interface PageLayout {
  /** Items in a record. */
  readonly width: number;
  /** A page splits once it passes either. */
  readonly maxRecords: number;
  readonly maxBytes: number;
  /** For `search`: a number for the page's first record, which never decreases from one record to the next. */
  keyOf?(page: Packed): number;
}

class Branch {
  parent: Branch | undefined = undefined;
  /** The child on the way to the current page. */
  cursor = 0;

  constructor(
    readonly children: (Branch | BlockId)[],
    readonly counts: number[],
    readonly keys: number[],
  ) {
    for (const child of children) if (child instanceof Branch) child.parent = this;
  }

  get total(): number {
    return this.counts.reduce((sum, count) => sum + count, 0);
  }
}

export class PageTree {
  size = 0;
  private pageCount = 0;
  private root: Branch;
  /** The branch that holds the current page. */
  private twig: Branch;

  /** Given an `original`, it starts as a copy of that. Otherwise it has one empty page, as an empty tree always does. */
  constructor(
    private readonly pages: Pages,
    private readonly layout: PageLayout,
    original?: PageTree,
  ) {
    this.root = original === undefined ? new Branch([pages.create().owner], [0], [0]) : this.share(original.root);
    if (original !== undefined) pages.bytes = original.pages.bytes;
    this.twig = this.root;
    this.size = original?.size ?? 0;
    this.pageCount = original?.pageCount ?? 1;
  }

  /** The memory that it takes besides its pages. */
  get bytes(): number {
    return this.pageCount * BYTES_PER_PAGE;
  }

  /** The rank of the current page's first record. */
  get firstRank(): number {
    let rank = 0;
    for (let branch: Branch | undefined = this.twig; branch !== undefined; branch = branch.parent) {
      for (let slot = 0; slot < branch.cursor; slot++) rank += branch.counts[slot];
    }
    return rank;
  }

  /** The page that holds a rank, or the last page if that is `size`. */
  seek(rank: number): Packed {
    const fromEnd = rank * 2 > this.size;
    const step = fromEnd ? -1 : 1;
    let toSkip = fromEnd ? this.size - 1 - rank : rank;
    for (let node: Branch | BlockId = this.root; ; node = node.children[node.cursor]) {
      if (typeof node === 'number') return this.pages.read(node);
      const { counts } = node;
      let slot = fromEnd ? counts.length - 1 : 0;
      for (; toSkip >= counts[slot] && this.size > 0; slot += step) toSkip -= counts[slot];
      node.cursor = slot;
      this.twig = node;
    }
  }

  /**
   * The last page that starts before some target, or else the first page. Where a page's key equals the target's
   * `key`, or that is NaN, `startsBefore` decides.
   */
  search(key: number, startsBefore: (page: Packed) => boolean): Packed {
    for (let node: Branch | BlockId = this.root; ; node = node.children[node.cursor]) {
      if (typeof node === 'number') return this.pages.read(node);
      const { children, keys } = node;
      let low = 0;
      for (let high = keys.length - 1; low < high; ) {
        const middle = (low + high + 1) >> 1;
        const isUndecided = keys[middle] === key || Number.isNaN(key);
        if (isUndecided ? startsBefore(this.firstPageOf(children[middle])) : keys[middle] < key) low = middle;
        else high = middle - 1;
      }
      node.cursor = low;
      this.twig = node;
    }
  }

  /** Whether `search` would surely stay on the current page. It may say no at the end of a branch. */
  surrounds(key: number): boolean {
    const { keys, cursor } = this.twig;
    return cursor + 1 < keys.length && keys[cursor] < key && key < keys[cursor + 1];
  }

  /** The current page, to change. Follow with `edited`. */
  edit(): Packed {
    const { children, cursor } = this.twig;
    const page = this.pages.edit(children[cursor] as BlockId);
    children[cursor] = page.owner;
    return page;
  }

  /** Makes the last page the current one, and returns it to change. */
  editLast(): Packed {
    for (let node: Branch | BlockId = this.root; typeof node !== 'number'; node = node.children[node.cursor]) {
      node.cursor = node.children.length - 1;
      this.twig = node;
    }
    return this.edit();
  }

  /** Afterwards no page is current, and whatever was read from the tree may not be used. */
  edited(page: Packed): void {
    const { twig, layout } = this;
    const { count } = page;
    const added = count - twig.counts[twig.cursor];
    this.addToCounts(added);
    if (count === 0) {
      if (this.size > 0) this.dropPage();
      return;
    }
    if (layout.keyOf !== undefined) setKey(twig, layout.keyOf(page));
    if (count > layout.maxRecords || (page.length > layout.maxBytes && count > 1)) this.split(page);
    else if (added < 0 && count * 4 < layout.maxRecords) this.mergeWithNext(page);
  }

  /**
   * For a layout without keys: puts a page of new records beside the current one, which must not be empty. Pages then
   * stay full where records only come at the ends, and nothing is copied. Afterwards no page is current.
   */
  addPage(page: Packed, side: 'before' | 'after'): void {
    const { twig } = this;
    const current = twig.children[twig.cursor];
    const count = twig.counts[twig.cursor];
    this.addToCounts(page.count);
    this.pageCount++;
    if (side === 'before') {
      twig.children[twig.cursor] = page.owner;
      this.insertSibling(twig, current, count, 0);
    } else {
      this.insertSibling(twig, page.owner, page.count, 0);
    }
  }

  /** Removes the ranks from `from` up to, but not including, `to`. */
  removeRange(from: number, to: number): void {
    const { width } = this.layout;
    for (let left = to - from; left > 0; ) {
      this.seek(from);
      const skipped = from - this.firstRank;
      const page = this.edit();
      const count = Math.min(left, page.count - skipped);
      const start = page.skip(FIRST, skipped * width);
      page.remove(start, skipped + count === page.count ? page.length : page.skip(start, count * width), count);
      this.edited(page);
      left -= count;
    }
  }

  release(node: Branch | BlockId = this.root): void {
    if (typeof node === 'number') this.pages.release(node);
    else for (const child of node.children) this.release(child);
  }

  private share({ children, counts, keys }: Branch): Branch {
    const holdsPages = typeof children[0] === 'number';
    if (holdsPages && !this.pages.isBorrowed) for (const child of children) this.pages.share(child as BlockId);
    const shared = holdsPages ? children.slice() : children.map((child) => this.share(child as Branch));
    return new Branch(shared, counts.slice(), keys.slice());
  }

  private firstPageOf(node: Branch | BlockId): Packed {
    return typeof node === 'number' ? this.pages.read(node) : this.firstPageOf(node.children[0]);
  }

  private addToCounts(added: number): void {
    this.size += added;
    for (let branch: Branch | undefined = this.twig; branch !== undefined; branch = branch.parent) {
      branch.counts[branch.cursor] += added;
    }
  }

  private split(page: Packed): void {
    const moved = page.count >> 1;
    const middle = page.skip(FIRST, (page.count - moved) * this.layout.width);
    const next = this.pages.create();
    next.append(page, middle, page.length, moved);
    page.remove(middle, page.length, moved);
    this.pageCount++;
    this.insertSibling(this.twig, next.owner, moved, this.layout.keyOf?.(next) ?? 0);
  }

  /** Puts a child after the one at the branch's cursor, from which its records came. */
  private insertSibling(branch: Branch, child: Branch | BlockId, count: number, key: number): void {
    const { children, counts, keys, cursor } = branch;
    counts[cursor] -= count;
    children.splice(cursor + 1, 0, child);
    counts.splice(cursor + 1, 0, count);
    keys.splice(cursor + 1, 0, key);
    if (child instanceof Branch) child.parent = branch;
    if (children.length <= MAX_CHILDREN) return;
    if (branch === this.root) this.root = new Branch([branch], [this.size], [keys[0]]);
    const half = children.length >> 1;
    const next = new Branch(children.splice(half), counts.splice(half), keys.splice(half));
    this.insertSibling(branch.parent as Branch, next, next.total, next.keys[0]);
  }

  /** A branch's first page is left to dwindle, so that the head of a queue isn't copied again and again. */
  private mergeWithNext(page: Packed): void {
    const { twig, layout } = this;
    const { children, counts, cursor } = twig;
    if (cursor === 0 || cursor === children.length - 1) return;
    const next = this.pages.read(children[cursor + 1] as BlockId);
    if (page.count + next.count > layout.maxRecords || page.length + next.length > layout.maxBytes) return;
    page.append(next, FIRST, next.length, next.count);
    counts[cursor] = page.count;
    twig.cursor++;
    this.dropPage();
  }

  /** Drops the current page, and the branches that leaves empty. */
  private dropPage(): void {
    let branch = this.twig;
    this.pages.release(branch.children[branch.cursor] as BlockId);
    this.pageCount--;
    while (branch.children.length === 1) branch = branch.parent as Branch;
    for (const column of [branch.children, branch.counts, branch.keys]) column.splice(branch.cursor, 1);
    if (branch.cursor === 0) setKey(branch, branch.keys[0]);
    while (this.root.children.length === 1 && this.root.children[0] instanceof Branch) {
      this.root = this.root.children[0];
      this.root.parent = undefined;
    }
  }
}

/** Sets the key at a branch's cursor, and that of each ancestor that it comes first in. */
function setKey(branch: Branch, key: number): void {
  branch.keys[branch.cursor] = key;
  if (branch.cursor === 0 && branch.parent !== undefined) setKey(branch.parent, key);
}

/*
 * A sequence with O(1) access at both ends and by index.
 *
 * One ring would do that, but doubling it at millions of items would stall every client. So the items are in a ring
 * of pages, each a ring itself, and growth copies at most one page, or one pointer per page. Every page but the first
 * and the last is full, which makes finding an index arithmetic. Only a sole page may be empty.
 *
 * Pages well inside are packed. The two at each end aren't, so that pushing and popping across a boundary stays cheap.
 */
import { PackedPage } from './packed-page';
import { Ring } from './ring';

const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Callers keep within its size. */
export class Deque {
  size = 0;
  private readonly pages = new Ring<Ring<string> | PackedPage>();
  private first = new Ring<string>();
  private last = this.first;

  constructor() {
    this.pages.push(this.first);
  }

  at(index: number): string {
    const beyond = index - this.first.size;
    return beyond < 0 ? this.first.at(index) : this.pages.at(pageAfterFirst(beyond)).at(beyond & (PAGE_SIZE - 1));
  }

  set(index: number, item: string): void {
    const beyond = index - this.first.size;
    if (beyond < 0) this.first.set(index, item);
    else this.unpacked(pageAfterFirst(beyond)).set(beyond & (PAGE_SIZE - 1), item);
  }

  push(item: string): void {
    if (this.last.size === PAGE_SIZE) {
      this.last = new Ring();
      this.pages.push(this.last);
      this.pack(this.pages.size - 3);
    }
    this.last.push(item);
    this.size++;
  }

  unshift(item: string): void {
    if (this.first.size === PAGE_SIZE) {
      this.first = new Ring();
      this.pages.unshift(this.first);
      this.pack(2);
    }
    this.first.unshift(item);
    this.size++;
  }

  pop(): string {
    const item = this.last.pop();
    if (--this.size > 0 && this.last.size === 0) {
      this.pages.pop();
      this.last = this.unpacked(this.pages.size - 1);
    }
    return item;
  }

  shift(): string {
    const item = this.first.shift();
    if (--this.size > 0 && this.first.size === 0) {
      this.pages.shift();
      this.first = this.unpacked(0);
    }
    return item;
  }

  private pack(position: number): void {
    if (position < 2 || position > this.pages.size - 3) return;
    const page = this.pages.at(position);
    if (page instanceof Ring) this.pages.set(position, PackedPage.of(page) ?? page);
  }

  private unpacked(position: number): Ring<string> {
    const page = this.pages.at(position);
    const ring = page instanceof Ring ? page : page.unpack();
    this.pages.set(position, ring);
    return ring;
  }
}

/** The position of the page that holds the item `beyond` places past the first page. */
function pageAfterFirst(beyond: number): number {
  return 1 + (beyond >>> PAGE_BITS);
}

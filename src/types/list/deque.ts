/*
 * A sequence with O(1) access at both ends and by index.
 *
 * One ring would do that, but doubling it at millions of items would stall every client. So the items are in a ring
 * of pages, each a ring itself, and growth copies at most one page, or one pointer per page. Every page but the first
 * and the last is full, which makes finding an index arithmetic. Only a sole page may be empty.
 */
import { Ring } from './ring';

const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Callers keep within its size. */
export class Deque<Item> {
  size = 0;
  private readonly pages = new Ring<Ring<Item>>();
  private first = new Ring<Item>();
  private last = this.first;

  constructor() {
    this.pages.push(this.first);
  }

  at(index: number): Item {
    const beyond = index - this.first.size;
    return beyond < 0 ? this.first.at(index) : this.laterPage(beyond).at(beyond & (PAGE_SIZE - 1));
  }

  set(index: number, item: Item): void {
    const beyond = index - this.first.size;
    if (beyond < 0) this.first.set(index, item);
    else this.laterPage(beyond).set(beyond & (PAGE_SIZE - 1), item);
  }

  push(item: Item): void {
    if (this.last.size === PAGE_SIZE) {
      this.last = new Ring();
      this.pages.push(this.last);
    }
    this.last.push(item);
    this.size++;
  }

  unshift(item: Item): void {
    if (this.first.size === PAGE_SIZE) {
      this.first = new Ring();
      this.pages.unshift(this.first);
    }
    this.first.unshift(item);
    this.size++;
  }

  pop(): Item {
    const item = this.last.pop();
    if (--this.size > 0 && this.last.size === 0) {
      this.pages.pop();
      this.last = this.pages.at(this.pages.size - 1);
    }
    return item;
  }

  shift(): Item {
    const item = this.first.shift();
    if (--this.size > 0 && this.first.size === 0) {
      this.pages.shift();
      this.first = this.pages.at(0);
    }
    return item;
  }

  /** The page of the item that is `beyond` places past the first page. */
  private laterPage(beyond: number): Ring<Item> {
    return this.pages.at(1 + (beyond >>> PAGE_BITS));
  }
}

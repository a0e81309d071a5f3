import { FIRST, type Packed } from '../../../storage/packed';
import type { Pages } from '../../../storage/pages';
import type { LargeForm } from '../../../types/large-forms';

/** With its header and its owner's id, a page fills a slot of 16 KB. It is a multiple of 8, so no number straddles two. */
export const PAGE_LENGTH = 16 * 1024 - 8;

/** No block has this id. */
const UNWRITTEN = 0;

/**
 * A long run of bytes, cut into pages so that a copy or a snapshot can share them. A page that is all zeros isn't made
 * until it is written to, so a filter of any size is reserved at once. Its memory is counted from the start.
 */
export class PagedBytes implements LargeForm {
  length = 0;
  private ids = new Int32Array(0);
  private written = 0;

  constructor(readonly pages: Pages) {}

  get ownBytes(): number {
    return this.ids.byteLength + (pagesFor(this.length) - this.written) * PAGE_LENGTH;
  }

  byte(at: number): number {
    const index = (at / PAGE_LENGTH) | 0;
    const id = this.ids[index];
    if (id === UNWRITTEN) return 0;
    const page = this.pages.read(id);
    return page.buffer[page.start + FIRST + at - index * PAGE_LENGTH];
  }

  setByte(at: number, value: number): void {
    const index = (at / PAGE_LENGTH) | 0;
    const page = this.edit(index);
    page.buffer[page.start + FIRST + at - index * PAGE_LENGTH] = value;
  }

  /** Undefined for a page that has never been written to. Its bytes start at FIRST. */
  read(index: number): Packed | undefined {
    const id = this.ids[index];
    return id === UNWRITTEN ? undefined : this.pages.read(id);
  }

  edit(index: number): Packed {
    const id = this.ids[index];
    const page = id === UNWRITTEN ? this.createPage() : this.pages.edit(id);
    this.ids[index] = page.owner;
    return page;
  }

  resize(length: number): void {
    const count = pagesFor(length);
    if (count > this.ids.length) {
      // The headroom keeps growth by many small layers linear.
      const ids = new Int32Array(count + (this.ids.length >> 2));
      ids.set(this.ids);
      this.ids = ids;
    }
    for (let index = pagesFor(this.length) - 1; index >= count; index--) {
      if (this.ids[index] === UNWRITTEN) continue;
      this.pages.release(this.ids[index]);
      this.ids[index] = UNWRITTEN;
      this.written--;
    }
    this.length = length;
  }

  clone(pages: Pages): PagedBytes {
    const copy = new PagedBytes(pages);
    copy.length = this.length;
    copy.ids = this.ids.slice();
    copy.written = this.written;
    pages.bytes = this.pages.bytes;
    if (!pages.isBorrowed) for (const id of this.ids) if (id !== UNWRITTEN) pages.share(id);
    return copy;
  }

  release(): void {
    this.resize(0);
  }

  private createPage(): Packed {
    const page = this.pages.create();
    this.pages.resize(page, FIRST + PAGE_LENGTH);
    page.buffer.fill(0, page.start + FIRST, page.start + page.length);
    this.written++;
    return page;
  }
}

function pagesFor(length: number): number {
  return Math.ceil(length / PAGE_LENGTH);
}

/*
 * Items in order of id, as a sorted array of sorted pages. Two binary searches find any item, and a change moves the
 * items of one page, plus the list of pages when one splits or empties. Appending, which is nearly all that a stream
 * does, fills each page to the brim. No page is ever empty.
 */
import type { StreamId } from './id';

const PAGE_SIZE = 256;

export class IdIndex<Item extends { readonly id: StreamId }> {
  size = 0;
  private readonly pages: Item[][] = [];

  get pageCount(): number {
    return this.pages.length;
  }

  get first(): Item | undefined {
    return this.size === 0 ? undefined : this.pages[0][0];
  }

  get last(): Item | undefined {
    if (this.size === 0) return undefined;
    const page = this.pages[this.pages.length - 1];
    return page[page.length - 1];
  }

  get(id: StreamId): Item | undefined {
    const item = this.atOrBefore(id);
    return item?.id.equals(id) ? item : undefined;
  }

  atOrBefore(id: StreamId): Item | undefined {
    if (this.size === 0) return undefined;
    const page = this.pages[this.pageFor(id)];
    const count = countUpTo(page, id);
    return count === 0 ? undefined : page[count - 1];
  }

  before(id: StreamId): Item | undefined {
    const previous = id.previous();
    return previous && this.atOrBefore(previous);
  }

  atOrAfter(id: StreamId): Item | undefined {
    return this.get(id) ?? this.after(id);
  }

  after(id: StreamId): Item | undefined {
    if (this.size === 0) return undefined;
    const at = this.pageFor(id);
    return this.pages[at][countUpTo(this.pages[at], id)] ?? this.pages[at + 1]?.[0];
  }

  /** The first `count` items. */
  take(count = this.size): Item[] {
    const items: Item[] = [];
    for (const page of this.pages) {
      if (items.length >= count) break;
      items.push(...page.slice(0, count - items.length));
    }
    return items;
  }

  /** Its id must be new. */
  add(item: Item): void {
    const { pages, last } = this;
    this.size++;
    if (last === undefined || last.id.isBefore(item.id)) {
      if (last !== undefined && pages[pages.length - 1].length < PAGE_SIZE) pages[pages.length - 1].push(item);
      else pages.push([item]);
      return;
    }
    const at = this.pageFor(item.id);
    const page = pages[at];
    page.splice(countUpTo(page, item.id), 0, item);
    if (page.length > PAGE_SIZE) pages.splice(at + 1, 0, page.splice(PAGE_SIZE / 2));
  }

  /** It must be present. */
  delete({ id }: Item): void {
    const at = this.pageFor(id);
    const page = this.pages[at];
    this.size--;
    if (page.length === 1) this.pages.splice(at, 1);
    else if (page[0].id === id) page.shift();
    else page.splice(countUpTo(page, id) - 1, 1);
  }

  /** The last page that starts at or before `id`, or else the first. */
  private pageFor(id: StreamId): number {
    let low = 0;
    let high = this.pages.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (id.isBefore(this.pages[middle][0].id)) high = middle - 1;
      else low = middle;
    }
    return low;
  }
}

function countUpTo(page: readonly { readonly id: StreamId }[], id: StreamId): number {
  let low = 0;
  let high = page.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (id.isBefore(page[middle].id)) high = middle;
    else low = middle + 1;
  }
  return low;
}

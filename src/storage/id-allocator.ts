import { Heap } from '../support/heap';
import { type EntryId, NO_ENTRY, pageOf, ROWS_PER_PAGE } from './column';

/** Where a freed id keeps its link to the next free one, so that the free lists need no memory of their own. */
interface FreeLinks {
  get(id: EntryId): EntryId;
  set(id: EntryId, next: EntryId): void;
}

interface IdPage {
  readonly number: number;
  live: number;
  freed: EntryId;
  /** The first id of this page that has never been handed out. */
  fresh: EntryId;
}

/** Hands out ids from the lowest page with room, so that when the keyspace shrinks, high pages drain and can go. */
export class IdAllocator {
  private readonly pages: IdPage[] = [];
  private readonly open = new Heap<IdPage>((a, b) => a.number < b.number);

  constructor(private readonly links: FreeLinks) {}

  /** Every id in use is below this. */
  get limit(): EntryId {
    return this.pages.length * ROWS_PER_PAGE;
  }

  allocate(): EntryId {
    const page = this.open.first ?? this.addPage();
    let id = page.freed;
    if (id === NO_ENTRY) id = page.fresh++;
    else page.freed = this.links.get(id);
    page.live++;
    if (isFull(page)) this.open.removeAt(0);
    return id;
  }

  free(id: EntryId): void {
    const page = this.pages[pageOf(id)];
    if (isFull(page)) this.open.push(page);
    this.links.set(id, page.freed);
    page.freed = id;
    page.live--;
  }

  /** Whether any id in the same page is in use. */
  hasPageFor(id: EntryId): boolean {
    return id < this.limit && this.pages[pageOf(id)].live > 0;
  }

  releaseEmptyPages(release: (page: number) => void): void {
    for (const page of this.pages) {
      if (page.live > 0 || page.freed === NO_ENTRY) continue;
      page.freed = NO_ENTRY;
      page.fresh = firstId(page.number);
      release(page.number);
    }
  }

  private addPage(): IdPage {
    const number = this.pages.length;
    const page = { number, live: 0, freed: NO_ENTRY, fresh: firstId(number) };
    this.pages.push(page);
    this.open.push(page);
    return page;
  }
}

function firstId(page: number): EntryId {
  return Math.max(1, page * ROWS_PER_PAGE);
}

function isFull(page: IdPage): boolean {
  return page.freed === NO_ENTRY && pageOf(page.fresh) !== page.number;
}

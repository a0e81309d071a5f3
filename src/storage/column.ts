/** Names a key and its value for as long as they exist. Ids start at 1 and are reused. */
export type EntryId = number;
export const NO_ENTRY: EntryId = 0;

const PAGE_BITS = 12;
const ROW_MASK = (1 << PAGE_BITS) - 1;
export const ROWS_PER_PAGE = 1 << PAGE_BITS;

export function pageOf(id: EntryId): number {
  return id >> PAGE_BITS;
}

export function rowOf(id: EntryId): number {
  return id & ROW_MASK;
}

/**
 * Per-entry fields, in pages that are made on first use: growing never copies, and a feature nobody uses costs
 * nothing. Callers index the page themselves, with `rowOf`, so that V8 sees one array type at each access.
 */
export class Column<Page> {
  private pages: (Page | undefined)[] = [];

  constructor(private readonly createPage: (rows: number) => Page) {}

  page(id: EntryId): Page {
    return this.pages[id >> PAGE_BITS] ?? this.addPage(id >> PAGE_BITS);
  }

  releasePage(page: number): void {
    if (page < this.pages.length) this.pages[page] = undefined;
  }

  clear(): void {
    this.pages = [];
  }

  private addPage(number: number): Page {
    while (this.pages.length < number) this.pages.push(undefined);
    const page = this.createPage(ROWS_PER_PAGE);
    this.pages[number] = page;
    return page;
  }
}

/*
 * A growing table of fixed-size rows, in pages that a copy of the table shares until either side writes to one.
 *
 * Nothing counts the sharers: after `copyFrom` neither side owns any page, and the garbage collector frees the originals.
 * The first page starts with one row and doubles, so that a small table is small.
 */

const PAGE_BYTES = 1 << 16;
/** What V8 and malloc spend on a page besides its contents. */
const PAGE_OVERHEAD = 400;

export class Page {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly floats: Float32Array;

  constructor(
    readonly buffer: ArrayBuffer,
    /** Stands for the table that may write to it. */
    readonly owner: symbol,
  ) {
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
  }
}

export class Rows {
  count = 0;
  private pages: Page[] = [];
  private owner = Symbol();
  private readonly shift: number;
  private readonly mask: number;

  /** @param width The 32-bit words in a row. */
  constructor(readonly width: number) {
    this.shift = Math.max(0, 31 - Math.clz32(PAGE_BYTES / (4 * width)));
    this.mask = (1 << this.shift) - 1;
  }

  get ownBytes(): number {
    return this.pages.length && this.pages.length * (this.pages[0].bytes.length + PAGE_OVERHEAD);
  }

  /** The word of its page at which a row starts. */
  start(row: number): number {
    return (row & this.mask) * this.width;
  }

  read(row: number): Page {
    return this.pages[row >> this.shift];
  }

  edit(row: number): Page {
    const page = this.read(row);
    return page.owner === this.owner ? page : this.copyPage(row >> this.shift, page.bytes.length);
  }

  get(row: number, column: number): number {
    return this.read(row).words[this.start(row) + column];
  }

  set(row: number, column: number, word: number): void {
    this.edit(row).words[this.start(row) + column] = word;
  }

  /** Adds a row of zeros. */
  push(): number {
    const row = this.count;
    const start = this.start(row);
    const page: Page | undefined = this.read(row);
    if (page === undefined) this.copyPage(row >> this.shift, 4 * this.width * (row === 0 ? 1 : this.mask + 1));
    else if (start === page.words.length) this.copyPage(0, 2 * page.bytes.length);
    else this.edit(row).words.fill(0, start, start + this.width);
    return this.count++;
  }

  /** Removes a row by moving the last one into its place. */
  replaceWithLast(row: number): void {
    const last = this.count - 1;
    const start = this.start(last);
    if (row !== last)
      this.edit(row).words.set(this.read(last).words.subarray(start, start + this.width), this.start(row));
    this.count = last;
    if (start === 0) this.pages.pop();
    else if (last <= this.mask && 4 * start <= this.pages[0].words.length)
      this.copyPage(0, this.pages[0].bytes.length / 2);
  }

  /** Makes this table, which must be of the same width, a copy of another. */
  copyFrom(other: Rows): void {
    this.count = other.count;
    this.pages = other.pages.slice();
    other.owner = Symbol();
  }

  private copyPage(number: number, bytes: number): Page {
    const page = new Page(new ArrayBuffer(bytes), this.owner);
    if (number < this.pages.length) page.bytes.set(this.pages[number].bytes.subarray(0, bytes));
    this.pages[number] = page;
    return page;
  }
}

import { copyBytes } from '../support/bytes';
import { fail } from '../support/errors';
import type { BlockId, Blocks } from './blocks';
import { FIRST, type Home, type Packed } from './packed';

/** A page's length must fit a signed 32-bit word, with room to grow. */
const MAX_PAGE_BYTES = 2 ** 31 - 2 ** 28;

interface Loan {
  borrowers: number;
  /** Pages from before this era are on loan. */
  era: number;
  /** Those that the lender has finished with. */
  readonly released: BlockId[];
}

/**
 * The pages of one large collection, each a packed sequence in a block whose id is its `owner`. A copy of the
 * collection shares them all, and whichever side changes one first takes a copy of that page alone.
 *
 * Sharing visits every page, which takes too long for a snapshot of millions of elements. A snapshot borrows them
 * instead, in O(1): until they are given back, the pages that existed then are copied before a change, and not freed.
 */
export class Pages implements Home {
  /** The memory that they take, shared or not. */
  bytes = 0;

  private loan: Loan | undefined = undefined;

  constructor(
    private readonly blocks: Blocks,
    private readonly lender?: Pages,
  ) {}

  /** A copy made on borrowed pages is only read, takes no shares, and ends with `giveBack`. */
  get isBorrowed(): boolean {
    return this.lender !== undefined;
  }

  lend(): Pages {
    this.loan ??= { borrowers: 0, era: 0, released: [] };
    this.loan.borrowers++;
    this.loan.era = this.blocks.beginEra();
    return new Pages(this.blocks, this);
  }

  giveBack(): void {
    const { lender } = this;
    if (lender?.loan === undefined || --lender.loan.borrowers > 0) return;
    for (const id of lender.loan.released) this.blocks.release(id);
    lender.loan = undefined;
  }

  create(): Packed {
    return this.allocate(FIRST).initialize(0);
  }

  read(id: BlockId): Packed {
    return this.blocks.open(id, this);
  }

  /** A page to change. If it was shared it is now a copy, whose `owner` the caller must keep in place of `id`. */
  edit(id: BlockId): Packed {
    const page = this.read(id);
    if (!this.isInUseElsewhere(id)) return page;
    const copy = this.allocate(page.length);
    copyBytes(page.buffer, page.start, page.start + page.length, copy.buffer, copy.start);
    this.release(id);
    return copy;
  }

  /** Takes a share in another collection's page. The caller brings `bytes` up to date. */
  share(id: BlockId): void {
    this.blocks.share(id);
  }

  release(id: BlockId): void {
    this.bytes -= this.blocks.cost(id);
    if (this.isOnLoan(id)) this.loan?.released.push(id);
    else this.blocks.release(id);
  }

  resize(page: Packed, length: number, room = length): void {
    if (!this.blocks.resizeInPlace(page.owner, length, room)) this.move(page, length, room);
    page.length = length;
  }

  /** Takes back the room that `resize` gave a page. A shared one is left, since others have counted its cost. */
  fit(id: BlockId): void {
    const { blocks } = this;
    if (this.isInUseElsewhere(id)) return;
    this.bytes -= blocks.cost(id);
    blocks.fit(id);
    this.bytes += blocks.cost(id);
  }

  private isInUseElsewhere(id: BlockId): boolean {
    return this.blocks.isShared(id) || this.isOnLoan(id);
  }

  private isOnLoan(id: BlockId): boolean {
    return this.loan !== undefined && this.blocks.predates(id, this.loan.era);
  }

  private move(page: Packed, length: number, room: number): void {
    const { blocks } = this;
    const id = page.owner;
    if (length > MAX_PAGE_BYTES) fail('OOM the elements are too large to store together');
    this.bytes -= blocks.cost(id);
    blocks.resize(id, length, room);
    this.bytes += blocks.cost(id);
    page.buffer = blocks.buffer(id);
    page.start = blocks.start(id);
  }

  private allocate(length: number): Packed {
    const id = this.blocks.allocate(length);
    this.bytes += this.blocks.cost(id);
    return this.read(id);
  }
}

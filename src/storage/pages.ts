import { copyBytes } from '../support/bytes';
import { fail } from '../support/errors';
import type { BlockId, Blocks } from './blocks';
import { FIRST, type Home, type Packed } from './packed';

/** A page's length must fit a signed 32-bit word, with room to grow. */
const MAX_PAGE_BYTES = 2 ** 31 - 2 ** 28;

/**
 * The pages of one large collection, each a packed sequence in a block whose id is its `owner`. A copy of the
 * collection shares them all, and whichever side changes one first takes a copy of that page alone.
 */
export class Pages implements Home {
  /** The memory that they take, shared or not. */
  bytes = 0;

  constructor(readonly blocks: Blocks) {}

  create(): Packed {
    return this.allocate(FIRST).initialize(0);
  }

  read(id: BlockId): Packed {
    return this.blocks.open(id, this);
  }

  /** A page to change. If it was shared it is now a copy, whose `owner` the caller must keep in place of `id`. */
  edit(id: BlockId): Packed {
    const page = this.read(id);
    if (!this.blocks.isShared(id)) return page;
    const copy = this.allocate(page.length);
    copyBytes(page.buffer, page.start, page.start + page.length, copy.buffer, copy.start);
    this.release(id);
    return copy;
  }

  /** Takes a share in another collection's page. */
  share(id: BlockId): void {
    this.blocks.share(id);
    this.bytes += this.blocks.cost(id);
  }

  release(id: BlockId): void {
    this.bytes -= this.blocks.cost(id);
    this.blocks.release(id);
  }

  resize(page: Packed, length: number, room = length): void {
    if (!this.blocks.resizeInPlace(page.owner, length, room)) this.move(page, length, room);
    page.length = length;
  }

  /** Takes back the room that `resize` gave a page. A shared one is left, since others have counted its cost. */
  fit(id: BlockId): void {
    const { blocks } = this;
    if (blocks.isShared(id)) return;
    this.bytes -= blocks.cost(id);
    blocks.fit(id);
    this.bytes += blocks.cost(id);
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

/*
 * Memory for keys and values, off the JavaScript heap.
 *
 * Blocks are slots in 512 KB pages, each page serving one size class. A class fills its pages in order, like a
 * stack, and a freed slot is a hole that the next allocation takes. `compact` fills leftover holes from the top of
 * the stack, which frees whole pages for other classes or for the system. So memory follows the data even when value
 * sizes shift. To make that possible each slot starts with its owner's id.
 *
 * Blocks move only in `compact`, which runs between commands: a view of a block is safe for the length of a command.
 * A block too large for a slot gets a buffer of its own.
 */

import { allocateBusyBuffer, copyBytes, NO_BYTES } from '../support/bytes';
import { Int32List } from '../support/int32-list';
import { Disposal } from './disposal';

/** A slot is `page << WORD_BITS | word`; a block with its own buffer is `~index`, and so negative. */
export type Address = number;

/** Any number but zero, which `compact` passes back when it moves the block. */
type Owner = number;

const NO_OWNER = 0;
const CACHE_LINE_BYTES = 64;
const MAX_WARMED_BYTES = 8 * CACHE_LINE_BYTES;
const WORD_BITS = 17;
const WORD_MASK = (1 << WORD_BITS) - 1;
export const PAGE_BYTES = 4 << WORD_BITS;
const MAX_PAGES = 2 ** (31 - WORD_BITS);
/** Buffers of many sizes would leave malloc with gaps that no page fits, so as much as can be goes in pages. */
const MAX_SLOT_BYTES = PAGE_BYTES / 4;
const CLASSES = 112;
const MAX_SPARE_PAGES = 8;
const OWNER_BYTES = 4;
/** What V8 and malloc spend on a buffer besides its contents. */
const BUFFER_OVERHEAD = 200;

class SizeClass {
  readonly pages: number[] = [];
  readonly holes = new Int32List();
  /** Bytes used in the last page. */
  top = 0;
  /** Whether nothing has been put on top since the last `trim`. */
  isIdle = false;
  /** Bytes that whole slots fill in a page. */
  readonly pageEnd: number;
  /** A slot's share of its page. */
  readonly cost: number;

  constructor(readonly slotBytes: number) {
    const slots = Math.floor(PAGE_BYTES / slotBytes);
    this.pageEnd = slots * slotBytes;
    this.cost = Math.floor(PAGE_BYTES / slots);
  }
}

interface Page {
  readonly bytes: Buffer;
  readonly words: Int32Array;
  sizeClass: SizeClass;
}

/** Classes are 4 bytes apart up to 64, then 8 to each doubling, so a slot wastes at most an eighth. */
function stepBits(bytes: number): number {
  return Math.max(2, 28 - Math.clz32(bytes - 1));
}

export class Arena {
  usedBytes = 0;
  /** Addresses end here, at 8 GB. Tests lower it. */
  maxPages = MAX_PAGES;
  private classes: (SizeClass | undefined)[] = new Array(CLASSES).fill(undefined);
  private pages: (Page | undefined)[] = [];
  private unusedPageNumbers: number[] = [];
  /** Dropped pages wait for the garbage collector, so a few are kept to pass straight to another class. */
  private readonly sparePages: Page[] = [];
  private ownBuffers: Buffer[] = [];
  private unusedOwnBuffers: number[] = [];
  private holeBytes = 0;

  constructor(
    private readonly moved: (owner: Owner, address: Address) => void,
    private readonly disposal = new Disposal(),
  ) {}

  /** The share of the pages that are in use. At 1, new blocks get buffers of their own, so that a command can finish. */
  get fullness(): number {
    return (this.pages.length - this.unusedPageNumbers.length) / this.maxPages;
  }

  buffer(address: Address): Buffer {
    return address >= 0 ? this.page(address).bytes : this.ownBuffers[~address];
  }

  offset(address: Address): number {
    return address >= 0 ? ((address & WORD_MASK) << 2) + OWNER_BYTES : 0;
  }

  capacity(address: Address): number {
    return address >= 0 ? this.page(address).sizeClass.slotBytes - OWNER_BYTES : this.ownBuffers[~address].length;
  }

  /** What the block adds to `usedBytes`. */
  cost(address: Address): number {
    return address >= 0 ? this.page(address).sizeClass.cost : this.ownBuffers[~address].length + BUFFER_OVERHEAD;
  }

  allocate(bytes: number, owner: Owner): Address {
    if (bytes + OWNER_BYTES > MAX_SLOT_BYTES) return this.allocateOwnBuffer(bytes);
    const sizeClass = this.classFor(bytes + OWNER_BYTES);
    let address = sizeClass.holes.pop();
    if (address !== undefined) {
      this.holeBytes -= sizeClass.cost;
    } else {
      const needsPage = sizeClass.pages.length === 0 || sizeClass.top === sizeClass.pageEnd;
      if (needsPage && !this.addPage(sizeClass)) return this.allocateOwnBuffer(bytes);
      sizeClass.top += sizeClass.slotBytes;
      sizeClass.isIdle = false;
      address = topSlot(sizeClass);
    }
    this.page(address).words[address & WORD_MASK] = owner;
    this.usedBytes += sizeClass.cost;
    return address;
  }

  /** Whether a block is neither too small nor much too large. */
  suits(address: Address, bytes: number): boolean {
    const spare = this.capacity(address) - bytes;
    return spare >= 0 && spare <= (bytes >> 2) + 8;
  }

  /** Makes a block suit `bytes`, and keeps the first `kept`. */
  resize(address: Address, owner: Owner, bytes: number, kept: number): Address {
    if (this.suits(address, bytes)) return address;
    // Size classes make growth by steps amortised O(1). A buffer of its own needs headroom for that.
    const isGrowingBuffer = address < 0 && bytes > this.capacity(address) && kept * 2 > bytes;
    return this.reallocate(address, owner, isGrowingBuffer ? bytes + (bytes >> 3) : bytes, kept);
  }

  reallocate(old: Address, owner: Owner, bytes: number, kept: number): Address {
    const address = this.allocate(bytes, owner);
    const start = this.offset(old);
    copyBytes(this.buffer(old), start, start + kept, this.buffer(address), this.offset(address));
    this.free(old);
    return address;
  }

  /** For the Prefetcher: reads each cache line of a block's first `bytes`, up to a point. */
  warm(address: Address, bytes: number): number {
    const buffer = this.buffer(address);
    const start = this.offset(address);
    const last = start + Math.max(0, Math.min(bytes, MAX_WARMED_BYTES) - 1);
    let read = buffer[last];
    for (let at = start; at < last; at += CACHE_LINE_BYTES) read ^= buffer[at];
    return read;
  }

  free(address: Address): void {
    this.usedBytes -= this.cost(address);
    if (address < 0) {
      this.disposal.add(this.ownBuffers[~address]);
      this.ownBuffers[~address] = NO_BYTES;
      this.unusedOwnBuffers.push(~address);
      return;
    }
    const { words, sizeClass } = this.page(address);
    words[address & WORD_MASK] = NO_OWNER;
    sizeClass.holes.push(address);
    this.holeBytes += sizeClass.cost;
  }

  /** Moves at most one block for each one freed since the last time, and returns at once if little was. */
  compact(): void {
    this.disposal.flush();
    if (this.holeBytes < PAGE_BYTES) return;
    for (const sizeClass of this.classes) {
      if (sizeClass !== undefined && sizeClass.holes.length > 0) this.fillHoles(sizeClass);
    }
    this.holeBytes = 0;
  }

  /** Frees every block at once. */
  clear(): void {
    this.classes = new Array(CLASSES).fill(undefined);
    this.pages = [];
    this.unusedPageNumbers = [];
    this.ownBuffers = [];
    this.unusedOwnBuffers = [];
    this.usedBytes = this.holeBytes = 0;
  }

  /** Lets unused pages go, little by little. Called now and then, so that an idle server ends up with none. */
  trim(): void {
    for (const sizeClass of this.classes) {
      if (sizeClass === undefined) continue;
      if (sizeClass.isIdle && sizeClass.top === 0 && sizeClass.pages.length > 0) this.dropLastPage(sizeClass);
      sizeClass.isIdle = true;
    }
    this.sparePages.pop();
  }

  private fillHoles(sizeClass: SizeClass): void {
    for (const hole of sizeClass.holes.view()) {
      this.lowerTop(sizeClass);
      if (!this.isBelowTop(sizeClass, hole)) continue;
      const top = topSlot(sizeClass);
      const from = this.page(top);
      const owner = from.words[top & WORD_MASK];
      const start = (top & WORD_MASK) << 2;
      copyBytes(from.bytes, start, start + sizeClass.slotBytes, this.page(hole).bytes, (hole & WORD_MASK) << 2);
      from.words[top & WORD_MASK] = NO_OWNER;
      this.moved(owner, hole);
    }
    this.lowerTop(sizeClass);
    sizeClass.holes.clear();
  }

  /**
   * Pops free slots off the top of a class, releasing the pages that empties. It keeps the only one, since a growing
   * collection passes through many classes and would make each of them a page again and again.
   */
  private lowerTop(sizeClass: SizeClass): void {
    while (sizeClass.top > 0) {
      const top = topSlot(sizeClass);
      if (this.page(top).words[top & WORD_MASK] !== NO_OWNER) return;
      sizeClass.top -= sizeClass.slotBytes;
      if (sizeClass.top === 0 && sizeClass.pages.length > 1) this.dropLastPage(sizeClass);
    }
  }

  private dropLastPage(sizeClass: SizeClass): void {
    const number = sizeClass.pages.pop() as number;
    const page = this.pages[number] as Page;
    sizeClass.top = sizeClass.pages.length > 0 ? sizeClass.pageEnd : 0;
    this.pages[number] = undefined;
    this.unusedPageNumbers.push(number);
    if (this.sparePages.length < MAX_SPARE_PAGES) this.sparePages.push(page);
    else this.disposal.add(page.bytes);
  }

  private isBelowTop(sizeClass: SizeClass, slot: Address): boolean {
    if (sizeClass.top === 0 || this.pages[slot >> WORD_BITS] === undefined) return false;
    const top = topSlot(sizeClass);
    return slot >> WORD_BITS !== top >> WORD_BITS || slot < top;
  }

  private page(slot: Address): Page {
    return this.pages[slot >> WORD_BITS] as Page;
  }

  private classFor(bytes: number): SizeClass {
    const bits = stepBits(bytes);
    const steps = ((bytes - 1) >> bits) + 1;
    const index = (bits - 2) * 8 + steps - 1;
    this.classes[index] ??= new SizeClass(steps << bits);
    return this.classes[index];
  }

  private addPage(sizeClass: SizeClass): boolean {
    if (this.fullness >= 1) return false;
    const page = this.sparePages.pop() ?? createPage(sizeClass);
    const number = this.unusedPageNumbers.pop() ?? this.pages.length;
    page.sizeClass = sizeClass;
    this.pages[number] = page;
    sizeClass.pages.push(number);
    sizeClass.top = 0;
    return true;
  }

  private allocateOwnBuffer(bytes: number): Address {
    const buffer = Buffer.allocUnsafeSlow(bytes);
    const index = this.unusedOwnBuffers.pop() ?? this.ownBuffers.length;
    this.ownBuffers[index] = buffer;
    this.usedBytes += this.cost(~index);
    return ~index;
  }
}

function createPage(sizeClass: SizeClass): Page {
  const bytes = allocateBusyBuffer(PAGE_BYTES);
  return { bytes, words: new Int32Array(bytes.buffer), sizeClass };
}

function topSlot({ pages, top, slotBytes }: SizeClass): Address {
  return (pages[pages.length - 1] << WORD_BITS) | ((top - slotBytes) >> 2);
}

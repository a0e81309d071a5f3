/*
 * Rows in a WebAssembly memory of their own, where the distance loops read them without a copy. That makes a scan
 * several times as fast, but the rows can't be shared with a clone. The memory starts with room for the aim.
 */

import { PAGE_BYTES } from './assembler';
import { RIGHT, STEP } from './kernels';
import { Page } from './rows';
import type { Machine } from './simd-kernels';

/** Addresses stay positive as 32-bit integers. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;
const GROWTH = 1.5;

export class DirectRows {
  count = 0;
  /** The most rows that it has held. A memory never gives their space back. */
  peak = 0;
  /** The whole memory. Growth replaces it. */
  page: Page;
  readonly width: number;
  private readonly first: number;

  /** The vectors, which follow `headWords` in each row, are padded with the zeros that a loop may read on to. */
  constructor(
    readonly machine: Machine,
    headWords: number,
    vectorBytes: number,
  ) {
    this.width = headWords + (STEP / 4) * Math.ceil(vectorBytes / STEP);
    this.first = RIGHT / 4;
    this.page = new Page(machine.memory.buffer, Symbol());
  }

  get ownBytes(): number {
    return 4 * this.width * this.count;
  }

  start(row: number): number {
    return this.first + row * this.width;
  }

  read(): Page {
    return this.page;
  }

  edit(): Page {
    return this.page;
  }

  /** Makes room for this many rows, and says whether it could. */
  reserve(rows: number): boolean {
    const [needed, { length }] = [4 * this.start(rows), this.page.bytes];
    if (needed <= length) return true;
    if (needed > MAX_BYTES) return false;
    const { memory } = this.machine;
    try {
      memory.grow(Math.ceil((Math.min(MAX_BYTES, GROWTH * needed) - length) / PAGE_BYTES));
    } catch {
      return false;
    }
    this.page = new Page(memory.buffer, this.page.owner);
    return true;
  }

  /** Adds a row, for which there must be room. */
  push(): number {
    this.peak = Math.max(this.peak, this.count + 1);
    return this.count++;
  }

  replaceWithLast(row: number): void {
    const last = this.start(--this.count);
    this.page.words.copyWithin(this.start(row), last, last + this.width);
  }
}

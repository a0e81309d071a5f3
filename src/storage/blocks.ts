import type { Address, Arena } from './arena';
import { Column, rowOf } from './column';
import { IdAllocator } from './id-allocator';
import { type Home, Packed } from './packed';

/** Names a block for as long as anyone holds it, wherever the arena moves it. */
export type BlockId = number;

const ADDRESS = 0;
const LENGTH = 1;
const HOLDERS = 2;
const BORN = 3;
const ROW_WORDS = 4;
const ROW_BYTES = ROW_WORDS * 4;

/** Runs of bytes in the arena that belong to no key directly. Each counts its holders, so that copies can share it. */
export class Blocks {
  private count = 0;
  private era = 0;
  private readonly rows = new Column((rows) => new Int32Array(rows * ROW_WORDS));
  private ids = this.createIds();

  /** The arena knows a block's owner as its id negated, which tells it from an entry. */
  constructor(private readonly arena: Arena) {}

  /** Besides the blocks' own bytes, which the arena counts. */
  get usedBytes(): number {
    return this.count * ROW_BYTES;
  }

  allocate(length: number): BlockId {
    const id = this.ids.allocate();
    this.set(id, ADDRESS, this.arena.allocate(length, -id));
    this.set(id, LENGTH, length);
    this.set(id, HOLDERS, 1);
    this.set(id, BORN, this.era);
    this.count++;
    return id;
  }

  share(id: BlockId): void {
    this.set(id, HOLDERS, this.get(id, HOLDERS) + 1);
  }

  /** Returns a number by which `predates` can tell today's blocks from later ones. */
  beginEra(): number {
    return ++this.era;
  }

  predates(id: BlockId, era: number): boolean {
    return this.get(id, BORN) < era;
  }

  isShared(id: BlockId): boolean {
    return this.get(id, HOLDERS) > 1;
  }

  release(id: BlockId): void {
    const holders = this.get(id, HOLDERS) - 1;
    this.set(id, HOLDERS, holders);
    if (holders > 0) return;
    this.arena.free(this.get(id, ADDRESS));
    this.ids.free(id);
    this.count--;
  }

  /** Keeps as much of the contents as fits. The block gets `room` bytes, and doesn't move while that stays the same. */
  resize(id: BlockId, length: number, room = length): void {
    const kept = Math.min(length, this.get(id, LENGTH));
    this.set(id, ADDRESS, this.arena.resize(this.get(id, ADDRESS), -id, room, kept));
    this.set(id, LENGTH, length);
  }

  /** Like `resize`, if the block's slot suits the new `room`. Otherwise it changes nothing, and returns false. */
  resizeInPlace(id: BlockId, length: number, room: number): boolean {
    const rows = this.rows.page(id);
    const row = rowOf(id) * ROW_WORDS;
    const fits = this.arena.suits(rows[row + ADDRESS], room);
    if (fits) rows[row + LENGTH] = length;
    return fits;
  }

  /** Gives up all spare room. */
  fit(id: BlockId): void {
    const length = this.get(id, LENGTH);
    this.set(id, ADDRESS, this.arena.reallocate(this.get(id, ADDRESS), -id, length, length));
  }

  /** A window on the block. */
  open(id: BlockId, home: Home): Packed {
    const rows = this.rows.page(id);
    const row = rowOf(id) * ROW_WORDS;
    const address = rows[row + ADDRESS];
    return new Packed(home, id, this.arena.buffer(address), this.arena.offset(address), rows[row + LENGTH]);
  }

  buffer(id: BlockId): Buffer {
    return this.arena.buffer(this.get(id, ADDRESS));
  }

  start(id: BlockId): number {
    return this.arena.offset(this.get(id, ADDRESS));
  }

  length(id: BlockId): number {
    return this.get(id, LENGTH);
  }

  /** The memory that the block takes. */
  cost(id: BlockId): number {
    return this.arena.cost(this.get(id, ADDRESS)) + ROW_BYTES;
  }

  /** For the Prefetcher: reads the block's cache lines. */
  warm(id: BlockId): number {
    return this.arena.warm(this.get(id, ADDRESS), this.get(id, LENGTH));
  }

  moved(id: BlockId, address: Address): void {
    this.set(id, ADDRESS, address);
  }

  /** Forgets every block, when the arena does. */
  clear(): void {
    this.rows.clear();
    this.ids = this.createIds();
    this.count = 0;
  }

  trim(): void {
    this.ids.releaseEmptyPages((page) => this.rows.releasePage(page));
  }

  private get(id: BlockId, field: number): number {
    return this.rows.page(id)[rowOf(id) * ROW_WORDS + field];
  }

  private set(id: BlockId, field: number, value: number): void {
    this.rows.page(id)[rowOf(id) * ROW_WORDS + field] = value;
  }

  private createIds(): IdAllocator {
    return new IdAllocator({ get: (id) => this.get(id, ADDRESS), set: (id, next) => this.set(id, ADDRESS, next) });
  }
}

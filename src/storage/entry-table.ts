/*
 * Every key of every database is a row of six 32-bit words, named by an id that doesn't change while the key exists.
 * The row points at one arena block, holding the key's bytes followed by the value's.
 *
 *   ADDRESS    the block; in a free row, the next free id
 *   LENGTHS    key length << 16 | value length, or LONG if they don't fit
 *   META       high bits of the access time (12) | owner tag (10) | kind (3, 0 in a free row) | flags (7)
 *   ACCESSED   low 32 bits of the access time, in Unix milliseconds
 *   two words for the eviction policy, kept here because they share a cache line with the rest
 */

import { type Bytes, copyBytes } from '../support/bytes';
import { type Address, Arena } from './arena';
import { Blocks } from './blocks';
import { Column, type EntryId, NO_ENTRY, ROWS_PER_PAGE, rowOf } from './column';
import { Disposal } from './disposal';
import type { LinkStore } from './entry-lists';
import { IdAllocator } from './id-allocator';
import { type Home, Packed } from './packed';

const ADDRESS = 0;
const LENGTHS = 1;
const META = 2;
const ACCESSED = 3;
const POLICY_LINKS = 4;
const ROW_WORDS = 6;

const LONG = -1;
const KIND_SHIFT = 7;
const TAG_SHIFT = 10;
const TAG_MASK = 0x3ff;
const ACCESSED_SHIFT = 20;
const BELOW_ACCESSED = (1 << ACCESSED_SHIFT) - 1;

/** Past this size a growing value gains an eighth at a time instead of doubling. */
const DOUBLING_LIMIT = 1 << 20;

export class EntryTable {
  count = 0;
  readonly policyLinks: LinkStore;
  readonly disposal = new Disposal();
  private readonly columns: Column<unknown>[] = [];
  private readonly rows = this.addColumn((rows) => new Int32Array(rows * ROW_WORDS));
  private readonly longLengths = new Map<EntryId, { key: number; value: number }>();
  readonly arena = new Arena((owner, address) => this.moved(owner, address), this.disposal);
  /** The rest of the arena, where large values keep their pages. */
  readonly blocks = new Blocks(this.arena);
  private ids = this.createIds();

  constructor() {
    this.policyLinks = { column: this.rows, stride: ROW_WORDS, offset: POLICY_LINKS };
  }

  get usedBytes(): number {
    return this.arena.usedBytes + this.blocks.usedBytes + this.count * ROW_WORDS * 4;
  }

  /** Every id in use is below this. */
  get idLimit(): EntryId {
    return this.ids.limit;
  }

  /** One entry's share of `usedBytes`. */
  bytesOf(id: EntryId): number {
    return this.arena.cost(this.get(id, ADDRESS)) + ROW_WORDS * 4;
  }

  /** More fields for every entry. A reused id still holds what its last user left there. */
  addColumn<Page>(createPage: (rows: number) => Page): Column<Page> {
    const column = new Column(createPage);
    this.columns.push(column);
    return column;
  }

  /** Makes an entry with an empty value and room for `valueLength` bytes. `kind` is from 1 to 7. */
  create(key: Bytes, valueLength: number, kind: number, tag: number): EntryId {
    const id = this.ids.allocate();
    const address = this.arena.allocate(key.length + valueLength, id);
    key.copyTo(this.arena.buffer(address), this.arena.offset(address));
    this.set(id, ADDRESS, address);
    this.set(id, META, (tag << TAG_SHIFT) | (kind << KIND_SHIFT));
    this.setLengths(id, key.length, 0);
    this.count++;
    return id;
  }

  remove(id: EntryId): void {
    this.arena.free(this.get(id, ADDRESS));
    this.setLengths(id, 0, 0);
    this.set(id, META, 0);
    this.ids.free(id);
    this.count--;
  }

  clear(): void {
    for (const column of this.columns) column.clear();
    this.longLengths.clear();
    this.arena.clear();
    this.blocks.clear();
    this.ids = this.createIds();
    this.count = 0;
  }

  /** The next id in use above `id`, or NO_ENTRY. Since ids never move, one is all the cursor a long walk needs. */
  after(id: EntryId): EntryId {
    for (let next = id + 1; next < this.ids.limit; next++) {
      if (!this.ids.hasPageFor(next)) next |= ROWS_PER_PAGE - 1;
      else if (this.kind(next) !== 0) return next;
    }
    return NO_ENTRY;
  }

  allIds(): Int32Array {
    const ids = new Int32Array(this.count);
    for (let at = 0, id = this.after(NO_ENTRY); id !== NO_ENTRY; id = this.after(id)) ids[at++] = id;
    return ids;
  }

  /** Of the key and the value together. */
  lengthOf(id: EntryId): number {
    const lengths = this.get(id, LENGTHS);
    return lengths !== LONG ? (lengths >> 16) + (lengths & 0xffff) : this.keyLength(id) + this.valueLength(id);
  }

  valueLength(id: EntryId): number {
    const lengths = this.get(id, LENGTHS);
    return lengths !== LONG ? lengths & 0xffff : (this.longLengths.get(id)?.value ?? 0);
  }

  hasKey(id: EntryId, key: Bytes): boolean {
    const address = this.get(id, ADDRESS);
    return this.keyLength(id) === key.length && key.isAt(this.arena.buffer(address), this.arena.offset(address));
  }

  /** Points `view` at the key. */
  key(id: EntryId, view: Bytes): Bytes {
    const address = this.get(id, ADDRESS);
    const start = this.arena.offset(address);
    return view.point(this.arena.buffer(address), start, start + this.keyLength(id));
  }

  /** Points `view` at the value. */
  value(id: EntryId, view: Bytes): Bytes {
    const address = this.get(id, ADDRESS);
    const start = this.arena.offset(address) + this.keyLength(id);
    return view.point(this.arena.buffer(address), start, start + this.valueLength(id));
  }

  /** A window on a value that is a packed sequence. */
  openValue(id: EntryId, home: Home): Packed {
    const address = this.get(id, ADDRESS);
    const start = this.arena.offset(address) + this.keyLength(id);
    return new Packed(home, id, this.arena.buffer(address), start, this.valueLength(id));
  }

  setValue(id: EntryId, value: Bytes): void {
    const keyLength = this.keyLength(id);
    const address = this.arena.resize(this.get(id, ADDRESS), id, keyLength + value.length, keyLength);
    this.set(id, ADDRESS, address);
    value.copyTo(this.arena.buffer(address), this.arena.offset(address) + keyLength);
    this.setLengths(id, keyLength, value.length);
  }

  /** Keeps as much of the value as fits. */
  resizeValue(id: EntryId, length: number): void {
    const keyLength = this.keyLength(id);
    const kept = keyLength + Math.min(length, this.valueLength(id));
    this.set(id, ADDRESS, this.arena.resize(this.get(id, ADDRESS), id, keyLength + length, kept));
    this.setLengths(id, keyLength, length);
  }

  /** Pads the value with zeros to `length`. Blocks grow geometrically, so repeated growth is amortised O(1). */
  growValue(id: EntryId, length: number): void {
    const keyLength = this.keyLength(id);
    const used = keyLength + this.valueLength(id);
    const needed = keyLength + length;
    if (needed <= used) return;
    let address = this.get(id, ADDRESS);
    if (needed > this.arena.capacity(address)) {
      const roomy = used + Math.max(Math.min(used, DOUBLING_LIMIT), Math.floor(used / 8));
      address = this.arena.reallocate(address, id, Math.max(needed, roomy), used);
      this.set(id, ADDRESS, address);
    }
    const start = this.arena.offset(address);
    this.arena.buffer(address).fill(0, start + used, start + needed);
    this.setLengths(id, keyLength, length);
  }

  /** Gives the entry another key and owner tag, and keeps everything else. */
  rename(id: EntryId, key: Bytes, tag: number): void {
    const { arena } = this;
    const old = this.get(id, ADDRESS);
    const valueStart = arena.offset(old) + this.keyLength(id);
    const valueLength = this.valueLength(id);
    const address = arena.allocate(key.length + valueLength, id);
    const target = arena.buffer(address);
    key.copyTo(target, arena.offset(address));
    copyBytes(arena.buffer(old), valueStart, valueStart + valueLength, target, arena.offset(address) + key.length);
    arena.free(old);
    this.set(id, ADDRESS, address);
    this.setLengths(id, key.length, valueLength);
    this.set(id, META, (this.get(id, META) & ~(TAG_MASK << TAG_SHIFT)) | (tag << TAG_SHIFT));
  }

  tag(id: EntryId): number {
    return (this.get(id, META) >> TAG_SHIFT) & TAG_MASK;
  }

  kind(id: EntryId): number {
    return (this.get(id, META) >> KIND_SHIFT) & 7;
  }

  setKind(id: EntryId, kind: number): void {
    this.set(id, META, (this.get(id, META) & ~(7 << KIND_SHIFT)) | (kind << KIND_SHIFT));
  }

  /** `flag` is one of the seven lowest bits. */
  hasFlag(id: EntryId, flag: number): boolean {
    return (this.get(id, META) & flag) !== 0;
  }

  setFlag(id: EntryId, flag: number, on: boolean): void {
    const meta = this.get(id, META);
    this.set(id, META, on ? meta | flag : meta & ~flag);
  }

  accessedAt(id: EntryId): number {
    return (this.get(id, META) >>> ACCESSED_SHIFT) * 2 ** 32 + (this.get(id, ACCESSED) >>> 0);
  }

  setAccessedAt(id: EntryId, time: number): void {
    const page = this.rows.page(id);
    const row = rowOf(id) * ROW_WORDS;
    page[row + ACCESSED] = time;
    page[row + META] = (page[row + META] & BELOW_ACCESSED) | ((time * 2 ** -32) << ACCESSED_SHIFT);
  }

  /** The three `warm` methods read memory for the Prefetcher. This one reads both ends of the row. */
  warmRow(id: EntryId): number {
    return this.get(id, 0) ^ this.get(id, ROW_WORDS - 1);
  }

  warmBlock(id: EntryId): number {
    return this.arena.warm(this.get(id, ADDRESS), this.lengthOf(id));
  }

  /** Moving an entry up its policy's list writes to the rows that its links name. */
  warmNeighbours(id: EntryId): number {
    return this.warmLinks(this.get(id, POLICY_LINKS)) ^ this.warmLinks(this.get(id, POLICY_LINKS + 1));
  }

  /** Closes the gaps that removals left. It moves keys and values, so no view of one may be in use. */
  compact(): void {
    this.arena.compact();
  }

  /** Gives unused memory back. */
  trim(): void {
    this.arena.trim();
    this.blocks.trim();
    this.ids.releaseEmptyPages((page) => {
      for (const column of this.columns) column.releasePage(page);
    });
  }

  private warmLinks(id: EntryId): number {
    return id > 0 && this.ids.hasPageFor(id) ? this.get(id, POLICY_LINKS) : 0;
  }

  private keyLength(id: EntryId): number {
    const lengths = this.get(id, LENGTHS);
    return lengths !== LONG ? lengths >> 16 : (this.longLengths.get(id)?.key ?? 0);
  }

  private setLengths(id: EntryId, key: number, value: number): void {
    const fits = key <= 0x7fff && value <= 0xffff;
    if (!fits) this.longLengths.set(id, { key, value });
    else if (this.get(id, LENGTHS) === LONG) this.longLengths.delete(id);
    this.set(id, LENGTHS, fits ? (key << 16) | value : LONG);
  }

  private get(id: EntryId, field: number): number {
    return this.rows.page(id)[rowOf(id) * ROW_WORDS + field];
  }

  private set(id: EntryId, field: number, value: number): void {
    this.rows.page(id)[rowOf(id) * ROW_WORDS + field] = value;
  }

  private moved(owner: number, address: Address): void {
    if (owner > 0) this.set(owner, ADDRESS, address);
    else this.blocks.moved(-owner, address);
  }

  private createIds(): IdAllocator {
    return new IdAllocator({ get: (id) => this.get(id, ADDRESS), set: (id, next) => this.set(id, ADDRESS, next) });
  }
}

/*
 * Values beyond memory. At `maxmemory` the value used longest ago goes to a scratch file, and its entry keeps a stub:
 *
 *   the value's first byte (a collection's type tag) | its length (4 bytes) | its place in the file (8)
 *
 * The entry's kind says that it is a stub, and of what. The key, its deadline, its rank and its place in the census
 * stay as they were, and the feed isn't told, since nothing has changed.
 *
 * Recency is kept here, not asked of the eviction policy, which may rank only some keys or none. An entry joins the
 * list of those in memory whenever it is used. Whether its value can go is asked only when it reaches the cold end:
 * one that can't is dropped from the list until its next use, so each use costs O(1) in all.
 */

import type { Config } from '../config/config';
import { type Column, type EntryId, NO_ENTRY, rowOf } from '../storage/column';
import { EntryLists } from '../storage/entry-lists';
import type { EntryTable } from '../storage/entry-table';
import { openSpillFile, type SpillFile } from '../storage/spill-file.lazy';
import { Bytes, NO_BYTES } from '../support/bytes';
import { excerpt, fail, messageOf, UNREADABLE_VALUE } from '../support/errors';
import { sortByRank } from '../support/int32-list';
import type { Logger } from '../support/logger';
import { HAS_FIELD_DEADLINES } from './entry-flags';
import { LARGE_KIND, SPILLED } from './entry-kinds';
import type { KeyspaceStats } from './stats';

const LENGTH_AT = 1;
const PLACE_AT = 5;
const STUB_BYTES = 13;
/** The file's row for a value, which is kept in memory. */
const RECORD_BYTES = 28;
/** A shorter value would free nothing. */
const MIN_VALUE_BYTES = 48;
/** How far past `maxmemory` one command's reads may bring values back. Beyond that they are served from copies. */
const READ_ALLOWANCE_BYTES = 1 << 20;
const MAX_SCRATCH_BYTES = 1 << 20;
const MOVED_BYTES_PER_ROUND = 2 << 20;
/** Moving a value costs two system calls, however short it is. */
const LEAST_MOVE_BYTES = 4096;
const SHOWN_KEY_BYTES = 128;

const IN_MEMORY = 0;
const ON_DISK = 1;
const LINK_WORDS = 2;

interface Host {
  readonly entries: EntryTable;
  readonly usedMemory: number;
  readonly stats: KeyspaceStats;
}

export interface DiskUse {
  /** How many values are on disk. */
  readonly count: number;
  readonly usedBytes: number;
  readonly fileBytes: number;
}

export type { Spill };

export function createSpill(host: Host, config: Config, log: Logger): Spill {
  return new Spill(host, config, log);
}

class Spill implements DiskUse {
  count = 0;
  /** Tests lower it, to have every value on disk. */
  minValueBytes = MIN_VALUE_BYTES;
  private limit = 0;
  private maxMemory = 0;
  private file: SpillFile | undefined = undefined;
  /** How many values may still lie past a limit that was lowered. */
  private toMove = 0;
  private isFailing = false;
  private scratch = NO_BYTES;
  private readonly entries: EntryTable;
  private readonly links: Column<Int32Array>;
  private readonly lists: EntryLists;
  private readonly window = Bytes.empty();

  constructor(
    private readonly host: Host,
    private readonly config: Config,
    private readonly log: Logger,
  ) {
    this.entries = host.entries;
    this.links = this.entries.addColumn((rows) => new Int32Array(rows * LINK_WORDS));
    this.lists = new EntryLists({ column: this.links, stride: LINK_WORDS, offset: 0 }, 2);
  }

  get usedBytes(): number {
    return this.file?.usedBytes ?? 0;
  }

  get fileBytes(): number {
    return this.file?.fileBytes ?? 0;
  }

  /** What it adds to `used_memory`. */
  get memoryBytes(): number {
    return this.entries.count * LINK_WORDS * 4 + this.count * RECORD_BYTES;
  }

  /** Only after `maxdisk` has been lowered. Values that can't be read are no reason to evict others. */
  get isOverLimit(): boolean {
    return this.usedBytes > this.limit && this.lists.first(ON_DISK) !== NO_ENTRY;
  }

  /** Whether a read should bring its value back to stay. */
  get hasRoomForReads(): boolean {
    return this.maxMemory === 0 || this.host.usedMemory <= this.maxMemory + READ_ALLOWANCE_BYTES;
  }

  setLimits(maxDisk: number, maxMemory: number): void {
    const isRaised = maxDisk > this.limit;
    this.limit = maxDisk;
    this.maxMemory = maxMemory;
    if (this.file !== undefined) this.file.limit = maxDisk;
    this.closeIfEmpty();
    if (isRaised) this.listEveryEntry();
    this.toMove = this.count;
  }

  /** One entry's share of `memoryBytes`. */
  memoryOf(id: EntryId): number {
    return LINK_WORDS * 4 + (this.holds(id) ? RECORD_BYTES : 0);
  }

  /** Notes a use. A value on disk keeps its turn there. */
  touch(id: EntryId): void {
    if (!this.holds(id)) this.moveTo(IN_MEMORY, id);
  }

  /** For an entry that is going, and whose value is in memory or has been dropped. */
  unlist(id: EntryId): void {
    if (!this.isListed(id)) return;
    this.lists.remove(id);
    this.links.page(id)[rowOf(id) * LINK_WORDS] = NO_ENTRY;
  }

  /** The length of a value that is on disk. */
  lengthOf(id: EntryId): number {
    const { buffer, start } = this.entries.value(id, this.window);
    return buffer.readUInt32LE(start + LENGTH_AT);
  }

  /** How much longer an entry's value is than what its block holds. */
  bytesAway(id: EntryId): number {
    return this.holds(id) ? this.lengthOf(id) - STUB_BYTES : 0;
  }

  /** Spills until memory is within its limit, or nothing more can go. Stored bytes may move. */
  relieve(): void {
    if (this.maxMemory === 0 || this.host.usedMemory <= this.maxMemory) return;
    while (this.host.usedMemory > this.maxMemory && this.spillColdest());
    this.entries.compact();
  }

  /** Returns false if no value can go, or the disk won't take the one whose turn it is. */
  spillColdest(): boolean {
    for (let id = this.lists.first(IN_MEMORY); id !== NO_ENTRY; id = this.lists.first(IN_MEMORY)) {
      if (this.canSpill(id)) return this.spill(id);
      this.unlist(id);
    }
    return false;
  }

  /** While it is over its limit: brings back the value that went last, unless memory has no room for it. */
  recallWarmest(): boolean {
    const [id] = this.lists.entries(ON_DISK, true);
    if (this.maxMemory > 0 && this.host.usedMemory + this.lengthOf(id) > this.maxMemory) return false;
    this.recall(id);
    return true;
  }

  /** While the file is longer than a lowered limit, writes a few values again, which puts them within it. */
  shrinkFile(): void {
    for (let moved = 0; moved < MOVED_BYTES_PER_ROUND && this.toMove > 0; this.toMove--) {
      const id = this.lists.first(ON_DISK);
      if (id === NO_ENTRY || this.fileBytes <= this.limit || this.isOverLimit) return;
      moved += Math.max(LEAST_MOVE_BYTES, this.lengthOf(id));
      if (this.recall(id) && !(this.canSpill(id) && this.spill(id))) return;
    }
  }

  /** Puts a value back in its entry. If it can't be read, the entry stays as it was. No other block moves. */
  bringBack(id: EntryId): void {
    const value = this.peek(id);
    const place = this.placeOf(id);
    this.entries.setValue(id, value);
    this.vacate(id, place, value.length);
  }

  /** Gives up a value on disk, unread. The entry is left with its old kind and the stub's bytes. */
  drop(id: EntryId): void {
    this.vacate(id, this.placeOf(id), this.lengthOf(id));
  }

  /** Reads a value and leaves it on disk. The bytes last until the next one is read. */
  peek(id: EntryId): Bytes {
    const length = this.lengthOf(id);
    if (length > MAX_SCRATCH_BYTES) return this.copy(id);
    if (length > this.scratch.length) this.scratch = Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(length)));
    return this.read(id, this.scratch);
  }

  /** The same, into bytes that are the caller's to keep. */
  copy(id: EntryId): Bytes {
    return this.read(id, Buffer.allocUnsafe(this.lengthOf(id)));
  }

  /** For when every entry has gone at once. */
  clear(): void {
    this.lists.clear();
    this.count = 0;
    this.close();
  }

  /** The next value to spill opens a new file, in the `dir` of that time. */
  closeIfEmpty(): void {
    if (this.count === 0) this.close();
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  private holds(id: EntryId): boolean {
    return this.entries.kind(id) > SPILLED;
  }

  private recall(id: EntryId): boolean {
    try {
      this.bringBack(id);
      return true;
    } catch {
      // The value stays, for a command to report or replace.
      this.unlist(id);
      return false;
    }
  }

  private canSpill(id: EntryId): boolean {
    const { entries } = this;
    // The sweep must be able to expire fields without a disk.
    if (entries.kind(id) === LARGE_KIND || entries.hasFlag(id, HAS_FIELD_DEADLINES)) return false;
    const length = entries.valueLength(id);
    // Making room on disk for a longer one could evict everything else.
    return length >= this.minValueBytes && length <= this.limit / 2;
  }

  private spill(id: EntryId): boolean {
    const { entries, window } = this;
    const { length, buffer, start } = entries.value(id, window);
    const firstByte = buffer[start];
    const place = this.write(window);
    if (place === undefined) return false;
    entries.resizeValue(id, STUB_BYTES);
    const stub = entries.value(id, window);
    stub.buffer[stub.start] = firstByte;
    stub.buffer.writeUInt32LE(length, stub.start + LENGTH_AT);
    stub.buffer.writeDoubleLE(place, stub.start + PLACE_AT);
    entries.setKind(id, entries.kind(id) + SPILLED);
    this.moveTo(ON_DISK, id);
    this.count++;
    this.host.stats.spills++;
    this.host.stats.spillBytes += length;
    return true;
  }

  /** A disk that fails is treated as a full one. */
  private write(value: Bytes): number | undefined {
    try {
      this.file ??= openSpillFile(this.config.get('dir'), this.limit);
      const place = this.file.write(value);
      if (place !== undefined) this.isFailing = false;
      return place;
    } catch (error) {
      if (!this.isFailing) this.log.error(`Values can't be moved to disk: ${messageOf(error)}`);
      this.isFailing = true;
      this.host.stats.diskErrors++;
      return undefined;
    }
  }

  private read(id: EntryId, into: Buffer): Bytes {
    const { stats } = this.host;
    const length = this.lengthOf(id);
    try {
      (this.file ?? fail('the server has closed')).read(this.placeOf(id), length, into, 0);
    } catch (error) {
      stats.diskErrors++;
      const key = excerpt(this.entries.key(id, this.window), SHOWN_KEY_BYTES);
      this.log.error({ key }, `A value can't be read from disk: ${messageOf(error)}`);
      fail(`${UNREADABLE_VALUE} of ${JSON.stringify(key)} from disk: ${messageOf(error)}`);
    }
    stats.diskReads++;
    stats.diskReadBytes += length;
    return new Bytes(into, 0, length);
  }

  private vacate(id: EntryId, place: number, length: number): void {
    this.file?.free(place, length);
    this.count--;
    this.entries.setKind(id, this.entries.kind(id) - SPILLED);
    this.moveTo(IN_MEMORY, id);
    if (this.limit === 0) this.closeIfEmpty();
  }

  private placeOf(id: EntryId): number {
    const { buffer, start } = this.entries.value(id, this.window);
    return buffer.readDoubleLE(start + PLACE_AT);
  }

  /** Those that are missing were there before `maxdisk`, or were too long for it. */
  private listEveryEntry(): void {
    const { entries } = this;
    const missing = entries.allIds().filter((id) => !this.isListed(id));
    for (const id of sortByRank(missing, (id) => entries.accessedAt(id))) this.touch(id);
  }

  private isListed(id: EntryId): boolean {
    return this.links.page(id)[rowOf(id) * LINK_WORDS] !== NO_ENTRY;
  }

  private moveTo(list: number, id: EntryId): void {
    if (this.isListed(id)) this.lists.remove(id);
    this.lists.append(list, id);
  }
}

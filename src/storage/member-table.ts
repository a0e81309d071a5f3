/*
 * Records found by their first item, the member: the large form of hashes, sets and sorted sets.
 *
 * It is extendible hashing. The top bits of a member's hash pick a slot in a directory, which names a bucket, and a
 * bucket is a packed sequence of a dozen or so records. So a large collection is many small ones, read and changed by
 * the same code, at two or three bytes a member on top. A full bucket splits alone, so growth never pauses. A bucket's
 * flags hold its depth: how many top bits its members share.
 *
 * Buckets are in order of hash at every size, so a scan's cursor is a hash, and no change can make it miss a member.
 */
import { Bytes, copyBytes } from '../support/bytes';
import type { Random } from '../support/random';
import type { BlockId } from './blocks';
import { FIRST, type Packed } from './packed';
import type { Pages } from './pages';

const HASH_BITS = 31;
const HASH_LIMIT = 2 ** HASH_BITS;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const BUCKET_RECORDS = 16;
const BUCKET_BYTES = 4096;
/** Records so large that each wants a bucket would need a directory of size squared. Past this, a few share one. */
const SLOTS_PER_MEMBER = 4;
/** Buckets never merge. Instead the table is built again once it has shrunk to this fraction of its peak. */
const REBUILD_BELOW = 1 / 32;

export interface Hasher {
  readonly random: Random;
  /** 31 bits that nobody can predict. */
  hashBytes(bytes: Bytes): number;
}

/** Where a record is. */
export interface Place {
  readonly bucket: Packed;
  readonly at: number;
}

export class MemberTable {
  size = 0;
  private directory: Int32Array = new Int32Array(1);
  private depth = 0;
  private peakSize = 0;
  /** No bucket has more records. */
  private fullest = 1;
  private editedSlot = 0;
  private countBeforeEdit = 0;
  /** Gives each table its own order, since filling one in its order of hash would crowd the first buckets. */
  private readonly salt: number;

  /** Given an `original`, it starts as a copy of that. */
  constructor(
    private readonly pages: Pages,
    private readonly hasher: Hasher,
    private readonly width: number,
    original?: MemberTable,
  ) {
    this.salt = original?.salt ?? hasher.random.int32();
    if (original === undefined) {
      this.directory[0] = pages.create().owner;
      return;
    }
    this.directory = original.directory.slice();
    this.size = this.peakSize = original.size;
    this.depth = original.depth;
    this.fullest = original.fullest;
    pages.bytes = original.pages.bytes;
    if (!pages.isBorrowed) forEachBucket(this.directory, (id) => pages.share(id));
  }

  /** The memory that it takes besides its pages. */
  get bytes(): number {
    return this.directory.byteLength;
  }

  /** The id of the bucket in which the member is, or would be. */
  bucketIdFor(member: Bytes): BlockId {
    return this.directory[this.slotOf(member)];
  }

  read(member: Bytes): Packed {
    return this.pages.read(this.bucketIdFor(member));
  }

  /** The member's bucket, in which to add, change or remove that member's record. Follow with `edited`. */
  edit(member: Bytes): Packed {
    const slot = this.slotOf(member);
    const bucket = this.pages.edit(this.directory[slot]);
    if (bucket.owner !== this.directory[slot]) this.assign(slot, bucket);
    this.editedSlot = slot;
    this.countBeforeEdit = bucket.count;
    return bucket;
  }

  /** The bucket, and whatever was read from the table, may not be used afterwards. */
  edited(bucket: Packed): void {
    this.size += bucket.count - this.countBeforeEdit;
    if (this.size > this.peakSize) this.peakSize = this.size;
    this.splitIfFull(this.editedSlot, bucket);
    if (this.size < this.peakSize * REBUILD_BELOW && this.depth > 0) this.rebuild();
  }

  /** Every bucket. It may be paused between commands, as long as the table doesn't change. */
  *buckets(): Generator<Packed> {
    for (let slot = 0; slot < this.directory.length; ) {
      const bucket = this.pages.read(this.directory[slot]);
      slot += this.spanOf(bucket);
      yield bucket;
    }
  }

  /** Visits buckets with up to `count` records in all, or else one, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visit: (bucket: Packed) => void): number {
    const shift = HASH_BITS - this.depth;
    let slot = Math.floor((cursor % HASH_LIMIT) / 2 ** shift);
    // An empty bucket counts as one record, which bounds the work.
    for (let left = count; left > 0 && slot < this.directory.length; ) {
      const bucket = this.pages.read(this.directory[slot]);
      if (bucket.count > left && left < count) break;
      slot = (slot | (this.spanOf(bucket) - 1)) + 1;
      left -= Math.max(1, bucket.count);
      visit(bucket);
    }
    return (slot * 2 ** shift) % HASH_LIMIT;
  }

  /**
   * Picks a record, each with the same chance, from a table that isn't empty. The ticket stands for that record
   * alone until the next change.
   */
  drawTicket(): number {
    const { directory, fullest, hasher } = this;
    for (;;) {
      const slot = hasher.random.below(directory.length);
      // A bucket counts only at its first slot, and in proportion to how full it is.
      if (slot > 0 && directory[slot - 1] === directory[slot]) continue;
      const index = hasher.random.below(fullest);
      if (index < this.pages.read(directory[slot]).count) return slot * fullest + index;
    }
  }

  placeOf(ticket: number): Place {
    const bucket = this.pages.read(this.directory[Math.floor(ticket / this.fullest)]);
    return { bucket, at: bucket.skip(FIRST, (ticket % this.fullest) * this.width) };
  }

  release(): void {
    forEachBucket(this.directory, (id) => this.pages.release(id));
  }

  private hash(member: Bytes): number {
    return Math.imul(this.hasher.hashBytes(member) ^ this.salt, GOLDEN_RATIO) >>> 1;
  }

  private slotOf(member: Bytes): number {
    return this.hash(member) >> (HASH_BITS - this.depth);
  }

  /** How many slots name the bucket. */
  private spanOf(bucket: Packed): number {
    return 1 << (this.depth - bucket.flags);
  }

  private assign(slotInside: number, bucket: Packed): void {
    const span = this.spanOf(bucket);
    const first = slotInside & -span;
    for (let slot = first; slot < first + span; slot++) this.directory[slot] = bucket.owner;
  }

  private splitIfFull(slot: number, bucket: Packed): void {
    const { count } = bucket;
    if (count > this.fullest) this.fullest = count;
    if (count <= BUCKET_RECORDS && (bucket.length <= BUCKET_BYTES || count <= 1)) return;
    if (bucket.flags < this.depth) {
      this.split(slot, bucket);
    } else if (this.directory.length <= this.size * SLOTS_PER_MEMBER) {
      this.doubleDirectory();
      this.split(slot * 2, bucket);
    }
  }

  private doubleDirectory(): void {
    const old = this.directory;
    const directory = new Int32Array(old.length * 2);
    for (let slot = 0; slot < directory.length; slot++) directory[slot] = old[slot >> 1];
    this.directory = directory;
    this.depth++;
  }

  /** Moves the records whose next bit is set to a new bucket, and closes the gaps that they leave. */
  private split(slot: number, lower: Packed): void {
    const upper = this.pages.create();
    upper.flags = ++lower.flags;
    upper.splice(FIRST, 0, lower.length - FIRST);
    const sideBit = 1 << (HASH_BITS - lower.flags);
    const { buffer, start } = lower;
    const member = Bytes.empty();
    let lowerEnd = FIRST;
    let upperEnd = FIRST;
    for (let at = FIRST; at < lower.length; ) {
      const end = lower.skip(at, this.width);
      if ((this.hash(lower.read(at, member)) & sideBit) === 0) {
        if (lowerEnd < at) copyBytes(buffer, start + at, start + end, buffer, start + lowerEnd);
        lowerEnd += end - at;
      } else {
        copyBytes(buffer, start + at, start + end, upper.buffer, upper.start + upperEnd);
        upperEnd += end - at;
        upper.count++;
      }
      at = end;
    }
    lower.remove(lowerEnd, lower.length, upper.count);
    upper.remove(upperEnd, upper.length, 0);
    this.assign(slot | this.spanOf(upper), upper);
  }

  private rebuild(): void {
    const old = this.directory;
    const member = Bytes.empty();
    this.directory = Int32Array.of(this.pages.create().owner);
    this.depth = 0;
    this.fullest = 1;
    this.peakSize = this.size;
    forEachBucket(old, (id) => {
      const source = this.pages.read(id);
      for (let at = FIRST; at < source.length; at = source.skip(at, this.width)) {
        const bucket = this.edit(source.read(at, member));
        bucket.append(source, at, source.skip(at, this.width), 1);
        this.splitIfFull(this.editedSlot, bucket);
      }
      this.pages.release(id);
    });
  }
}

function forEachBucket(directory: Int32Array, visit: (id: BlockId) => void): void {
  for (let slot = 0; slot < directory.length; slot++) {
    if (slot === 0 || directory[slot] !== directory[slot - 1]) visit(directory[slot]);
  }
}

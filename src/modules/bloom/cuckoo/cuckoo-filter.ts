/*
 * A cuckoo filter (Fan et al., 2014). An item is a one-byte fingerprint, kept in either of two buckets; each bucket's
 * number gives the other's, with the fingerprint alone. When both are full, fingerprints are pushed to their other
 * buckets to make room, and if that fails a new layer is added.
 *
 * The slab holds the filter's fields and then the layers, oldest first. Every layer has a power of two of buckets, and
 * `expansion` times as many as the one before, so a bucket's number is the low bits of a hash. Nothing is left to
 * chance: the same commands leave the same bytes here, on a replica and in Redis.
 */

import type { Bytes } from '../../../support/bytes';
import { murmurHash64A, Word64 } from '../../../support/murmur64';
import { type Description, type Extent, Filter } from '../filter/filter';

export const MAX_BUCKET_SIZE = 255;
export const MAX_ITERATIONS = 65535;
export const MAX_LAYERS = 65535;

export interface Shape {
  /** In the first layer. */
  readonly buckets: number;
  readonly bucketSize: number;
  readonly maxIterations: number;
  /** Zero for a filter that never grows. */
  readonly expansion: number;
}

const Field = {
  ITEMS: 0,
  DELETIONS: 8,
  LAYERS: 16,
  BUCKETS: 24,
  NEWEST_BUCKETS: 32,
  BUCKET_SIZE: 40,
  MAX_ITERATIONS: 48,
  EXPANSION: 56,
  END: 64,
} as const;

const EMPTY = 0;
const NO_SLOT = -1;
/** Once deletions pass this share of the items, the newest layers are emptied into the older ones. */
const COMPACTION_SHARE = 0.1;
/** What Redis's structures add to the buckets, in the size that CF.INFO reports. */
const REPORTED_OVERHEAD = { filter: 40, layer: 16 };

const SEED = new Word64();
const hash = new Word64();

export type Outcome = 'added' | 'full' | 'cannot grow';

export class CuckooFilter extends Filter {
  /** How many layers it has. */
  get size(): number {
    return this.number(Field.LAYERS);
  }

  get items(): number {
    return this.number(Field.ITEMS);
  }

  /** Since the last compaction. */
  get deletions(): number {
    return this.number(Field.DELETIONS);
  }

  get shape(): Shape {
    return {
      buckets: this.number(Field.BUCKETS),
      bucketSize: this.bucketSize,
      maxIterations: this.number(Field.MAX_ITERATIONS),
      expansion: this.expansion,
    };
  }

  /** Makes an empty value a filter, which then needs a layer. */
  initialize({ buckets, bucketSize, maxIterations, expansion }: Shape, items = 0, deletions = 0): void {
    this.extend(Field.END);
    this.setNumber(Field.ITEMS, items);
    this.setNumber(Field.DELETIONS, deletions);
    this.setNumber(Field.BUCKETS, buckets);
    this.setNumber(Field.BUCKET_SIZE, bucketSize);
    this.setNumber(Field.MAX_ITERATIONS, maxIterations);
    this.setNumber(Field.EXPANSION, expansion);
  }

  /** Undefined if the filter would be too large. */
  addLayer(): Extent | undefined {
    const { size, length: start } = this;
    const buckets = size === 0 ? this.number(Field.BUCKETS) : this.newestBuckets * this.expansion;
    const length = buckets * this.bucketSize;
    if (size === MAX_LAYERS || !this.extend(length)) return undefined;
    this.setNumber(Field.NEWEST_BUCKETS, buckets);
    this.addToCount(Field.LAYERS, 1);
    return { start, length };
  }

  mayContain(item: Bytes): boolean {
    const print = fingerprintOf(item);
    return this.find(hash.low, print, print) !== NO_SLOT;
  }

  /** As in Redis, a bucket that is both of an item's is counted twice. */
  count(item: Bytes): number {
    const print = fingerprintOf(item);
    const { bucketSize, expansion } = this;
    let count = 0;
    for (let end = this.length, buckets = this.newestBuckets; end > Field.END; buckets /= expansion) {
      end -= buckets * bucketSize;
      for (const number of [hash.low, otherBucket(hash.low, print)]) {
        const bucket = end + (number & (buckets - 1)) * bucketSize;
        for (let slot = bucket; slot < bucket + bucketSize; slot++) if (this.byte(slot) === print) count++;
      }
    }
    return count;
  }

  add(item: Bytes): Outcome {
    const print = fingerprintOf(item);
    const slot = this.find(hash.low, print, EMPTY);
    if (slot !== NO_SLOT) {
      this.setByte(slot, print);
    } else if (!this.pushIn(hash.low, print)) {
      if (this.expansion === 0) return 'full';
      if (this.addLayer() === undefined) return 'cannot grow';
      this.setByte(this.find(hash.low, print, EMPTY), print);
    }
    this.addToCount(Field.ITEMS, 1);
    return 'added';
  }

  remove(item: Bytes): boolean {
    const print = fingerprintOf(item);
    const slot = this.find(hash.low, print, print);
    if (slot === NO_SLOT) return false;
    this.setByte(slot, EMPTY);
    this.addToCount(Field.ITEMS, -1);
    this.addToCount(Field.DELETIONS, 1);
    if (this.size > 1 && this.deletions > this.items * COMPACTION_SHARE) this.compact(false);
    return true;
  }

  /**
   * Moves fingerprints to older layers that have room, newest layer first, and drops the layers that this empties at
   * the end. Unless it is `thorough`, it stops after the first layer that has to stay.
   */
  compact(thorough: boolean): void {
    const { bucketSize, expansion } = this;
    let end = this.length;
    for (let buckets = this.newestBuckets; end - buckets * bucketSize > Field.END; buckets /= expansion) {
      const start = end - buckets * bucketSize;
      const isEmptied = this.drain(start, end);
      if (isEmptied && end === this.length) {
        this.truncate(start);
        this.setNumber(Field.NEWEST_BUCKETS, buckets / expansion);
        this.addToCount(Field.LAYERS, -1);
      }
      if (!isEmptied && !thorough) break;
      end = start;
    }
    this.setNumber(Field.DELETIONS, 0);
  }

  locate(offset: number): Extent | undefined {
    const start = Field.END + offset;
    if (offset < 0 || start >= this.length) return undefined;
    const { buckets, bucketSize, expansion } = this.shape;
    let length = buckets * bucketSize;
    if (expansion <= 1) return { start, length: length - (offset % length) };
    for (; offset >= length; length *= expansion) offset -= length;
    return { start, length: length - offset };
  }

  describe(): Description {
    const { buckets, bucketSize, maxIterations, expansion } = this.shape;
    return [
      ['Size', this.length - Field.END + REPORTED_OVERHEAD.filter + this.size * REPORTED_OVERHEAD.layer],
      ['Number of buckets', buckets],
      ['Number of filters', this.size],
      ['Number of items inserted', this.items],
      ['Number of items deleted', this.deletions],
      ['Bucket size', bucketSize],
      ['Expansion rate', expansion],
      ['Max iterations', maxIterations],
    ];
  }

  private get bucketSize(): number {
    return this.number(Field.BUCKET_SIZE);
  }

  private get expansion(): number {
    return this.number(Field.EXPANSION);
  }

  private get newestBuckets(): number {
    return this.number(Field.NEWEST_BUCKETS);
  }

  /** The first slot that holds `wanted` in a fingerprint's two buckets, from the newest layer to the oldest. */
  private find(number: number, print: number, wanted: number): number {
    const { bucketSize, expansion } = this;
    for (let end = this.length, buckets = this.newestBuckets; end > Field.END; buckets /= expansion) {
      end -= buckets * bucketSize;
      const slot = this.findInLayer(end, buckets, bucketSize, number, print, wanted);
      if (slot !== NO_SLOT) return slot;
    }
    return NO_SLOT;
  }

  private findInLayer(
    start: number,
    buckets: number,
    size: number,
    number: number,
    print: number,
    wanted: number,
  ): number {
    const slot = this.findInBucket(start + (number & (buckets - 1)) * size, size, wanted);
    if (slot !== NO_SLOT) return slot;
    return this.findInBucket(start + (otherBucket(number, print) & (buckets - 1)) * size, size, wanted);
  }

  private findInBucket(bucket: number, size: number, wanted: number): number {
    for (let slot = bucket | 0; slot < bucket + size; slot++) if (this.byte(slot) === wanted) return slot;
    return NO_SLOT;
  }

  /** Makes room in the newest layer by a chain of evictions. If the chain finds no empty slot, it is undone. */
  private pushIn(number: number, print: number): boolean {
    const { bucketSize, newestBuckets } = this;
    const iterations = this.number(Field.MAX_ITERATIONS);
    const start = this.length - newestBuckets * bucketSize;
    const bucketAt = (bucket: number): number => start + (bucket & (newestBuckets - 1)) * bucketSize;
    for (let turn = 0; turn < iterations; turn++) {
      print = this.swap(bucketAt(number) + (turn % bucketSize), print);
      number = otherBucket(number, print);
      const slot = this.findInBucket(bucketAt(number), bucketSize, EMPTY);
      if (slot === NO_SLOT) continue;
      this.setByte(slot, print);
      return true;
    }
    for (let turn = iterations - 1; turn >= 0; turn--) {
      number = otherBucket(number, print);
      print = this.swap(bucketAt(number) + (turn % bucketSize), print);
    }
    return false;
  }

  private swap(slot: number, print: number): number {
    const evicted = this.byte(slot);
    this.setByte(slot, print);
    return evicted;
  }

  /** Moves each of a layer's fingerprints to the oldest layer with room for it. Returns whether they all went. */
  private drain(start: number, end: number): boolean {
    const { buckets: oldestBuckets, bucketSize, expansion } = this.shape;
    let isEmptied = true;
    for (let from = start; from < end; from++) {
      const print = this.byte(from);
      if (print === EMPTY) continue;
      const number = Math.floor((from - start) / bucketSize);
      let to = NO_SLOT;
      for (
        let layer: number = Field.END, buckets = oldestBuckets;
        layer < start && to === NO_SLOT;
        buckets *= expansion
      ) {
        to = this.findInLayer(layer, buckets, bucketSize, number, print, EMPTY);
        layer += buckets * bucketSize;
      }
      if (to === NO_SLOT) isEmptied = false;
      else this.setByte(to, this.swap(from, EMPTY));
    }
    return isEmptied;
  }
}

/** The item's hash modulo 255, plus one so that it isn't EMPTY. It leaves the hash in `hash`. */
function fingerprintOf(item: Bytes): number {
  const { high, low } = murmurHash64A(item, SEED, hash);
  // 2^16 is 1 modulo 255, so the sum of the hash's quarters has the same remainder.
  return (((high >>> 16) + (high & 0xffff) + (low >>> 16) + (low & 0xffff)) % 255) + 1;
}

function otherBucket(number: number, print: number): number {
  return number ^ Math.imul(print, 0x5bd1e995);
}

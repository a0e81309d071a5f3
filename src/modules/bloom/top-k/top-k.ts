/*
 * HeavyKeeper (Gong and others, 2018). An item has a bucket in each of `depth` rows, and a bucket counts for one
 * fingerprint. Any other item wears that count down, with a chance of `decay` to the power of the count, and takes the
 * bucket at zero. So frequent items keep their buckets. A min-heap holds the `k` items with the greatest counts.
 *
 *   header    the shape, and the fields below
 *   buckets   a fingerprint and a count each, as Redis saves them
 *   heap      a fingerprint, a count, and the place and length of a name
 *   names     appended as items enter the heap, and packed together when they reach the end of the slab
 *
 * Chance comes from a generator whose state is part of the value, and is saved in bytes that Redis leaves as padding.
 * So a replica, a copy and a replay of the log all decay the same buckets.
 */

import { RdbError } from '../../../rdb/format';
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import type { RdbWriter } from '../../../rdb/writer';
import { Bytes } from '../../../support/bytes';
import { murmur2 } from '../sketch/murmur2';
import { type Description, MAX_WORD, Sketch } from '../sketch/sketch';

const Header = { K: 0, WIDTH: 8, DEPTH: 16, DECAY: 24, HEAP: 32, NAMES_END: 36, CHANCE: 40 } as const;
const BUCKETS = 48;
const BUCKET_BYTES = 8;
/** A bucket has the first two of a heap record's fields. */
const Field = { FINGERPRINT: 0, COUNT: 4, NAME: 8, NAME_LENGTH: 12 } as const;
const RECORD_FIELDS = Object.values(Field);
const RECORD_BYTES = 16;
/** A heap record in a dump, which is a C structure. */
const Saved = { FINGERPRINT: 0, NAME_LENGTH: 4, COUNT: 16, PADDING: 20, BYTES: 24 } as const;
const FINGERPRINT_SEED = 1919;
const ABSENT = -1;
const MALFORMED = 'a top-k list is malformed';

export interface Shape {
  readonly k: number;
  readonly width: number;
  readonly depth: number;
  readonly decay: number;
}

export class TopK extends Sketch {
  get shape(): Shape {
    const [k, width, depth, decay] = [Header.K, Header.WIDTH, Header.DEPTH, Header.DECAY].map((at) => this.number(at));
    return { k, width, depth, decay };
  }

  /** Returns false if it would be too large, here or in a dump. */
  initialize({ k, width, depth, decay }: Shape): boolean {
    const heap = BUCKETS + width * depth * BUCKET_BYTES;
    if (k * Saved.BYTES >= 2 ** 31 || !this.extend(heap + k * RECORD_BYTES)) return false;
    this.setNumber(Header.K, k);
    this.setNumber(Header.WIDTH, width);
    this.setNumber(Header.DEPTH, depth);
    this.setNumber(Header.DECAY, decay);
    this.setWord(Header.HEAP, heap);
    this.setWord(Header.NAMES_END, this.length);
    return true;
  }

  /** Makes sure that names of so many bytes can enter the heap. Returns false if the slab can't grow enough. */
  reserveNames(bytes: number): boolean {
    if (this.word(Header.NAMES_END) + bytes <= this.length) return true;
    const k = this.number(Header.K);
    const names = this.recordAt(k);
    const old = this.copyOut(names, this.word(Header.NAMES_END) - names);
    let end = names;
    for (let record = this.recordAt(0); record < names; record += RECORD_BYTES) {
      const length = this.word(record + Field.NAME_LENGTH);
      if (length === 0) continue;
      const start = this.word(record + Field.NAME) - names;
      this.copyIn(end, old.slice(start, start + length));
      this.setWord(record + Field.NAME, end);
      end += length;
    }
    this.setWord(Header.NAMES_END, end);
    // Room for as much again as this pass read keeps passes rare.
    const wanted = end + bytes + (end - names) + k;
    return wanted <= this.length || this.extend(wanted - this.length);
  }

  /** Returns the item that this one drove from the list, if any. Call `reserveNames` first. */
  add(item: Bytes, amount: number): Bytes | undefined {
    const fingerprint = murmur2(item, FINGERPRINT_SEED);
    const width = this.number(Header.WIDTH);
    const depth = this.number(Header.DEPTH);
    let count = 0;
    for (let row = 0; row < depth; row++) {
      count = Math.max(count, this.addToBucket(this.bucketOf(item, row, width), fingerprint, amount));
    }
    if (count < this.countAt(0)) return undefined;
    let index = this.find(item, fingerprint);
    let expelled: Bytes | undefined;
    if (index === ABSENT) {
      index = 0;
      expelled = this.nameAt(index);
      this.place(index, fingerprint, item);
    }
    this.setWord(this.recordAt(index) + Field.COUNT, count);
    this.sink(index);
    return expelled;
  }

  has(item: Bytes): boolean {
    return this.find(item, murmur2(item, FINGERPRINT_SEED)) !== ABSENT;
  }

  count(item: Bytes): number {
    const fingerprint = murmur2(item, FINGERPRINT_SEED);
    const least = this.has(item) ? this.countAt(0) : 0;
    let count = 0;
    for (let row = 0; row < this.number(Header.DEPTH); row++) {
      const bucket = this.bucketOf(item, row, this.number(Header.WIDTH));
      if (this.word(bucket) === fingerprint) count = Math.max(count, this.word(bucket + Field.COUNT));
    }
    return count < least ? 0 : count;
  }

  /** The most frequent first. */
  list(): [name: Bytes, count: number][] {
    const items: [Bytes, number][] = [];
    for (let index = 0; index < this.number(Header.K); index++) {
      const count = this.countAt(index);
      if (count > 0) items.push([this.nameAt(index) ?? Bytes.empty(), count]);
    }
    return items.sort((a, b) => b[1] - a[1]);
  }

  describe(): Description {
    const { k, width, depth } = this.shape;
    return [
      ['k', k],
      ['width', width],
      ['depth', depth],
    ];
  }

  load(fields: FieldReader): void {
    const [k, width, depth] = [Number(fields.integer()), Number(fields.integer()), Number(fields.integer())];
    const decay = fields.double();
    const buckets = fields.string().clone();
    const heap = fields.string().clone().buffer;
    const isSound = k > 0 && width * depth > 0 && decay > 0 && decay <= 1;
    const isWhole = buckets.length === width * depth * BUCKET_BYTES && heap.length === k * Saved.BYTES;
    if (!isSound || !isWhole || !this.initialize({ k, width, depth, decay })) throw new RdbError(MALFORMED);
    this.copyIn(BUCKETS, buckets);
    this.setWord(Header.CHANCE, heap.readUInt32LE(Saved.PADDING));
    for (let index = 0; index < k; index++) {
      const name = fields.string();
      if (name.length === 0 || !this.reserveNames(name.length)) throw new RdbError(MALFORMED);
      this.place(index, heap.readUInt32LE(index * Saved.BYTES + Saved.FINGERPRINT), name.slice(0, name.length - 1));
      this.setWord(this.recordAt(index) + Field.COUNT, heap.readUInt32LE(index * Saved.BYTES + Saved.COUNT));
    }
  }

  *save(fields: FieldWriter, writer: RdbWriter): Generator<void> {
    const { k, width, depth, decay } = this.shape;
    for (const value of [k, width, depth]) fields.integer(value);
    fields.double(decay);
    yield* this.saveBytes(fields, writer, BUCKETS, width * depth * BUCKET_BYTES);
    fields.beginString(k * Saved.BYTES);
    const saved = Buffer.alloc(Saved.BYTES);
    for (let index = 0; index < k; index++) {
      const record = this.recordAt(index);
      saved.writeUInt32LE(this.word(record + Field.FINGERPRINT), Saved.FINGERPRINT);
      saved.writeUInt32LE(this.word(record + Field.NAME_LENGTH), Saved.NAME_LENGTH);
      saved.writeUInt32LE(this.word(record + Field.COUNT), Saved.COUNT);
      saved.writeUInt32LE(index === 0 ? this.word(Header.CHANCE) : 0, Saved.PADDING);
      writer.raw(new Bytes(saved));
      yield;
    }
    for (let index = 0; index < k; index++) {
      fields.string(Bytes.of(`${this.nameAt(index) ?? ''}\0`));
      yield;
    }
  }

  private bucketOf(item: Bytes, row: number, width: number): number {
    return BUCKETS + (row * width + (murmur2(item, row) % width)) * BUCKET_BYTES;
  }

  /** Returns what the bucket now counts for this fingerprint. */
  private addToBucket(bucket: number, fingerprint: number, amount: number): number {
    let count = this.word(bucket + Field.COUNT);
    if (count > 0 && this.word(bucket) !== fingerprint) {
      const decay = this.number(Header.DECAY);
      for (; count > 0; count--) {
        amount -= this.triesUntil(decay ** count);
        if (amount < 0) break;
      }
      if (count > 0) {
        this.setWord(bucket + Field.COUNT, count);
        return 0;
      }
      // The try that emptied the bucket also counts for its new owner.
      amount++;
    }
    count = Math.min(count + amount, MAX_WORD);
    this.setWord(bucket, fingerprint);
    this.setWord(bucket + Field.COUNT, count);
    return count;
  }

  /** How many tries something of this chance takes. One draw from the geometric distribution stands for them all. */
  private triesUntil(chance: number): number {
    if (chance === 1) return 1;
    // A Weyl sequence, through MurmurHash3's finalizer.
    let bits = (this.word(Header.CHANCE) + 0x9e3779b9) | 0;
    this.setWord(Header.CHANCE, bits);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    const fraction = (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
    return Math.ceil(Math.log(fraction) / Math.log1p(-chance));
  }

  private recordAt(index: number): number {
    return this.word(Header.HEAP) + index * RECORD_BYTES;
  }

  private countAt(index: number): number {
    return this.word(this.recordAt(index) + Field.COUNT);
  }

  /** Undefined for a record that no item has had. */
  private nameAt(index: number): Bytes | undefined {
    const record = this.recordAt(index);
    const length = this.word(record + Field.NAME_LENGTH);
    return length === 0 && this.word(record) === 0 ? undefined : this.copyOut(this.word(record + Field.NAME), length);
  }

  private find(item: Bytes, fingerprint: number): number {
    const heap = this.recordAt(0);
    for (let index = this.number(Header.K) - 1; index >= 0; index--) {
      if (this.word(heap + index * RECORD_BYTES) === fingerprint && this.nameAt(index)?.equals(item)) return index;
    }
    return ABSENT;
  }

  private place(index: number, fingerprint: number, name: Bytes): void {
    const record = this.recordAt(index);
    const start = this.word(Header.NAMES_END);
    this.copyIn(start, name);
    this.setWord(Header.NAMES_END, start + name.length);
    this.setWord(record + Field.FINGERPRINT, fingerprint);
    this.setWord(record + Field.NAME, start);
    this.setWord(record + Field.NAME_LENGTH, name.length);
  }

  /** A record passes an equal child on its first step only. That decides who is expelled, and the order of ties. */
  private sink(start: number): void {
    const k = this.number(Header.K);
    const count = this.countAt(start);
    for (let index = start, child = 2 * index + 1; child < k; index = child, child = 2 * index + 1) {
      if (child + 1 < k && this.countAt(child + 1) < this.countAt(child)) child++;
      const childCount = this.countAt(child);
      if (childCount > count || (childCount === count && index !== start)) return;
      this.swap(this.recordAt(index), this.recordAt(child));
    }
  }

  private swap(first: number, second: number): void {
    for (const field of RECORD_FIELDS) {
      const kept = this.word(first + field);
      this.setWord(first + field, this.word(second + field));
      this.setWord(second + field, kept);
    }
  }
}

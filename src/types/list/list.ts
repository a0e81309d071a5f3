import { SLOT_BYTES, stringBytes } from '../footprint';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { HeapCollection } from '../heap-collection';
import { Deque } from './deque';
import { fitsListpack, packedBytes } from './encoding';

/** The head or the tail. */
export type End = 'LEFT' | 'RIGHT';

/** The list itself, its deque, and two rings with their arrays. */
const EMPTY_BYTES = 320;

/** A Redis list. Indexes are within its size, and count from the head unless an end is given. */
export class List extends HeapCollection {
  bytes = EMPTY_BYTES;
  encoding: 'listpack' | 'quicklist' = 'listpack';
  private readonly items = new Deque();
  private listpackBytes = 0;

  constructor(private readonly server: Pick<Environment, 'config'>) {
    super('list');
  }

  get size(): number {
    return this.items.size;
  }

  at(index: number, from: End = 'LEFT'): string {
    return this.items.at(this.indexFrom(from, index));
  }

  set(index: number, item: string): void {
    const replaced = this.items.at(index);
    this.items.set(index, item);
    this.added(item);
    this.removed(replaced);
  }

  push(end: End, item: string): void {
    if (end === 'LEFT') this.items.unshift(item);
    else this.items.push(item);
    this.added(item);
  }

  pop(end: End): string {
    const item = this.take(end);
    this.removed(item);
    return item;
  }

  drop(end: End, count: number): void {
    for (let left = count; left > 0; left--) this.pop(end);
  }

  /** How far from an end the first match is, looking from `start` up to but excluding `stop`. -1 if there is none. */
  find(item: string, from: End, start = 0, stop = this.size): number {
    for (let index = start; index < stop; index++) {
      if (this.at(index, from) === item) return index;
    }
    return -1;
  }

  /** Moves the items on whichever side has fewer. */
  insert(index: number, item: string): void {
    const end = index * 2 < this.size ? 'LEFT' : 'RIGHT';
    const distance = end === 'LEFT' ? index : this.size - index;
    this.push(end, item);
    for (let at = 0; at < distance; at++) this.place(end, at, this.at(at + 1, end));
    this.place(end, distance, item);
  }

  /** Removes the `limit` matches nearest an end, and returns how many there were. Items past them aren't touched. */
  remove(item: string, from: End, limit: number): number {
    let count = 0;
    let farthest = -1;
    for (; count < limit; count++) {
      const match = this.find(item, from, farthest + 1);
      if (match < 0) break;
      farthest = match;
    }
    let gap = farthest;
    for (let at = farthest - 1; at >= 0; at--) {
      const other = this.at(at, from);
      if (other !== item) this.place(from, gap--, other);
    }
    for (let left = count; left > 0; left--) {
      this.take(from);
      this.removed(item);
    }
    return count;
  }

  clone(): List {
    const copy = new List(this.server);
    for (let index = 0; index < this.size; index++) copy.push('RIGHT', this.at(index));
    copy.encoding = this.encoding;
    return copy;
  }

  private indexFrom(end: End, distance: number): number {
    return end === 'LEFT' ? distance : this.size - 1 - distance;
  }

  private place(from: End, distance: number, item: string): void {
    this.items.set(this.indexFrom(from, distance), item);
  }

  private take(end: End): string {
    return end === 'LEFT' ? this.items.shift() : this.items.pop();
  }

  private added(item: string): void {
    this.bytes += SLOT_BYTES + stringBytes(item);
    this.listpackBytes += packedBytes(item);
    if (this.encoding === 'listpack' && !this.fits(1)) this.encoding = 'quicklist';
  }

  private removed(item: string): void {
    this.bytes -= SLOT_BYTES + stringBytes(item);
    this.listpackBytes -= packedBytes(item);
    // Redis converts back only at half the limit, so that a list near it doesn't keep switching.
    if (this.encoding === 'quicklist' && this.fits(0.5)) this.encoding = 'listpack';
  }

  private fits(share: number): boolean {
    const setting = this.server.config.get('list-max-listpack-size');
    return fitsListpack(setting, this.size, this.listpackBytes, share);
  }
}

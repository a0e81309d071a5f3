import type { Bytes } from '../support/bytes';
import type { Int32List } from '../support/int32-list';
import type { Random } from '../support/random';
import type { EntryId } from './column';
import type { EntryTable } from './entry-table';
import { HashIndex } from './hash-index';
import { halfSipHash } from './siphash';

/** From a key to its entry, for one database. */
export class KeyIndex {
  private readonly table = new HashIndex();
  /** One for each index, because copying keys in scan order into a table with the same order would pile them up. */
  private readonly secret: Int32Array;

  constructor(
    private readonly entries: EntryTable,
    private readonly random: Random,
    /** Marks the entries that belong to this index. */
    readonly tag: number,
  ) {
    this.secret = Int32Array.of(random.int32(), random.int32());
  }

  get size(): number {
    return this.table.size;
  }

  hash(key: Bytes): number {
    if (key.hashedBy !== this) {
      key.hash = halfSipHash(key, this.secret[0], this.secret[1]) >>> 1;
      key.hashedBy = this;
    }
    return key.hash;
  }

  find(key: Bytes, hash: number): EntryId {
    return this.table.find(hash, this.entries, key);
  }

  warm(hash: number): number {
    return this.table.warm(hash);
  }

  guess(hash: number): EntryId {
    return this.table.guess(hash);
  }

  add(hash: number, id: EntryId): void {
    this.table.add(hash, id);
  }

  remove(hash: number, id: EntryId): void {
    this.table.remove(hash, id);
  }

  clear(): void {
    this.table.clear();
  }

  scan(cursor: number, count: number, found: Pick<Int32List, 'length' | 'push'>): number {
    return this.table.scan(cursor, count, found);
  }

  ids(): Int32Array {
    return this.table.ids();
  }

  randomId(): EntryId {
    return this.table.randomId(this.random);
  }
}

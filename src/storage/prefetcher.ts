/*
 * Brings the entries that a pipeline is about to use into the processor's cache.
 *
 * In a large keyspace a lookup is three cache misses, each waiting for the one before: the index slot, the row, the
 * block. That is half the cost of a GET. The misses of different keys don't depend on each other, though, so taking
 * one step for a whole batch of keys, and then the next, lets the processor wait for them all at once.
 *
 * JavaScript has no prefetch instruction, so each step is an ordinary read whose result is kept, lest the compiler
 * drop it. Nothing here changes anything: a wrong guess only wastes time.
 */
import type { Bytes } from '../support/bytes';
import { NO_ENTRY } from './column';
import type { EntryTable } from './entry-table';
import type { KeyIndex } from './key-index';

export const PREFETCH_BATCH = 16;
/** With fewer keys than this, most lookups hit the cache anyway. */
const WORTHWHILE_KEYS = 20_000;

export class Prefetcher {
  private count = 0;
  private readonly hashes = new Int32Array(PREFETCH_BATCH);
  private readonly ids = new Int32Array(PREFETCH_BATCH);
  private readonly sink = new Int32Array(1);

  constructor(private readonly entries: EntryTable) {}

  get isWorthwhile(): boolean {
    return this.entries.count >= WORTHWHILE_KEYS;
  }

  add(index: KeyIndex, key: Bytes): void {
    this.hashes[this.count++] = index.hash(key);
  }

  /** Fetches the keys added since the last time. */
  fetch(index: KeyIndex): void {
    const { entries, hashes, ids, count } = this;
    this.count = 0;
    let found = 0;
    let read = 0;
    for (let at = 0; at < count; at++) read ^= index.warm(hashes[at]);
    for (let at = 0; at < count; at++) {
      ids[found] = index.guess(hashes[at]);
      if (ids[found] !== NO_ENTRY) found++;
    }
    for (let at = 0; at < found; at++) read ^= entries.warmRow(ids[at]);
    for (let at = 0; at < found; at++) read ^= entries.warmBlock(ids[at]);
    for (let at = 0; at < found; at++) read ^= entries.warmNeighbours(ids[at]);
    this.sink[0] = read;
  }
}

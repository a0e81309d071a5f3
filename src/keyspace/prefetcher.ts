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

import type { Args } from '../protocol/args';
import { NO_ENTRY } from '../storage/column';
import type { KeyIndex } from '../storage/key-index';
import type { LargeForm } from '../types/large-forms';
import type { Store } from './store';

export const PREFETCH_BATCH = 16;

/** Any more would push the first ones out of the cache again. */
const MAX_KEYS_OF_REQUEST = 1024;
/** With less data than this, most lookups hit the cache anyway. */
const WORTHWHILE_BYTES = 2 << 20;

export class Prefetcher {
  private readonly hashes = new Int32Array(PREFETCH_BATCH);
  private readonly ids = new Int32Array(PREFETCH_BATCH);
  private readonly sink = new Int32Array(1);

  constructor(private readonly store: Store) {}

  get isWorthwhile(): boolean {
    return this.store.entries.usedBytes >= WORTHWHILE_BYTES;
  }

  /** It guesses that each request's second word is a key. */
  fetch(index: KeyIndex, requests: readonly Args[], count: number): void {
    const { hashes } = this;
    let isOneKey = true;
    for (let at = 0; at < count; at++) {
      hashes[at] = requests[at].count > 1 ? index.hash(requests[at].words[1]) : 0;
      isOneKey &&= hashes[at] === hashes[0];
    }
    // A busy queue or counter is in the cache already.
    if (isOneKey) this.ids.fill(index.guess(hashes[0]));
    else this.fetchEntries(index, count);
    if (this.store.environment.largeForms.count > 0) this.fetchMembers(requests, count);
  }

  /** For one request that has a key at every `step`th word after its name, as MGET does. */
  fetchKeys(index: KeyIndex, { words, count }: Args, step: number): void {
    const end = Math.min(count, MAX_KEYS_OF_REQUEST * step);
    for (let word = 1; word < end; ) {
      let batch = 0;
      for (; batch < PREFETCH_BATCH && word < end; word += step) this.hashes[batch++] = index.hash(words[word]);
      this.fetchEntries(index, batch);
    }
  }

  /** Takes the first `count` of `hashes`, and leaves what it finds in `ids`. */
  private fetchEntries(index: KeyIndex, count: number): void {
    const { hashes, ids } = this;
    const { entries, deadlines, ranking } = this.store;
    let read = 0;
    for (let at = 0; at < count; at++) read ^= index.warm(hashes[at]);
    for (let at = 0; at < count; at++) ids[at] = index.guess(hashes[at]);
    for (let at = 0; at < count; at++) if (ids[at] !== NO_ENTRY) read ^= entries.warmRow(ids[at]);
    for (let at = 0; at < count; at++)
      if (ids[at] !== NO_ENTRY) read ^= entries.warmBlock(ids[at]) ^ deadlines.warm(ids[at]);
    if (ranking.evicts)
      for (let at = 0; at < count; at++) if (ids[at] !== NO_ENTRY) read ^= entries.warmNeighbours(ids[at]);
    this.sink[0] = read;
  }

  /** The same again within large collections, for the bucket of the member that each request names. */
  private fetchMembers(requests: readonly Args[], count: number): void {
    const { ids } = this;
    const { entries, values } = this.store;
    let found = 0;
    let lookup: LargeForm['lookup'];
    for (let at = 0, id = NO_ENTRY; at < count; at++) {
      const { words, count: length } = requests[at];
      if (ids[at] !== id) lookup = ids[at] === NO_ENTRY ? undefined : values.large(ids[at])?.lookup;
      id = ids[at];
      if (lookup === undefined || length < 3) continue;
      ids[found++] = lookup.table.bucketIdFor(words[lookup.memberIsLast ? length - 1 : 2]);
    }
    let read = 0;
    for (let at = 0; at < found; at++) read ^= entries.blocks.length(ids[at]);
    for (let at = 0; at < found; at++) read ^= entries.blocks.warm(ids[at]);
    this.sink[0] = read;
  }
}

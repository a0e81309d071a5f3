/*
 * LFU that ages by work as well as by time. Under load a minute is an age, and keys that were popular a moment ago
 * would fill the cache. So, as in LFU with dynamic ageing (Arlitt and others), the cache has an age that only rises,
 * and a key ranks by its frequency plus the age at its last use. The frequency itself is never changed by this.
 *
 * What mostly raises the age is a new key being used again, which shows that the working set is moving. In a cache full
 * of old favourites a new key is evicted before that can happen, so a key that returns just after its eviction counts
 * too. A scan reuses nothing and a hot key is not new, so neither wears the other keys down.
 *
 * There is one LRU list for each stored frequency. The first entry of a list has been idle longest and so ranks
 * lowest, which makes the victim the best of at most 256 candidates, however many keys there are.
 */
import { type Column, type EntryId, NO_ENTRY, rowOf } from '../../storage/column';
import { EntryLists } from '../../storage/entry-lists';
import type { EntryTable } from '../../storage/entry-table';
import { Heap } from '../../support/heap';
import type { Fingerprints } from './fingerprints';
import { type Frequencies, MAX_FREQUENCY } from './frequencies';
import { Ghosts } from './ghosts';
import type { EvictionPolicy } from './policy';

/** The points of age added by as many first reuses as there are keys. */
const AGE_BY_REUSE = 4;
/** The same for evictions. Without it, new keys that return too late to be remembered would never get in. */
const AGE_BY_EVICTION = 1 / 16;
/** The evicted keys to remember, as a share of those held. */
const GHOSTS = 0.125;

export class LfuPolicy implements EvictionPolicy {
  private readonly lists: EntryLists;
  private readonly ghosts = new Ghosts();
  private highest = 0;
  private size = 0;
  private age = 0;
  /** Until then there is room for all, and no key is in another's way. */
  private hasEvicted = false;
  private lastAdded = NO_ENTRY;

  constructor(
    private readonly entries: EntryTable,
    private readonly frequencies: Frequencies,
    private readonly agesAtUse: Column<Float64Array>,
    private readonly fingerprints: Fingerprints,
  ) {
    this.lists = new EntryLists(entries.policyLinks, MAX_FREQUENCY + 1);
  }

  add(id: EntryId): void {
    this.size++;
    this.lastAdded = id;
    if (this.hasEvicted && this.ghosts.take(this.fingerprints.of(id))) this.age += AGE_BY_REUSE / this.size;
    this.append(id);
  }

  touch(id: EntryId, isFirstReuse: boolean): void {
    // A use straight after the write, such as an EXPIRE, is part of that write.
    if (isFirstReuse && this.hasEvicted && id !== this.lastAdded) this.age += AGE_BY_REUSE / this.size;
    this.lists.remove(id);
    this.append(id);
  }

  remove(id: EntryId): void {
    this.size--;
    this.lists.remove(id);
  }

  victim(): EntryId {
    let victim = NO_ENTRY;
    for (let list = 0; list <= this.highest; list++) {
      const candidate = this.lists.first(list);
      if (candidate !== NO_ENTRY && (victim === NO_ENTRY || this.isColder(candidate, victim))) victim = candidate;
    }
    // The ranking spares a key that was just added, and asks again.
    if (victim !== NO_ENTRY && victim !== this.lastAdded) this.recordEviction(victim);
    return victim;
  }

  /** Merges the lists, each of which is in order already. */
  *order(reversed: boolean): Generator<EntryId> {
    type Head = { readonly id: EntryId; readonly rest: Generator<EntryId> };
    const heads = new Heap<Head>((a, b) => (reversed ? this.isColder(b.id, a.id) : this.isColder(a.id, b.id)));
    const advance = (rest: Head['rest']): void => {
      const { done, value } = rest.next();
      if (!done) heads.push({ id: value, rest });
    };
    for (let list = 0; list <= this.highest; list++) advance(this.lists.entries(list, reversed));
    for (let head = heads.first; head !== undefined; head = heads.first) {
      yield head.id;
      heads.removeAt(0);
      advance(head.rest);
    }
  }

  private recordEviction(id: EntryId): void {
    this.hasEvicted = true;
    this.age += AGE_BY_EVICTION / this.size;
    this.ghosts.add(this.fingerprints.of(id), Math.ceil(this.size * GHOSTS));
  }

  private append(id: EntryId): void {
    const frequency = this.frequencies.stored(id);
    this.highest = Math.max(this.highest, frequency);
    this.lists.append(frequency, id);
    this.agesAtUse.page(id)[rowOf(id)] = this.age;
  }

  private rankOf(id: EntryId): number {
    const { frequencies } = this;
    return frequencies.current(id) + (frequencies.decays ? this.agesAtUse.page(id)[rowOf(id)] : 0);
  }

  private isColder(a: EntryId, b: EntryId): boolean {
    const byRank = this.rankOf(a) - this.rankOf(b);
    return byRank === 0 ? this.entries.accessedAt(a) < this.entries.accessedAt(b) : byRank < 0;
  }
}

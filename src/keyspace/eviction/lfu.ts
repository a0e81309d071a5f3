import { type EntryId, NO_ENTRY } from '../../storage/column';
import { EntryLists } from '../../storage/entry-lists';
import type { EntryTable } from '../../storage/entry-table';
import { Heap } from '../../support/heap';
import { type Frequencies, MAX_FREQUENCY } from './frequencies';
import type { EvictionPolicy } from './policy';

/**
 * One LRU list for each stored frequency. The first entry of a list has been idle longest and so has decayed most,
 * which makes the victim the best of at most 256 candidates, however many keys there are.
 */
export class LfuPolicy implements EvictionPolicy {
  private readonly lists: EntryLists;
  private highest = 0;

  constructor(
    private readonly entries: EntryTable,
    private readonly frequencies: Frequencies,
  ) {
    this.lists = new EntryLists(entries.policyLinks, MAX_FREQUENCY + 1);
  }

  add(id: EntryId): void {
    const frequency = this.frequencies.stored(id);
    this.highest = Math.max(this.highest, frequency);
    this.lists.append(frequency, id);
  }

  touch(id: EntryId): void {
    this.remove(id);
    this.add(id);
  }

  remove(id: EntryId): void {
    this.lists.remove(id);
  }

  victim(): EntryId {
    let victim = NO_ENTRY;
    for (let list = 0; list <= this.highest; list++) {
      const candidate = this.lists.first(list);
      if (candidate !== NO_ENTRY && (victim === NO_ENTRY || this.isColder(candidate, victim))) victim = candidate;
    }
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

  private isColder(a: EntryId, b: EntryId): boolean {
    const byFrequency = this.frequencies.current(a) - this.frequencies.current(b);
    return byFrequency === 0 ? this.entries.accessedAt(a) < this.entries.accessedAt(b) : byFrequency < 0;
  }
}

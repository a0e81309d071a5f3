import type { EntryId } from '../../storage/column';
import { EntryLists, type LinkStore } from '../../storage/entry-lists';
import type { EvictionPolicy } from './policy';

/** Exact LRU, where Redis samples. */
export class LruPolicy implements EvictionPolicy {
  private readonly lists: EntryLists;

  constructor(links: LinkStore) {
    this.lists = new EntryLists(links, 1);
  }

  add(id: EntryId): void {
    this.lists.append(0, id);
  }

  touch(id: EntryId): void {
    this.lists.remove(id);
    this.lists.append(0, id);
  }

  remove(id: EntryId): void {
    this.lists.remove(id);
  }

  victim(): EntryId {
    return this.lists.first(0);
  }

  order(reversed: boolean): Iterable<EntryId> {
    return this.lists.entries(0, reversed);
  }
}

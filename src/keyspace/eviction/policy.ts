import { type EntryId, rowOf } from '../../storage/column';
import type { LinkStore } from '../../storage/entry-lists';

/** Ranks the entries it has been given, and names the one to evict. It may use their two `policyLinks` words. */
export interface EvictionPolicy {
  add(id: EntryId): void;
  /** `isFirstReuse` is only known while frequencies are counted. */
  touch(id: EntryId, isFirstReuse: boolean): void;
  remove(id: EntryId): void;
  /** Called only to evict, so the policy may remember its choice. NO_ENTRY if it holds none. */
  victim(): EntryId;
  /** Its entries, the next victim first; or the reverse. */
  order(reversed: boolean): Iterable<EntryId>;
  /** For a policy that keeps its own count of uses. */
  frequency?(id: EntryId): number;
}

/** For policies that keep entries in an array: each entry's position, stored where others keep their links. */
export class Positions {
  constructor(private readonly store: LinkStore) {}

  get(id: EntryId): number {
    return this.store.column.page(id)[this.indexOf(id)];
  }

  set(id: EntryId, position: number): void {
    this.store.column.page(id)[this.indexOf(id)] = position;
  }

  private indexOf(id: EntryId): number {
    return rowOf(id) * this.store.stride + this.store.offset;
  }
}

import type { EntryId } from '../../storage/column';
import { NO_ENTRY, rowOf } from '../../storage/column';
import type { LinkStore } from '../../storage/entry-lists';
import type { EntryTable } from '../../storage/entry-table';
import { sortByRank } from '../../support/int32-list';
import type { EvictionPolicy } from './policy';

const LOW_BITS = 2 ** 30;

/**
 * For `noeviction`. It numbers each use, within the entry's own row, so the exact order can be had if a policy is
 * chosen later. Keeping a list in that order would cost every command two more cache misses.
 */
export class StampPolicy implements EvictionPolicy {
  private readonly links: LinkStore;
  private low = 0;
  private high = 0;

  constructor(private readonly entries: EntryTable) {
    this.links = entries.policyLinks;
  }

  add(id: EntryId): void {
    this.touch(id);
  }

  touch(id: EntryId): void {
    if (++this.low === LOW_BITS) {
      this.low = 0;
      this.high++;
    }
    const { column, stride, offset } = this.links;
    const page = column.page(id);
    page[rowOf(id) * stride + offset] = this.low;
    page[rowOf(id) * stride + offset + 1] = this.high;
  }

  remove(): void {}

  victim(): EntryId {
    return NO_ENTRY;
  }

  order(reversed: boolean): Iterable<EntryId> {
    const ids = sortByRank(this.entries.allIds(), (id) => this.stampOf(id));
    return reversed ? ids.reverse() : ids;
  }

  private stampOf(id: EntryId): number {
    const { column, stride, offset } = this.links;
    const at = rowOf(id) * stride + offset;
    return column.page(id)[at + 1] * LOW_BITS + column.page(id)[at];
  }
}

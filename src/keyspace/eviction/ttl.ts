import { type EntryId, NO_ENTRY } from '../../storage/column';
import { Heap } from '../../support/heap';
import { Int32List, sortByRank } from '../../support/int32-list';
import type { Deadlines } from '../deadlines';
import type { EvictionPolicy, Positions } from './policy';

/** Evicts the key that would expire first. The wheel only knows that roughly until the time is near, hence a heap. */
export class TtlPolicy implements EvictionPolicy {
  private readonly ids = new Int32List();
  private readonly heap: Heap<EntryId>;

  constructor(
    private readonly positions: Positions,
    private readonly deadlines: Deadlines,
  ) {
    this.heap = new Heap(
      (a, b) => (deadlines.get(a) ?? 0) < (deadlines.get(b) ?? 0),
      (id, position) => positions.set(id, position),
      this.ids,
    );
  }

  add(id: EntryId): void {
    this.heap.push(id);
  }

  touch(): void {}

  remove(id: EntryId): void {
    this.heap.removeAt(this.positions.get(id));
  }

  victim(): EntryId {
    return this.heap.first ?? NO_ENTRY;
  }

  order(reversed: boolean): Iterable<EntryId> {
    const ids = sortByRank(this.ids.view().slice(), (id) => Number(this.deadlines.get(id)));
    return reversed ? ids.reverse() : ids;
  }
}

import { type EntryId, NO_ENTRY } from '../../storage/column';
import { Int32List } from '../../support/int32-list';
import type { Random } from '../../support/random';
import type { EvictionPolicy, Positions } from './policy';

export class RandomPolicy implements EvictionPolicy {
  private readonly ids = new Int32List();

  constructor(
    private readonly positions: Positions,
    private readonly random: Random,
  ) {}

  add(id: EntryId): void {
    this.positions.set(id, this.ids.length);
    this.ids.push(id);
  }

  touch(): void {}

  remove(id: EntryId): void {
    const position = this.positions.get(id);
    const last = this.ids.get(this.ids.length - 1);
    this.ids.set(position, last);
    this.positions.set(last, position);
    this.ids.pop();
  }

  victim(): EntryId {
    const { ids } = this;
    return ids.length === 0 ? NO_ENTRY : ids.get(this.random.below(ids.length));
  }

  /** Any order is as likely as another. */
  order(reversed: boolean): Iterable<EntryId> {
    return reversed ? this.ids.view().toReversed() : this.ids.view();
  }
}

import { type EntryId, NO_ENTRY } from '../../storage/column';
import type { Random } from '../../support/random';
import type { EvictionPolicy, Positions } from './policy';

export class RandomPolicy implements EvictionPolicy {
  private readonly ids: EntryId[] = [];

  constructor(
    private readonly positions: Positions,
    private readonly random: Random,
  ) {}

  add(id: EntryId): void {
    this.positions.set(id, this.ids.push(id) - 1);
  }

  touch(): void {}

  remove(id: EntryId): void {
    const position = this.positions.get(id);
    const last = this.ids[this.ids.length - 1];
    this.ids[position] = last;
    this.positions.set(last, position);
    this.ids.pop();
  }

  victim(): EntryId {
    return this.ids[this.random.below(this.ids.length)] ?? NO_ENTRY;
  }

  /** Any order is as likely as another. */
  order(reversed: boolean): Iterable<EntryId> {
    return reversed ? this.ids.toReversed() : this.ids;
  }
}

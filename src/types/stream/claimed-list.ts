import type { Int64 } from '../../support/numbers/int64';
import { StreamId } from './id';
import { IdList } from './id-list';

export interface Claimed {
  readonly id: StreamId;
  /** As they were before the claim. */
  readonly idle: Int64;
  readonly deliveries: Int64;
}

/** The entries that one read claims, kept off the heap. */
export class ClaimedList {
  readonly ids = new IdList();
  /** An id is a pair of 64-bit numbers, so a list of ids can hold these pairs too. */
  private readonly histories = new IdList();

  push({ id, idle, deliveries }: Claimed): void {
    this.ids.push(id);
    this.histories.push(new StreamId(idle, deliveries));
  }

  *[Symbol.iterator](): Generator<Claimed> {
    const histories = this.histories[Symbol.iterator]();
    for (const id of this.ids) {
      const { ms, seq }: StreamId = histories.next().value;
      yield { id, idle: ms, deliveries: seq };
    }
  }
}

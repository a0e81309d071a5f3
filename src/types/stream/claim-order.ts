/*
 * A group's pending entries in the order that XREADGROUP's CLAIM takes them: those released by XNACK, first in first
 * out, and then the rest from the longest idle. A group builds this list when it first needs it, so others pay nothing.
 *
 *   key:  0 if released, or else the delivery time plus one; the turn; the id
 */
import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import { ID_BYTES, readId, write64, writeId } from './fixed-width';
import { StreamId } from './id';
import { LEAST_KEY, NO_VALUE, type Records } from './records';

const TURN = 8;
const ID = 16;
const key = new Bytes(allocateBusyBuffer(ID + ID_BYTES));

export interface Place {
  readonly id: StreamId;
  readonly isReleased: boolean;
  readonly deliveredAt: number;
  /** Orders the deliveries and releases of one millisecond. */
  readonly turn: number;
}

const FIRST_UNRELEASED: Place = { id: StreamId.MIN, isReleased: false, deliveredAt: 0, turn: 0 };

export class ClaimOrder {
  constructor(
    private readonly records: Records,
    private readonly list: number,
  ) {}

  get releasedCount(): number {
    const { records, list } = this;
    return records.seek(list, keyOf(FIRST_UNRELEASED)).rank - records.seek(list, LEAST_KEY).rank;
  }

  add(place: Place): void {
    this.records.put(this.list, keyOf(place), NO_VALUE);
  }

  remove(place: Place): void {
    this.records.find(this.list, keyOf(place))?.remove();
  }

  clear(): void {
    this.records.clear(this.list);
  }

  ids(): Iterable<StreamId> {
    return this.records.scan(this.list, LEAST_KEY, ({ key: { buffer, start } }) => readId(buffer, start + ID));
  }
}

function keyOf({ id, isReleased, deliveredAt, turn }: Place): Bytes {
  write64(key.buffer, 0, isReleased ? 0 : Math.max(0, deliveredAt) + 1);
  write64(key.buffer, TURN, turn);
  writeId(key.buffer, ID, id);
  return key;
}

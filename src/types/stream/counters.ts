import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import type { Int64 } from '../../support/numbers/int64';
import { readId, readInt32, readInt64, write64, writeId, writeInt32 } from './fixed-width';
import { StreamId } from './id';
import { LIST_BYTES, List, readList, writeList } from './records';

const Offset = {
  LAST_ID: 0,
  MAX_DELETED_ID: 16,
  ENTRIES_ADDED: 32,
  ENTRIES: 40,
  NODES: 44,
  RELEASED: 48,
  TURNS: 52,
  HAS_LEDGER: 57,
  NEXT_LIST: 58,
} as const;
const encoded = new Bytes(allocateBusyBuffer(Offset.NEXT_LIST + LIST_BYTES));

/** A large stream keeps this object. A small one keeps its bytes, as its first record. */
export class Counters {
  entries = 0;
  nodes = 0;
  lastId = StreamId.MIN;
  maxDeletedId = StreamId.MIN;
  entriesAdded: Int64 = 0;
  nextList: number = List.FIRST_UNRESERVED;
  /** How many pending entries, in all groups, have been released by XNACK. */
  released = 0;
  /** Numbers each delivery or release. It has the width of a list's number. */
  turns = 0;
  /** Whether there is anything to save about idempotent producers. */
  hasLedger = false;
  /** The oldest node has at least this many live entries. It is only a hint, and isn't encoded. */
  leastInOldestNode = 0;

  static decode({ buffer, start }: Bytes): Counters {
    const counters = new Counters();
    counters.lastId = readId(buffer, start + Offset.LAST_ID);
    counters.maxDeletedId = readId(buffer, start + Offset.MAX_DELETED_ID);
    counters.entriesAdded = readInt64(buffer, start + Offset.ENTRIES_ADDED);
    counters.entries = readInt32(buffer, start + Offset.ENTRIES);
    counters.nodes = readInt32(buffer, start + Offset.NODES);
    counters.nextList = readList(buffer, start + Offset.NEXT_LIST);
    counters.released = readInt32(buffer, start + Offset.RELEASED);
    counters.turns = readList(buffer, start + Offset.TURNS);
    counters.hasLedger = buffer[start + Offset.HAS_LEDGER] === 1;
    return counters;
  }

  /** Every call returns the same Bytes object. */
  encode(): Bytes {
    const { buffer } = encoded;
    writeId(buffer, Offset.LAST_ID, this.lastId);
    writeId(buffer, Offset.MAX_DELETED_ID, this.maxDeletedId);
    write64(buffer, Offset.ENTRIES_ADDED, this.entriesAdded);
    writeInt32(buffer, Offset.ENTRIES, this.entries);
    writeInt32(buffer, Offset.NODES, this.nodes);
    writeList(buffer, Offset.NEXT_LIST, this.nextList);
    writeInt32(buffer, Offset.RELEASED, this.released);
    writeList(buffer, Offset.TURNS, this.turns);
    buffer[Offset.HAS_LEDGER] = this.hasLedger ? 1 : 0;
    return encoded;
  }
}

import type { MemberTable } from '../storage/member-table';
import { FIRST, Packed } from '../storage/packed';
import type { Random } from '../support/random';

/** A collection's records, in its small form or its large one. */
export type Records = Packed | MemberTable;
/** Is told where a record is. It must not change the collection. */
type RecordVisitor = (sequence: Packed, at: number) => void;

/** When fewer than this share of a table's records are wanted, drawing them beats walking past them all. */
const DRAW_BELOW = 1 / 16;

function forEachRecord(records: Records, width: number, visit: RecordVisitor): void {
  if (records instanceof Packed) {
    for (let at = FIRST; at < records.length; at = records.skip(at, width)) visit(records, at);
  } else {
    for (const bucket of records.buckets()) forEachRecord(bucket, width, visit);
  }
}

/**
 * Visits records chosen by chance, as SRANDMEMBER counts them: up to `count` different ones, or for a negative count
 * exactly that many, with repeats. There must be at least one record.
 */
export function sampleRecords(
  records: Records,
  width: number,
  count: number,
  random: Random,
  visit: RecordVisitor,
): void {
  const isPacked = records instanceof Packed;
  const size = isPacked ? records.count : records.size;
  if (count >= size) {
    forEachRecord(records, width, visit);
  } else if (isPacked && count < 0) {
    drawFromSequence(records, width, -count, random, visit);
  } else if (!isPacked && count < size * DRAW_BELOW) {
    drawFromTable(records, count, visit);
  } else {
    const isChosen = chooser(size, count, random);
    forEachRecord(records, width, (sequence, at) => {
      if (isChosen()) visit(sequence, at);
    });
  }
}

/** Like `sampleRecords`, for a small collection that finds its elements by index. */
export function sampleIndexes(size: number, count: number, random: Random, visit: (index: number) => void): void {
  if (count < 0) {
    for (let left = -count; left > 0; left--) visit(random.below(size));
  } else {
    const isChosen = chooser(size, count, random);
    for (let index = 0; index < size; index++) if (isChosen()) visit(index);
  }
}

/** Asked once for each of `size` things, it says yes `count` times, and every choice is equally likely. */
function chooser(size: number, count: number, random: Random): () => boolean {
  let unseen = size;
  let wanted = count;
  return () => {
    if (wanted === 0 || random.below(unseen--) >= wanted) return false;
    wanted--;
    return true;
  };
}

function drawFromSequence(sequence: Packed, width: number, count: number, random: Random, visit: RecordVisitor): void {
  if (count === 1) {
    visit(sequence, sequence.skip(FIRST, random.below(sequence.count) * width));
    return;
  }
  const positions = new Int32Array(sequence.count);
  for (let index = 0, at = FIRST; index < positions.length; index++, at = sequence.skip(at, width)) {
    positions[index] = at;
  }
  for (let left = count; left > 0; left--) visit(sequence, positions[random.below(positions.length)]);
}

function drawFromTable(table: MemberTable, count: number, visit: RecordVisitor): void {
  const drawn = count > 1 ? new TicketSet(count) : undefined;
  for (let left = Math.abs(count); left > 0; ) {
    const ticket = table.drawTicket();
    if (drawn?.add(ticket) === false) continue;
    const { bucket, at } = table.placeOf(ticket);
    visit(bucket, at);
    left--;
  }
}

/** A `Set` would be on the heap. Tickets are random already, so they need no hashing. */
class TicketSet {
  /** Each a ticket plus one, or 0. */
  private readonly slots: Float64Array;

  constructor(capacity: number) {
    this.slots = new Float64Array(capacity * 2 + 1);
  }

  /** Whether the ticket is new. */
  add(ticket: number): boolean {
    const { slots } = this;
    let slot = ticket % slots.length;
    for (; slots[slot] !== 0; slot = (slot + 1) % slots.length) {
      if (slots[slot] === ticket + 1) return false;
    }
    slots[slot] = ticket + 1;
    return true;
  }
}

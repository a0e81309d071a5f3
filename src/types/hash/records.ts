/*
 * A hash's record is a field, its value and, where there are three items to a record, its deadline: six bytes, or
 * none if the field has no deadline.
 */
import { itemBytes, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';

export const PLAIN_WIDTH = 2;
export const TIMED_WIDTH = 3;
/** The deadline of a field that has none, so that it sorts last. */
export const NEVER = Number.POSITIVE_INFINITY;

const DEADLINE_BYTES = 6;
const NO_DEADLINE = Bytes.empty();
const encoded = new Bytes(Buffer.alloc(DEADLINE_BYTES));

/** A deadline as an item, which lasts until the next call. */
export function deadlineItem(deadline: number): Bytes {
  if (deadline === NEVER) return NO_DEADLINE;
  encoded.buffer.writeUIntLE(deadline, 0, DEADLINE_BYTES);
  return encoded;
}

/** Reads the item at `at` as a deadline. */
export function readDeadline(page: Packed, at: number): number {
  const end = page.next(at);
  if (end - at === itemBytes(0)) return NEVER;
  return page.buffer.readUIntLE(page.start + end - DEADLINE_BYTES, DEADLINE_BYTES);
}

/** The deadline in the three-item record at `at`. */
export function recordDeadline(page: Packed, at: number): number {
  return readDeadline(page, page.skip(at, PLAIN_WIDTH));
}

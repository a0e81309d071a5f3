import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { INT64_MAX } from '../../support/numbers/int64';
import { distance, type Index } from '../../types/array/indexes';
import type { SparseArray } from '../../types/array/sparse-array';

/** An index too great for an integer reply is sent as a big number. */
export function replyWithIndex(reply: Reply, index: Index): void {
  if (index > INT64_MAX) reply.bigNumber(String(index));
  else reply.integer(index);
}

export function replyWithElement(reply: Reply, value: Bytes, index: Index): void {
  reply.array(2);
  replyWithIndex(reply, index);
  reply.bulk(value);
}

/** Writes each slot from `start` to `end`, in either direction, with a null for each empty one. */
export function replyWithSlots(reply: Reply, array: SparseArray | undefined, start: Index, end: Index): void {
  let written = 0;
  const fillGapUntil = (count: number): void => {
    for (; written < count; written++) reply.null();
  };
  array?.visit(start, end, (value, index) => {
    fillGapUntil(Math.abs(distance(start, index)));
    reply.bulk(value);
    written++;
  });
  fillGapUntil(Math.abs(distance(start, end)) + 1);
}

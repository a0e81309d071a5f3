import { fail, NO_SUCH_KEY, wrongArity } from '../../support/errors';
import { distance, INDEX_LIMIT, offset } from '../../types/array/indexes';
import { newestSlot, runsEndingAt } from '../../types/array/ring';
import { countSlices } from '../../types/array/slices';
import { ARRAY } from '../../types/array/type';
import type { Context } from '../framework/family';
import { parseIndex, takeLimit } from './arguments';
import { replyWithElement, replyWithIndex, replyWithSlots } from './replies';

/** Empty slots cost nothing to keep, but something to send. */
const MAX_RANGE = 1_000_000;

export function arget({ args, db, reply }: Context): void {
  const array = db.read(args.next(), ARRAY);
  const index = parseIndex(args.next());
  reply.bulk(array?.get(index));
}

export function armget({ args, db, reply }: Context): void {
  const array = db.read(args.next(), ARRAY);
  reply.array(args.remaining);
  while (!args.done) {
    const index = parseIndex(args.next());
    reply.bulk(array?.get(index));
  }
}

export function argetrange({ args, db, reply }: Context): void {
  const key = args.next();
  const [start, end] = args.rest(2).map(parseIndex);
  const array = db.read(key, ARRAY);
  const count = Math.abs(distance(start, end)) + 1;
  if (count > MAX_RANGE) fail(`ERR range exceeds maximum of ${MAX_RANGE} items`);
  reply.array(count);
  replyWithSlots(reply, array, start, end);
}

export function arscan({ args, db, reply }: Context): void {
  const key = args.next();
  const [start, end] = args.rest(2).map(parseIndex);
  if (!args.done && args.remaining !== 2) fail(wrongArity('arscan'));
  const limit = args.take('LIMIT') ? takeLimit(args) : Infinity;
  args.end();
  const array = db.read(key, ARRAY);
  let left = Math.min(limit, array?.countBetween(start, end) ?? 0);
  reply.array(left);
  array?.visit(start, end, (value, index) => {
    replyWithElement(reply, value, index);
    return --left === 0;
  });
}

export function arlastitems({ args, db, reply }: Context): void {
  const key = args.next();
  const wanted = args.integer('ERR invalid COUNT');
  if (wanted <= 0) {
    reply.array(0);
    return;
  }
  if (args.remaining > 1) fail(wrongArity('arlastitems'));
  const newestFirst = args.take('REV');
  args.end();
  const array = db.read(key, ARRAY);
  const total = Math.min(wanted, array?.size ?? 0);
  const runs = array === undefined ? [] : runsEndingAt(array, newestSlot(array), total);
  reply.array(total);
  for (const { first, count } of newestFirst ? runs.reverse() : runs) {
    const last = offset(first, count - 1);
    if (newestFirst) replyWithSlots(reply, array, last, first);
    else replyWithSlots(reply, array, first, last);
  }
}

export function arlen({ args, db, reply }: Context): void {
  replyWithIndex(reply, db.read(args.next(), ARRAY)?.length ?? 0);
}

export function arcount({ args, db, reply }: Context): void {
  reply.integer(db.read(args.next(), ARRAY)?.size ?? 0);
}

export function arnext({ args, db, reply }: Context): void {
  const cursor = db.read(args.next(), ARRAY)?.cursor ?? 0;
  if (cursor === INDEX_LIMIT) reply.null();
  else replyWithIndex(reply, cursor);
}

export function arinfo({ args, db, environment: { config }, reply }: Context): void {
  const key = args.next();
  const isFull = args.take('FULL');
  args.end();
  const array = db.read(key, ARRAY) ?? fail(NO_SUCH_KEY);
  const sliceSize = config.get('array-slice-size');
  const { dense, sparse, directorySize, directories } = countSlices(array, sliceSize, config.get('array-sparse-kmax'));
  const counts = Object.entries({
    count: array.size,
    len: array.length,
    'next-insert-index': array.cursor === INDEX_LIMIT ? 0 : array.cursor,
    slices: dense.count + sparse.count,
    'directory-size': directorySize,
    'super-dir-entries': directories,
    'slice-size': sliceSize,
    ...(isFull && { 'dense-slices': dense.count, 'sparse-slices': sparse.count }),
  });
  const averages = Object.entries({
    ...(isFull && {
      'avg-dense-size': dense.room / dense.count,
      'avg-dense-fill': dense.elements / dense.room,
      'avg-sparse-size': sparse.room / sparse.count,
    }),
  });
  reply.map(counts.length + averages.length);
  for (const [name, count] of counts) {
    reply.bulk(name);
    replyWithIndex(reply, count);
  }
  for (const [name, average] of averages) {
    reply.bulk(name);
    reply.double(average || 0);
  }
}

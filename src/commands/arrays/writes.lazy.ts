import type { KeyEvent } from '../../keyspace/key-events';
import type { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { INDEX_LIMIT, modulo, offset } from '../../types/array/indexes';
import { needsResizing, resizeRing } from '../../types/array/ring';
import type { SparseArray } from '../../types/array/sparse-array';
import { ARRAY } from '../../types/array/type';
import type { Context } from '../framework/family';
import { parseCursor, parseIndex, type Range, takeRange } from './arguments';
import { replyWithIndex } from './replies';

export function arset({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const first = parseIndex(args.next());
  const count = args.remaining;
  if (offset(first, count) > INDEX_LIMIT) fail('ERR array index overflow');
  const array = db.edit(key, ARRAY) ?? environment.create(ARRAY);
  const sizeBefore = array.size;
  for (let index = first; !args.done; index = offset(index, 1)) array.set(index, args.next());
  const added = array.size - sizeBefore;
  db.commit(key, array, 'arset', count);
  reply.integer(added);
}

export function armset({ args, db, environment, reply }: Context): void {
  const key = args.next();
  if (args.remaining % 2 !== 0) fail(wrongArity('armset'));
  const words = args.rest();
  const indexes = words.filter((_, at) => at % 2 === 0).map(parseIndex);
  const array = db.edit(key, ARRAY) ?? environment.create(ARRAY);
  const sizeBefore = array.size;
  for (const [at, index] of indexes.entries()) array.set(index, words[2 * at + 1]);
  const added = array.size - sizeBefore;
  db.commit(key, array, 'armset', indexes.length);
  reply.integer(added);
}

export function arinsert({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const array = db.edit(key, ARRAY) ?? environment.create(ARRAY);
  const count = args.remaining;
  let { cursor } = array;
  if (offset(cursor, count) > INDEX_LIMIT) fail('ERR insert index overflow');
  for (; !args.done; cursor = offset(cursor, 1)) array.set(cursor, args.next());
  array.cursor = cursor;
  db.commit(key, array, 'arinsert', count);
  replyWithIndex(reply, offset(cursor, -1));
}

export function arring({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const size = args.int64('ERR invalid size');
  if (size <= 0) fail('ERR size must be positive');
  const array = db.edit(key, ARRAY) ?? environment.create(ARRAY);
  if (needsResizing(array, size)) resizeRing(array, environment.copy(array) as SparseArray, size);
  const count = args.remaining;
  let { cursor } = array;
  while (!args.done) {
    const index = modulo(cursor, size);
    array.set(index, args.next());
    cursor = offset(index, 1);
  }
  array.cursor = cursor;
  db.commit(key, array, 'arring', count);
  replyWithIndex(reply, offset(cursor, -1));
}

export function arseek({ args, db, reply }: Context): void {
  const key = args.next();
  const cursor = parseCursor(args.next());
  const array = db.edit(key, ARRAY);
  if (array !== undefined) {
    array.cursor = cursor;
    db.commit(key, array, 'arseek');
  }
  reply.flag(array !== undefined);
}

export function ardel(context: Context): void {
  const key = context.args.next();
  const indexes = context.args.rest().map(parseIndex);
  const ranges = indexes.map((index): Range => [index, index]);
  removeRanges(context, key, ranges, 'ardel');
}

export function ardelrange(context: Context): void {
  const { args } = context;
  const key = args.next();
  if (args.remaining % 2 !== 0) fail(wrongArity('ardelrange'));
  const ranges = Array.from({ length: args.remaining / 2 }, () => takeRange(args));
  removeRanges(context, key, ranges, 'ardelrange');
}

function removeRanges({ db, reply }: Context, key: Bytes, ranges: readonly Range[], event: KeyEvent): void {
  const array = db.edit(key, ARRAY);
  let removed = 0;
  if (array !== undefined) {
    for (const [first, last] of ranges) removed += array.remove(first, last);
    if (removed > 0) db.commit(key, array, event);
  }
  reply.integer(removed);
}

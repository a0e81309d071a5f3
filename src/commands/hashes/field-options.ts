import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { excerpt, fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Hash } from '../../types/hash/hash';
import type { Context } from '../framework/family';
import { invalidExpireTime, type TimeUnit, toDeadline } from '../options/expiry';

/** From this release on, a command's options may also follow its fields. */
export const FREE_ORDER = '8.6';
const MAX_FIELDS = 2 ** 31 - 1;
const MAX_DEADLINE = 2 ** 46 - 1;

export const NO_FIELDS = 'ERR missing FIELDS argument';
export const FIELDS_TWICE = 'ERR FIELDS keyword specified multiple times';
export const FIELDS_SYNTAX = 'FIELDS numfields field [field ...]';

/** Reads `FIELDS numfields field [field ...]`, which must end the request. */
export function parseFields(args: Args, badCount = 'ERR Number of fields must be a positive integer'): Bytes[] {
  if (!args.take('FIELDS')) fail('ERR Mandatory argument FIELDS is missing or not at the right position');
  if (args.integerBetween(1, INT64_MAX, badCount) !== args.remaining) {
    fail('ERR The `numfields` parameter must match the number of arguments');
  }
  return args.rest();
}

/** Reads what follows FIELDS where options may come after: a count of fields, and `width` words for each. */
export function takeFields(args: Args, width: number, badCount: string): Bytes[] {
  const count = args.integerBetween(1, MAX_FIELDS, badCount) * width;
  return count > args.remaining ? fail('ERR wrong number of arguments') : args.rest(count);
}

export function unknownArgument(args: Args): never {
  fail(`ERR unknown argument: ${excerpt(args.next())}`);
}

export function parseFieldDeadline({ args, now }: Context, unit: TimeUnit, command: string): number {
  const time = args.int64();
  if (time < 0) fail('ERR invalid expire time, must be >= 0');
  const deadline = toDeadline(time, unit, now);
  return deadline !== undefined && deadline <= MAX_DEADLINE ? Number(deadline) : invalidExpireTime(command);
}

/** Gives fields that exist a deadline, or deletes them if it has come. This ends the write. */
export function expireFields(
  context: Context,
  key: Bytes,
  hash: Hash,
  fields: readonly Bytes[],
  deadline: number,
): void {
  const isPast = context.db.isPast(deadline);
  if (!isPast) for (const field of fields) hash.expireAt(field, deadline);
  commitExpired(context, key, hash, isPast ? fields.filter((field) => hash.delete(field)) : fields, deadline);
}

/** Ends a write that gave these fields a deadline, or deleted them because it had come. */
export function commitExpired(
  { db, journal }: Context,
  key: Bytes,
  hash: Hash,
  fields: readonly Bytes[],
  deadline: number,
  condition?: string,
): void {
  if (fields.length === 0) return;
  if (db.isPast(deadline)) {
    db.commitFields(key, hash, 'hdel', fields);
    journal.record('HDEL', key, fields);
  } else {
    db.commitFields(key, hash, 'hexpire', fields);
    journal.record('HPEXPIREAT', key, deadline, ...(condition ? [condition] : []), 'FIELDS', fields.length, fields);
  }
}

/** Ends a write that took the deadlines off these fields. */
export function commitPersisted({ db, journal }: Context, key: Bytes, hash: Hash, fields: readonly Bytes[]): void {
  if (fields.length === 0) return;
  db.commitFields(key, hash, 'hpersist', fields);
  journal.record('HPERSIST', key, 'FIELDS', fields.length, fields);
}

import { keyAt } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { fail, NOT_A_FLOAT, WOULD_OVERFLOW, wrongArity } from '../../support/errors';
import { addInt64, INT64_MAX_LENGTH, parseInt64, printInt64 } from '../../support/numbers/int64';
import {
  addLongDoubles,
  formatLongDouble,
  isFiniteLongDouble,
  parseLongDouble,
} from '../../support/numbers/long-double';
import { HASH } from '../../types/hash/type';
import { type Context, family } from '../framework/family';

const ZERO = Bytes.of('0');
const digits = new Bytes(Buffer.alloc(INT64_MAX_LENGTH));

/** Changing the fields of a hash. */
export const hashWriteCommands = family('hash', [
  {
    name: 'hset',
    arity: -4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '2.0.0',
    syntax: 'key field value [field value ...]',
    summary: 'Stores fields in a hash, and counts the new ones.',
    run(context) {
      context.reply.integer(setFields(context, 'hset'));
    },
  },
  {
    name: 'hmset',
    arity: -4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '2.0.0',
    syntax: 'key field value [field value ...]',
    summary: 'Stores fields in a hash.',
    run(context) {
      setFields(context, 'hmset');
      context.reply.ok();
    },
  },
  {
    name: 'hsetnx',
    arity: 4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW insert')],
    since: '2.0.0',
    syntax: 'key field value',
    summary: 'Stores a field unless the hash has it.',
    run({ args, db, environment, reply }) {
      const key = args.next();
      const field = args.next();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      if (hash.has(field)) return reply.flag(false);
      hash.set(field, args.next());
      db.commitFields(key, hash, 'hset', [field]);
      reply.flag(true);
    },
  },
  {
    name: 'hdel',
    arity: -3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    since: '2.0.0',
    syntax: 'key field [field ...]',
    summary: 'Removes fields from a hash, and counts those it had.',
    run({ args, db, reply }) {
      const key = args.next();
      const hash = db.edit(key, HASH);
      if (hash === undefined) return reply.integer(0);
      const { size } = hash;
      const fields = db.listForFields();
      while (!args.done) {
        const field = args.next();
        if (hash.delete(field)) fields?.push(field);
      }
      const removed = size - hash.size;
      if (removed > 0) db.commitFields(key, hash, 'hdel', fields);
      reply.integer(removed);
    },
  },
  {
    name: 'hincrby',
    arity: 4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '2.0.0',
    syntax: 'key field increment',
    summary: 'Adds to an integer in a hash.',
    run({ args, db, environment, reply }) {
      const key = args.next();
      const field = args.next();
      const increment = args.int64();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const current = parseInt64(hash.get(field) ?? ZERO) ?? fail('ERR hash value is not an integer');
      const sum = addInt64(current, increment) ?? fail(WOULD_OVERFLOW);
      hash.set(field, digits.point(digits.buffer, 0, printInt64(sum, digits.buffer, 0)));
      db.commitFields(key, hash, 'hincrby', [field]);
      reply.integer(sum);
    },
  },
  {
    name: 'hincrbyfloat',
    arity: 4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '2.6.0',
    syntax: 'key field increment',
    summary: 'Adds to a decimal number in a hash.',
    run({ args, db, environment, journal, reply }) {
      const key = args.next();
      const field = args.next();
      const increment = parseLongDouble(args.text()) ?? fail(NOT_A_FLOAT);
      if (!isFiniteLongDouble(increment)) fail('ERR value is NaN or Infinity');
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const current = parseLongDouble(hash.get(field)?.toString() ?? '0') ?? fail('ERR hash value is not a float');
      const sum = addLongDoubles(current, increment) ?? fail('ERR increment would produce NaN or Infinity');
      const text = formatLongDouble(sum);
      hash.set(field, Bytes.of(text));
      db.commitFields(key, hash, 'hincrbyfloat', [field]);
      journal.record('HSET', key, field, text);
      const deadline = hash.deadlineOf(field);
      if (deadline !== undefined) journal.record('HPEXPIREAT', key, deadline, 'FIELDS', 1, field);
      reply.bulk(text);
    },
  },
]);

/** Returns how many are new. */
function setFields({ args, db, environment }: Context, name: string): number {
  const key = args.next();
  if (args.remaining % 2 !== 0) fail(wrongArity(name));
  const hash = db.edit(key, HASH) ?? environment.create(HASH);
  const { size } = hash;
  const fields = db.listForFields();
  hash.expect(args.remaining / 2);
  while (!args.done) {
    const field = args.next();
    if (!hash.set(field, args.next())) hash.persist(field);
    fields?.push(field);
  }
  db.commitFields(key, hash, 'hset', fields);
  return hash.size - size;
}

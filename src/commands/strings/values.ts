import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Database, DeadlineUpdate } from '../../keyspace/database';
import type { Args } from '../../protocol/args';
import { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { EXPIRY_SYNTAX, parsePositiveDeadline, type TimeUnit } from '../options/expiry';
import {
  compare,
  expireAtOnce,
  expiryOption,
  GETEX_OPTIONS,
  isDeadline,
  MSETEX_OPTIONS,
  parseSetOptions,
  StringOptions,
} from './options';

/** Reading and writing whole strings. */
export const stringCommands = family('string', [
  {
    name: 'get',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '1.0.0',
    syntax: 'key',
    summary: 'Reads a string.',
    run({ args, db, reply }) {
      reply.bulk(db.readString(args.next()));
    },
  },
  {
    name: 'set',
    arity: -3,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW access update variable_flags')],
    findKeys({ words, count }) {
      const reads = words.slice(3, count).some((word) => word.is('GET') || /^ifd?(eq|ne)$/i.test(word.toString()));
      return [{ index: 1, flags: reads ? ['RW', 'access', 'update'] : ['OW', 'update'] }];
    },
    since: '1.0.0',
    syntax: `key value [NX | XX | IFEQ value | IFNE value | IFDEQ digest | IFDNE digest] [GET] [${EXPIRY_SYNTAX} | KEEPTTL]`,
    summary: 'Stores a string, overwriting whatever the key held, optionally on a condition or with an expiry.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const value = args.next();
      if (args.done) {
        db.set(key, value, 'set');
        reply.ok();
        return;
      }
      const options = parseSetOptions(context);
      const expiry = options.deadlineUpdate(context.now, 'set');
      if (options.get) reply.bulk(db.readString(key));
      const allowed = conditionHolds(context, key, options);
      if (allowed) store(context, key, value, expiry);
      if (options.get) return;
      if (allowed) reply.ok();
      else reply.null();
    },
  },
  {
    name: 'setnx',
    arity: 3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'OW insert')],
    since: '1.0.0',
    syntax: 'key value',
    summary: 'Stores a string unless the key exists.',
    run({ args, db, reply }) {
      const key = args.next();
      const isNew = !exists(db, key);
      if (isNew) db.set(key, args.next(), 'set');
      reply.flag(isNew);
    },
  },
  setWithExpiry('setex', 'EX', 'seconds', '2.0.0'),
  setWithExpiry('psetex', 'PX', 'milliseconds', '2.6.0'),
  {
    name: 'getset',
    arity: 3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '1.0.0',
    syntax: 'key value',
    summary: 'Replaces a string and returns the old one.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      reply.bulk(db.readString(key));
      store(context, key, args.next(), undefined);
    },
  },
  {
    name: 'getdel',
    arity: 2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    since: '6.2.0',
    syntax: 'key',
    summary: 'Deletes a string and returns it.',
    run({ args, db, reply, journal }) {
      const key = args.next();
      reply.bulk(db.readString(key));
      if (db.delete(key)) journal.record('DEL', key);
    },
  },
  {
    name: 'getex',
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '6.2.0',
    syntax: `key [${EXPIRY_SYNTAX} | PERSIST]`,
    summary: 'Reads a string and changes its expiry.',
    run({ args, db, reply, journal, now }) {
      const key = args.next();
      const options = new StringOptions(args, GETEX_OPTIONS);
      const value = db.readString(key);
      reply.bulk(value);
      if (value === undefined || options.expiry === undefined) return;
      const deadline = options.deadlineUpdate(now, 'getex');
      const entry = db.findForWrite(key);
      if (entry === undefined) return;
      if (deadline === undefined || deadline === 'keep') {
        if (entry.deadline === undefined) return;
        entry.setDeadline(undefined);
        journal.record('PERSIST', key);
      } else if (db.isPast(deadline)) {
        entry.remove();
        journal.record('DEL', key);
      } else {
        entry.setDeadline(deadline);
        journal.record('PEXPIREAT', key, deadline);
      }
    },
  },
  {
    name: 'mget',
    arity: -2,
    flags: ['readonly', 'fast'],
    keys: [keysFrom(1, 'RO access')],
    tips: ['request_policy:multi_shard'],
    since: '1.0.0',
    syntax: 'key [key ...]',
    summary: 'Reads several strings. A key of another type reads as missing.',
    run({ args, db, reply }) {
      reply.array(args.remaining);
      while (!args.done) {
        const value = db.readValue(args.next());
        reply.bulk(value instanceof Bytes ? value : undefined);
      }
    },
  },
  {
    name: 'mset',
    arity: -3,
    flags: ['write', 'denyoom'],
    keys: [keysFrom(1, 'OW update', { step: 2 })],
    tips: ['request_policy:multi_shard', 'response_policy:all_succeeded'],
    since: '1.0.1',
    syntax: 'key value [key value ...]',
    summary: 'Stores several strings at once.',
    run({ args, db, reply }) {
      if (args.remaining % 2 !== 0) fail(wrongArity('mset'));
      while (!args.done) db.set(args.next(), args.next(), 'set');
      reply.ok();
    },
  },
  {
    name: 'msetnx',
    arity: -3,
    flags: ['write', 'denyoom'],
    keys: [keysFrom(1, 'OW insert', { step: 2 })],
    since: '1.0.1',
    syntax: 'key value [key value ...]',
    summary: 'Stores several strings at once, unless any of the keys exists.',
    run({ args, db, reply }) {
      if (args.remaining % 2 !== 0) fail(wrongArity('msetnx'));
      const pairs = takePairs(args, args.remaining / 2);
      const allNew = !pairs.some(([key]) => exists(db, key));
      if (allNew) for (const [key, value] of pairs) db.set(key, value, 'set');
      reply.flag(allNew);
    },
  },
  {
    name: 'msetex',
    arity: -4,
    flags: ['write', 'denyoom'],
    keys: [countedKeys(1, 'OW update', 2)],
    tips: ['request_policy:multi_shard', 'response_policy:all_succeeded'],
    since: '8.4.0',
    syntax: `numkeys key value [key value ...] [NX | XX] [${EXPIRY_SYNTAX} | KEEPTTL]`,
    summary: 'Stores several strings at once, with a shared condition and expiry.',
    run({ args, db, reply, journal, now }) {
      const count = args.integerBetween(1, 2 ** 31 - 1, 'ERR invalid numkeys value');
      if (count * 2 > args.remaining) fail('ERR wrong number of key-value pairs');
      const pairs = takePairs(args, count);
      const options = new StringOptions(args, MSETEX_OPTIONS);
      const expiry = options.deadlineUpdate(now, 'msetex');
      const { condition } = options;
      const allowed = condition === undefined || pairs.every(([key]) => exists(db, key) === (condition === 'XX'));
      reply.flag(allowed);
      if (!allowed) return;
      for (const [key, value] of pairs) {
        db.put(key, value, expiry);
        if (isDeadline(expiry)) db.changed(key, 'expire');
        db.changed(key, 'set');
        journal.record('SET', key, value, expiryOption(expiry));
      }
    },
  },
]);

function setWithExpiry(name: string, unit: TimeUnit, unitName: string, since: string): CommandDeclaration {
  return {
    name,
    arity: 4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'OW update')],
    since,
    syntax: `key ${unitName} value`,
    summary: `Stores a string that expires after some ${unitName}.`,
    run(context) {
      const { args, reply, now } = context;
      const key = args.next();
      const deadline = parsePositiveDeadline(args.next(), unit, now, name);
      store(context, key, args.next(), deadline);
      reply.ok();
    },
  };
}

function store(context: Context, key: Bytes, value: Bytes, expiry: DeadlineUpdate): void {
  const { db, journal } = context;
  // Before 8.8, the key is written and then expires.
  if (isDeadline(expiry) && db.isPast(expiry) && context.release.has('8.8')) {
    expireAtOnce(context, key);
    return;
  }
  db.set(key, value, 'set', expiry);
  if (isDeadline(expiry)) db.changed(key, 'expire');
  if (journal.isRecording) journal.record('SET', key, value, expiryOption(expiry));
}

function conditionHolds(context: Context, key: Bytes, { condition, operand }: StringOptions): boolean {
  const { db } = context;
  if (condition === undefined) return true;
  const found = exists(db, key);
  if (condition === 'NX' || condition === 'XX' || operand === undefined) return found === (condition === 'XX');
  return compare(db.peekString(key), condition, operand);
}

/** Asking counts as an access, even if the write is then refused. */
function exists(db: Database, key: Bytes): boolean {
  return db.findForWrite(key) !== undefined;
}

function takePairs(args: Args, count: number): [key: Bytes, value: Bytes][] {
  return Array.from({ length: count }, () => [args.next(), args.next()]);
}

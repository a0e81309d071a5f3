import { keyAt } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { fail, NOT_A_FLOAT } from '../../support/errors';
import { type Int64, multiplyInt64 } from '../../support/numbers/int64';
import { addLongDoubles, formatLongDouble, parseLongDouble } from '../../support/numbers/long-double';
import { type Context, family } from '../framework/family';
import { EXPIRY_SYNTAX } from '../options/expiry';
import { incrementWithinBounds } from './bounded-increment.lazy';

const COUNTER = { flags: ['write', 'denyoom', 'fast'], keys: [keyAt(1, 'RW access update')] } as const;

/** Strings as numbers. A missing key counts as zero, and the key keeps its expiry. */
export const counterCommands = family('string', [
  {
    ...COUNTER,
    name: 'incr',
    arity: 2,
    since: '1.0.0',
    syntax: 'key',
    summary: 'Adds one to an integer.',
    run(context) {
      add(context, context.args.next(), 1);
    },
  },
  {
    ...COUNTER,
    name: 'decr',
    arity: 2,
    since: '1.0.0',
    syntax: 'key',
    summary: 'Subtracts one from an integer.',
    run(context) {
      add(context, context.args.next(), -1);
    },
  },
  {
    ...COUNTER,
    name: 'incrby',
    arity: 3,
    since: '1.0.0',
    syntax: 'key increment',
    summary: 'Adds to an integer.',
    run(context) {
      const { args } = context;
      add(context, args.next(), args.int64());
    },
  },
  {
    ...COUNTER,
    name: 'decrby',
    arity: 3,
    since: '1.0.0',
    syntax: 'key decrement',
    summary: 'Subtracts from an integer.',
    run(context) {
      const { args } = context;
      add(context, args.next(), multiplyInt64(args.int64(), -1) ?? fail('ERR decrement would overflow'));
    },
  },
  {
    ...COUNTER,
    name: 'incrbyfloat',
    arity: 3,
    since: '2.6.0',
    syntax: 'key increment',
    summary: 'Adds to a decimal number.',
    run({ args, db, reply, journal }) {
      const key = args.next();
      const current = parseLongDouble(db.peekString(key)?.toString() ?? '0') ?? fail(NOT_A_FLOAT);
      const increment = parseLongDouble(args.text()) ?? fail(NOT_A_FLOAT);
      const sum = addLongDoubles(current, increment) ?? fail('ERR increment would produce NaN or Infinity');
      const text = formatLongDouble(sum);
      db.set(key, Bytes.of(text), 'incrbyfloat', 'keep');
      // Another machine might round the sum differently.
      journal.record('SET', key, text, 'KEEPTTL');
      reply.bulk(text);
    },
  },
  {
    ...COUNTER,
    name: 'increx',
    arity: -2,
    since: '8.8.0',
    syntax: `key [BYFLOAT increment | BYINT increment] [LBOUND lowerbound] [UBOUND upperbound] [SATURATE] [${EXPIRY_SYNTAX} | PERSIST] [ENX]`,
    summary: 'Adds to a number within bounds, optionally changes its expiry, and gives the result and the step taken.',
    run: incrementWithinBounds,
  },
]);

function add({ db, reply }: Context, key: Bytes, increment: Int64): void {
  const sum = db.increment(key, increment);
  db.changed(key, 'incrby');
  reply.integer(sum);
}

import { keyAt } from '../../engine/key-specs';
import type { Deadline } from '../../keyspace/deadlines';
import type { Args } from '../../protocol/args';
import { excerpt, fail, NOT_AN_INTEGER } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import { type CommandDeclaration, family } from '../framework/family';
import { fromDeadline, invalidExpireTime, type TimeUnit, toDeadline } from '../options/expiry';

const CONDITIONS = ['NX', 'XX', 'GT', 'LT'] as const;
type Condition = (typeof CONDITIONS)[number];

const NO_SUCH_KEY = -2;
const NO_DEADLINE = -1;

const UNIT_NAMES: Record<TimeUnit, string> = {
  EX: 'seconds',
  PX: 'milliseconds',
  EXAT: 'unix-time-seconds',
  PXAT: 'unix-time-milliseconds',
};

/** Setting, reading and clearing a key's deadline. */
export const expiryCommands = family('generic', [
  deadlineSetter('expire', 'EX', '1.0.0', 'Makes a key expire after some seconds.'),
  deadlineSetter('pexpire', 'PX', '2.6.0', 'Makes a key expire after some milliseconds.'),
  deadlineSetter('expireat', 'EXAT', '1.2.0', 'Makes a key expire at a Unix time in seconds.'),
  deadlineSetter('pexpireat', 'PXAT', '2.6.0', 'Makes a key expire at a Unix time in milliseconds.'),
  deadlineGetter('ttl', 'EX', '1.0.0', "Gives a key's remaining time to live (TTL), in seconds."),
  deadlineGetter('pttl', 'PX', '2.6.0', "Gives a key's remaining time to live (TTL), in milliseconds."),
  deadlineGetter('expiretime', 'EXAT', '7.0.0', 'Gives the Unix time, in seconds, at which a key expires.'),
  deadlineGetter('pexpiretime', 'PXAT', '7.0.0', 'Gives the Unix time, in milliseconds, at which a key expires.'),
  {
    name: 'persist',
    arity: 2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '2.2.0',
    syntax: 'key',
    summary: "Removes a key's TTL, so that it doesn't expire.",
    run({ args, db, engine, reply }) {
      const entry = db.findForWrite(args.next());
      const hasDeadline = entry?.deadline !== undefined;
      if (hasDeadline) entry.setDeadline(undefined);
      else if (entry !== undefined && engine.keyspace.defaults.isOn) entry.exempt();
      reply.flag(hasDeadline);
    },
  },
]);

function deadlineSetter(name: string, unit: TimeUnit, since: string, summary: string): CommandDeclaration {
  return {
    name,
    arity: -3,
    formerly: { before: '7.0', arity: 3 },
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since,
    syntax: `key ${UNIT_NAMES[unit]} [NX | XX | GT | LT]`,
    summary,
    run({ args, db, reply, journal, now }) {
      const key = args.next();
      const time = args.next();
      const conditions = parseConditions(args);
      const deadline = toDeadline(parseInt64(time) ?? fail(NOT_AN_INTEGER), unit, now) ?? invalidExpireTime(name);
      const entry = db.findForWrite(key);
      const allowed = entry !== undefined && conditions.every((rule) => holds(rule, entry.deadline, deadline));
      reply.flag(allowed);
      if (!allowed) return;
      if (db.isPast(deadline)) {
        entry.remove();
        journal.record('DEL', key);
      } else {
        entry.setDeadline(deadline);
        journal.record('PEXPIREAT', key, deadline);
      }
    },
  };
}

function deadlineGetter(name: string, unit: TimeUnit, since: string, summary: string): CommandDeclaration {
  return {
    name,
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    tips: unit === 'EX' || unit === 'PX' ? ['nondeterministic_output'] : [],
    since,
    syntax: 'key',
    summary,
    run({ args, db, reply, now }) {
      const entry = db.inspect(args.next());
      if (entry === undefined) {
        reply.integer(NO_SUCH_KEY);
        return;
      }
      const { deadline } = entry;
      reply.integer(deadline === undefined ? NO_DEADLINE : fromDeadline(deadline, unit, now));
    },
  };
}

function parseConditions(args: Args): Condition[] {
  const given: Condition[] = [];
  while (!args.done) given.push(args.takeOneOf(CONDITIONS) ?? fail(`ERR Unsupported option ${excerpt(args.next())}`));
  if (given.includes('NX') && given.some((condition) => condition !== 'NX')) {
    fail('ERR NX and XX, GT or LT options at the same time are not compatible');
  }
  if (given.includes('GT') && given.includes('LT')) fail('ERR GT and LT options at the same time are not compatible');
  return given;
}

/** To GT and LT, a key without a deadline has an infinite one. */
function holds(condition: Condition, current: Deadline | undefined, proposed: Deadline): boolean {
  switch (condition) {
    case 'NX':
      return current === undefined;
    case 'XX':
      return current !== undefined;
    case 'GT':
      return current !== undefined && proposed > current;
    case 'LT':
      return current === undefined || proposed < current;
  }
}

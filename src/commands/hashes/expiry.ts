import { keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { HASH } from '../../types/hash/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import type { TimeUnit } from '../options/expiry';
import {
  commitExpired,
  commitPersisted,
  FIELDS_SYNTAX,
  FIELDS_TWICE,
  FREE_ORDER,
  NO_FIELDS,
  parseFieldDeadline,
  parseFields,
  takeFields,
  unknownArgument,
} from './field-options';

/** What these commands say of each field. */
const Outcome = { NO_FIELD: -2, NO_DEADLINE: -1, REFUSED: 0, CHANGED: 1, DELETED: 2 } as const;

const CONDITIONS = {
  NX: (old: number): boolean => old === Number.POSITIVE_INFINITY,
  XX: (old: number): boolean => old !== Number.POSITIVE_INFINITY,
  GT: (old: number, deadline: number): boolean => deadline > old,
  LT: (old: number, deadline: number): boolean => deadline < old,
};

type Condition = keyof typeof CONDITIONS;
const CONDITION_NAMES = Object.keys(CONDITIONS) as Condition[];
const BAD_COUNT = 'ERR Parameter `numFields` should be greater than 0';

const UNIT_NAMES = { EX: 'seconds', PX: 'milliseconds', EXAT: 'unix-time-seconds', PXAT: 'unix-time-milliseconds' };

/** Deadlines on the fields of a hash. */
export const hashExpiryCommands = family('hash', [
  expire('hexpire', 'EX'),
  expire('hpexpire', 'PX'),
  expire('hexpireat', 'EXAT'),
  expire('hpexpireat', 'PXAT'),
  report('httl', 'EX'),
  report('hpttl', 'PX'),
  report('hexpiretime', 'EXAT'),
  report('hpexpiretime', 'PXAT'),
  {
    name: 'hpersist',
    arity: -5,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '7.4.0',
    syntax: `key ${FIELDS_SYNTAX}`,
    summary: 'Removes the TTL from fields of a hash.',
    run(context) {
      const { args, db, environment, reply } = context;
      const key = args.next();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const fields = parseFields(args);
      const outcomes = fields.map((field) => {
        if (!hash.has(field)) return Outcome.NO_FIELD;
        return hash.persist(field) ? Outcome.CHANGED : Outcome.NO_DEADLINE;
      });
      const persisted = fields.filter((_, at) => outcomes[at] === Outcome.CHANGED);
      commitPersisted(context, key, hash, persisted);
      reply.value(outcomes);
    },
  },
]);

function expire(name: string, unit: TimeUnit): CommandDeclaration {
  return {
    name,
    arity: -6,
    flags: ['write', 'fast'],
    formerly: { before: '8.0', flags: ['write', 'denyoom', 'fast'] },
    keys: [keyAt(1, 'RW update')],
    since: '7.4.0',
    syntax: `key ${UNIT_NAMES[unit]} [NX | XX | GT | LT] ${FIELDS_SYNTAX}`,
    summary: `Sets when fields of a hash expire, in ${UNIT_NAMES[unit].replace('unix-time-', 'Unix ')}.`,
    run(context) {
      const { args, db, environment, reply } = context;
      const key = args.next();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const deadline = parseFieldDeadline(context, unit, name);
      const { condition, fields } = parseTargets(context);
      // Each takes effect at once, because a field may be named twice.
      const outcomes = fields.map((field) => {
        if (!hash.has(field)) return Outcome.NO_FIELD;
        const old = hash.deadlineOf(field) ?? Number.POSITIVE_INFINITY;
        if (condition !== undefined && !CONDITIONS[condition](old, deadline)) return Outcome.REFUSED;
        if (db.isPast(deadline)) return hash.delete(field) ? Outcome.DELETED : Outcome.NO_FIELD;
        hash.expireAt(field, deadline);
        return Outcome.CHANGED;
      });
      const changed = fields.filter((_, at) => outcomes[at] > Outcome.REFUSED);
      commitExpired(context, key, hash, changed, deadline, condition);
      reply.value(outcomes);
    },
  };
}

function parseTargets({ args, release }: Context): { condition: Condition | undefined; fields: Bytes[] } {
  let condition = args.takeOneOf(CONDITION_NAMES);
  if (!release.has(FREE_ORDER)) return { condition, fields: parseFields(args, BAD_COUNT) };
  let fields: Bytes[] | undefined;
  let hasConflict = false;
  while (!args.done) {
    if (args.take('FIELDS')) {
      if (fields !== undefined) fail(FIELDS_TWICE);
      if (args.remaining < 2) fail('ERR FIELDS requires at least numfields and one field argument');
      fields = takeFields(args, 1, BAD_COUNT);
    } else {
      const another = args.takeOneOf(CONDITION_NAMES) ?? unknownArgument(args);
      condition ??= another;
      hasConflict ||= another !== condition;
    }
  }
  if (fields === undefined) fail(NO_FIELDS);
  if (hasConflict) fail('ERR Multiple condition flags specified');
  return { condition, fields };
}

function report(name: string, unit: TimeUnit): CommandDeclaration {
  return {
    name,
    arity: -5,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '7.4.0',
    syntax: `key ${FIELDS_SYNTAX}`,
    summary: `Tells when fields of a hash expire, in ${UNIT_NAMES[unit].replace('unix-time-', 'Unix ')}.`,
    run({ args, db, now, reply }) {
      const hash = db.read(args.next(), HASH);
      const origin = unit === 'EX' || unit === 'PX' ? now : 0;
      const scale = unit === 'EX' || unit === 'EXAT' ? 1000 : 1;
      reply.value(
        parseFields(args).map((field) => {
          if (!hash?.has(field)) return Outcome.NO_FIELD;
          const deadline = hash.deadlineOf(field);
          // Unlike a key's, a field's time is rounded up.
          return deadline === undefined ? Outcome.NO_DEADLINE : Math.ceil((deadline - origin) / scale);
        }),
      );
    },
  };
}

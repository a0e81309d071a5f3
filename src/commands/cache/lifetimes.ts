import { LONGEST_SPAN } from '../../config/settings/keyspace';
import { keyAt } from '../../engine/key-specs';
import type { Entry } from '../../keyspace/entry';
import { deadlineOf, lifetimesFrom } from '../../keyspace/lifetimes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import { type CommandDeclaration, family } from '../framework/family';
import { parseSpans, SPANS_SYNTAX, storeWithSpans } from './spans';

/** Deadlines that slide, and control over expiry as a whole. */
export const lifetimeCommands = family('cache', [
  {
    name: 'cache.set',
    arity: -3,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'OW update')],
    categories: ['string'],
    since: '0.1.0',
    syntax: `key value ${SPANS_SYNTAX} [NX | XX]`,
    summary: 'Stores a string with a maximum age, a sliding expiry or a stale period.',
    run(context) {
      const { args, db, reply } = context;
      const [key, value] = args.rest(2);
      let condition: 'NX' | 'XX' | undefined;
      const spans = parseSpans(args, 'cache.set', () => {
        const option = args.takeOneOf(['NX', 'XX']);
        if (option !== undefined && condition !== undefined) fail(SYNTAX_ERROR);
        condition ??= option;
        return option !== undefined;
      });
      if (condition !== undefined && (db.findForWrite(key) === undefined) === (condition === 'XX')) return reply.null();
      storeWithSpans(context, key, value, spans);
      reply.ok();
    },
  },
  {
    name: 'cache.expire',
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '0.1.0',
    syntax: `key ${SPANS_SYNTAX}`,
    summary: "Replaces the expiry options of a key of any type. With none, it removes the key's TTL.",
    run({ args, db, journal, now, reply }) {
      const key = args.next();
      const spans = parseSpans(args, 'cache.expire');
      const entry = db.findForWrite(key);
      reply.flag(entry !== undefined);
      if (entry === undefined) return;
      const lifetimes = spans && lifetimesFrom(entry.lifetimes?.createdAt ?? now, spans);
      if (lifetimes === undefined) {
        entry.setDeadline(undefined);
        journal.record('PERSIST', key);
      } else if (db.isPast(deadlineOf(lifetimes, now))) {
        entry.remove();
        journal.record('DEL', key);
      } else {
        journal.recordNothing();
        entry.setLifetimes(lifetimes);
        db.changed(key, 'expire');
      }
    },
  },
  {
    name: 'cache.shift',
    arity: -2,
    flags: ['write'],
    categories: ['keyspace', 'dangerous'],
    since: '0.1.0',
    syntax: 'milliseconds [MATCH pattern]',
    summary: 'Lengthens or shortens the TTLs in this database, and counts the keys changed.',
    run({ args, db, journal, reply }) {
      const shift = args.integerBetween(-LONGEST_SPAN, LONGEST_SPAN);
      const pattern = args.take('MATCH') ? checkGlob(args.text()) : undefined;
      args.end();
      const matches = ({ key }: Entry): boolean => pattern === undefined || globMatches(pattern, key.toString());
      const entries = db.walk
        .all()
        .filter((entry) => entry.deadline !== undefined && matches(entry) && entry.survives());
      journal.recordNothing();
      for (const entry of entries) entry.shiftDeadline(shift);
      reply.integer(entries.length);
    },
  },
  expirySwitch('cache.freeze', true, 'Suspends expiry: keys outlive their TTLs until CACHE.THAW.'),
  expirySwitch('cache.thaw', false, 'Resumes expiry. Keys whose TTLs have run out are deleted.'),
]);

function expirySwitch(name: string, isFrozen: boolean, summary: string): CommandDeclaration {
  return {
    name,
    arity: 1,
    flags: ['admin', 'fast', 'may_replicate'],
    since: '0.1.0',
    syntax: '',
    summary,
    run({ engine, reply }) {
      engine.keyspace.expiry.isFrozen = isFrozen;
      reply.ok();
    },
  };
}

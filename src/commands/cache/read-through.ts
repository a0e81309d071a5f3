import { LONGEST_SPAN } from '../../config/settings/keyspace';
import { keyAt } from '../../engine/key-specs';
import { DEFAULT_LEASE_MS } from '../../fetch/store';
import type { Entry } from '../../keyspace/entry';
import { fail } from '../../support/errors';
import { type Context, family } from '../framework/family';
import { leaseRefusal } from './rights';
import { parseSpans, SPANS_SYNTAX, storeWithSpans } from './spans';

/** Loading a missing key once, however many clients want it. */
export const readThroughCommands = family('cache', [
  {
    name: 'cache.fetch',
    arity: -2,
    flags: ['readonly', 'blocking'],
    keys: [keyAt(1, 'RO access')],
    categories: ['string'],
    since: '0.1.0',
    syntax: 'key [LEASE milliseconds] [WAIT milliseconds | NOWAIT] [DETACHED]',
    summary: 'Gives a string, or asks one caller to load it while the others wait or get the stale value.',
    run(context) {
      const { args, client, db, engine, reply } = context;
      const key = args.next();
      const options = { LEASE: DEFAULT_LEASE_MS, WAIT: 0 };
      let mayWait = true;
      let isDetached = false;
      while (!args.done) {
        if (args.take('NOWAIT')) mayWait = false;
        else if (args.take('DETACHED')) isDetached = true;
        else options[args.oneOf(['LEASE', 'WAIT'])] = args.integerBetween(0, LONGEST_SPAN);
      }
      if (options.LEASE === 0) fail('ERR LEASE must be above 0');
      // A caller that has been waiting was counted as a miss when it came.
      const entry = engine.blocking.has(client) ? db.peek(key) : db.findForRead(key);
      const value = entry?.string();
      if (value !== undefined && isFresh(context, entry)) return reply.bulks(['hit', value]);
      if (!engine.leases.has(db.number, key)) {
        const refusal = leaseRefusal(context, key);
        if (refusal === undefined) {
          const token = engine.leases.grant(db.number, key, client.caller ?? client, options.LEASE, isDetached);
          return reply.bulks(['load', token]);
        }
        if (value === undefined) fail(refusal);
      }
      if (value !== undefined) reply.bulks(['stale', value]);
      else if (mayWait) context.block({ keys: [key], type: 'string', wakesOnLoss: true, timeout: options.WAIT });
      else reply.nullArray();
    },
  },
  {
    name: 'cache.fill',
    arity: -4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'OW update')],
    categories: ['string'],
    since: '0.1.0',
    syntax: `key token value ${SPANS_SYNTAX}`,
    summary: 'Stores a loaded value and wakes those who wait for it, unless the lease has ended.',
    run(context) {
      const { args, db, engine, reply } = context;
      const [key, token, value] = args.rest(3);
      const spans = parseSpans(args, 'cache.fill');
      if (!engine.leases.redeem(db.number, key, token.toString())) return reply.null();
      storeWithSpans(context, key, value, spans);
      reply.ok();
    },
  },
  {
    name: 'cache.fail',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    categories: ['string'],
    since: '0.1.0',
    syntax: 'key token',
    summary:
      'Gives up a lease from CACHE.FETCH so that the next caller loads the key, and gives the old value if there is one.',
    run(context) {
      const { args, db, engine, reply } = context;
      const key = args.next();
      reply.bulk(db.peekString(key));
      if (leaseRefusal(context, key) === undefined) engine.leases.redeem(db.number, key, args.text());
    },
  },
]);

function isFresh({ engine, now }: Context, entry: Entry | undefined): boolean {
  const freshUntil = entry?.lifetimes?.freshUntil;
  return !freshUntil || now <= freshUntil || engine.keyspace.expiry.isFrozen;
}

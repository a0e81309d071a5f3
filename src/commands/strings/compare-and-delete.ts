import { keyAt } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { xxh3 } from '../../support/xxh3.lazy';
import { type Context, family } from '../framework/family';
import { COMPARISONS, compare } from './options';

/** The other half of compare-and-swap, beside SET's conditions. */
export const compareAndDeleteCommands = family('string', [
  {
    name: 'digest',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '8.4.0',
    syntax: 'key',
    summary: 'Gives the XXH3 hash of a string, for IFDEQ and IFDNE.',
    run({ args, db, reply }) {
      const value = db.readString(args.next());
      reply.bulk(value && xxh3(value.view()));
    },
  },
  {
    name: 'delex',
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete variable_flags')],
    findKeys: ({ count }) => [{ index: 1, flags: count > 2 ? ['RW', 'access', 'delete'] : ['RM', 'delete'] }],
    since: '8.4.0',
    syntax: 'key [IFEQ value | IFNE value | IFDEQ digest | IFDNE digest]',
    summary: 'Deletes a key, optionally only if its value passes a comparison.',
    run(context) {
      const { args, db } = context;
      if (args.count !== 2 && args.count !== 4) fail(wrongArity('delex'));
      const key = args.next();
      if (args.done) return deleteIf(context, key, true);
      const value = db.readValue(key);
      if (value === undefined) return deleteIf(context, key, false);
      if (!(value instanceof Bytes)) fail('ERR Key should be of string type if conditions are specified');
      const comparison = args.oneOf(COMPARISONS, 'ERR Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE');
      deleteIf(context, key, compare(value, comparison, args.next()));
    },
  },
  {
    name: 'delifeq',
    arity: 3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    since: '9.0.0',
    syntax: 'key value',
    summary: "Deletes a string if it has this value. It is Valkey's spelling of DELEX IFEQ.",
    run(context) {
      const { args, db } = context;
      const key = args.next();
      deleteIf(context, key, compare(db.peekString(key), 'IFEQ', args.next()));
    },
  },
]);

function deleteIf({ db, reply, journal }: Context, key: Bytes, allowed: boolean): void {
  const isDeleted = allowed && db.delete(key);
  if (isDeleted) journal.record('DEL', key);
  reply.flag(isDeleted);
}

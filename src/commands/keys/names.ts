import { keyAt, keysFrom } from '../../engine/key-specs';
import type { Database } from '../../keyspace/database';
import { type EntryId, NO_ENTRY } from '../../storage/column';
import { Bytes } from '../../support/bytes';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import { type Context, family } from '../framework/family';
import { takeDatabase } from '../options/database-index';
import { beginPage, parseCursor, ScanOptions } from '../options/scan';

const MAX_RANDOM_TRIES = 100;
const SAME_OBJECT = 'ERR source and destination objects are the same';

/** What the commands that count over a list of keys have in common. */
const COUNTS_KEYS = {
  arity: -2,
  tips: ['request_policy:multi_shard', 'response_policy:agg_sum'],
  syntax: 'key [key ...]',
} as const;

/** Finding, naming and deleting keys, whatever they hold. */
export const keyCommands = family('generic', [
  {
    ...COUNTS_KEYS,
    name: 'del',
    flags: ['write'],
    keys: [keysFrom(1, 'RM delete')],
    since: '1.0.0',
    summary: 'Deletes keys.',
    run: countKeys((db, key) => db.delete(key)),
  },
  {
    ...COUNTS_KEYS,
    name: 'unlink',
    flags: ['write', 'fast'],
    keys: [keysFrom(1, 'RM delete')],
    since: '4.0.0',
    summary: 'Deletes keys, as DEL does.',
    run: countKeys((db, key) => db.delete(key)),
  },
  {
    ...COUNTS_KEYS,
    name: 'exists',
    flags: ['readonly', 'fast'],
    keys: [keysFrom(1, 'RO')],
    since: '1.0.0',
    summary: 'Counts how many of the keys exist.',
    run: countKeys((db, key) => db.inspect(key) !== NO_ENTRY),
  },
  {
    ...COUNTS_KEYS,
    name: 'touch',
    flags: ['readonly', 'fast'],
    keys: [keysFrom(1, 'RO')],
    since: '3.2.1',
    summary: 'Marks keys as just used, and counts those that exist.',
    run: countKeys((db, key) => db.findForRead(key) !== NO_ENTRY),
  },
  {
    name: 'type',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '1.0.0',
    syntax: 'key',
    summary: 'Names the type of value that a key holds.',
    run({ args, db, reply }) {
      const id = db.inspect(args.next());
      reply.status(id === NO_ENTRY ? 'none' : db.store.values.type(id).name);
    },
  },
  {
    name: 'rename',
    arity: 3,
    flags: ['write'],
    keys: [keyAt(1, 'RW access delete'), keyAt(2, 'OW update')],
    since: '1.0.0',
    syntax: 'key newkey',
    summary: 'Renames a key, over whatever has the new name.',
    run({ args, db, reply }) {
      rename(db, args.next(), args.next(), { replace: true });
      reply.ok();
    },
  },
  {
    name: 'renamenx',
    arity: 3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete'), keyAt(2, 'OW insert')],
    since: '1.0.0',
    syntax: 'key newkey',
    summary: 'Renames a key, unless the new name is taken.',
    run({ args, db, reply }) {
      reply.flag(rename(db, args.next(), args.next(), { replace: false }));
    },
  },
  {
    name: 'copy',
    arity: -3,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RO access'), keyAt(2, 'OW update')],
    since: '6.2.0',
    syntax: 'source destination [DB destination-db] [REPLACE]',
    summary: 'Copies a value and its expiry to another key.',
    run(context) {
      const { args, db, reply } = context;
      const source = args.next();
      const destination = args.next();
      let target = db;
      let replace = false;
      while (!args.done) {
        if (args.oneOf(['DB', 'REPLACE']) === 'DB') target = takeDatabase(context);
        else replace = true;
      }
      if (target === db && source.equals(destination)) fail(SAME_OBJECT);
      const id = db.findForRead(source);
      const allowed = id !== NO_ENTRY && (replace || target.findForWrite(destination) === NO_ENTRY);
      reply.flag(allowed);
      if (!allowed) return;
      const value = db.store.values.get(id);
      const copy = value instanceof Bytes ? value.clone() : context.environment.copy(value);
      target.vacate(destination);
      const { deadlines, lifetimes } = db.store;
      const copyId = target.put(destination, copy, deadlines.get(id));
      const note = lifetimes.noteOf(id);
      if (note !== undefined) lifetimes.applyNote(copyId, note);
      target.changed(destination, 'copy_to');
    },
  },
  {
    name: 'move',
    arity: 3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '1.0.0',
    syntax: 'key db',
    summary: 'Moves a key to another database, unless it exists there.',
    run(context) {
      context.engine.cluster.forbid('MOVE');
      const { args, db, reply } = context;
      const key = args.next();
      const target = takeDatabase(context);
      if (target === db) fail(SAME_OBJECT);
      const id = db.findForWrite(key);
      const allowed = id !== NO_ENTRY && target.findForWrite(key) === NO_ENTRY;
      reply.flag(allowed);
      if (!allowed) return;
      db.transfer(id, target, key);
      db.changed(key, 'move_from');
      target.changed(key, 'move_to');
    },
  },
  {
    name: 'keys',
    arity: 2,
    flags: ['readonly'],
    categories: ['keyspace', 'dangerous'],
    tips: ['request_policy:all_shards', 'nondeterministic_output_order'],
    since: '1.0.0',
    syntax: 'pattern',
    summary: 'Lists every key that matches a pattern.',
    run(context) {
      const { index, store } = context.db;
      const pattern = checkGlob(context.args.text());
      const matches = (id: EntryId): boolean => pattern === '*' || globMatches(pattern, store.keyOf(id).toString());
      const found = index.ids().filter((id) => !store.isOverdue(id) && matches(id));
      replyWithKeys(context, found);
    },
  },
  {
    name: 'scan',
    arity: -2,
    flags: ['readonly'],
    tips: ['nondeterministic_output', 'request_policy:special', 'response_policy:special'],
    since: '2.8.0',
    syntax: 'cursor [MATCH pattern] [COUNT count] [TYPE type]',
    summary: 'Lists keys a page at a time. A key that is there throughout is listed exactly once.',
    run(context) {
      const { args, db, reply } = context;
      const cursor = parseCursor(args);
      const options = new ScanOptions(args, 'scan');
      const page: EntryId[] = [];
      beginPage(reply, db.index.scan(cursor, options.count, page));
      const found = page
        .filter((id) => options.matches(db.store.keyOf(id)) && db.survives(id))
        .filter((id) => options.type === undefined || db.store.values.type(id).name === options.type);
      replyWithKeys(context, found);
    },
  },
  {
    name: 'randomkey',
    arity: 1,
    flags: ['readonly'],
    tips: ['request_policy:all_shards', 'response_policy:special', 'nondeterministic_output'],
    since: '1.0.0',
    syntax: '',
    summary: 'Picks a key at random.',
    run({ db, reply }) {
      let id = db.index.randomId();
      // Where overdue keys are only hidden, there may be no other kind.
      let tries = db.store.expiry.suspensions > 0 ? MAX_RANDOM_TRIES : Number.POSITIVE_INFINITY;
      while (id !== NO_ENTRY && !db.survives(id) && --tries > 0) id = db.index.randomId();
      reply.bulk(id === NO_ENTRY ? undefined : db.store.keyOf(id));
    },
  },
]);

/** A handler that visits each key given, and replies with how many visits said yes. */
function countKeys(visit: (db: Database, key: Bytes) => boolean): (context: Context) => void {
  return ({ args, db, reply }) => {
    let count = 0;
    while (!args.done) if (visit(db, args.next())) count++;
    reply.integer(count);
  };
}

/** Returns whether anything changed. */
function rename(db: Database, from: Bytes, to: Bytes, { replace }: { replace: boolean }): boolean {
  const id = db.findForWrite(from);
  if (id === NO_ENTRY) fail(NO_SUCH_KEY);
  if (from.equals(to) || (!replace && db.findForWrite(to) !== NO_ENTRY)) return false;
  db.transfer(id, db, to);
  db.changed(from, 'rename_from');
  db.changed(to, 'rename_to');
  return true;
}

function replyWithKeys({ db, reply }: Context, ids: readonly EntryId[]): void {
  reply.array(ids.length);
  for (const id of ids) reply.bulk(db.store.keyOf(id));
}

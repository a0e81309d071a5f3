import { keyAt, keysFrom } from '../../engine/key-specs';
import type { Database } from '../../keyspace/database';
import type { Entry } from '../../keyspace/entry';
import { Bytes } from '../../support/bytes';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import type { Collection, CollectionType } from '../../types/collection';
import { type Context, family } from '../framework/family';
import { takeDatabase } from '../options/database-index';
import { beginPage, parseCursor, ScanOptions } from '../options/scan';
import { replyWithKeys } from './reply-with-keys';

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
    run: countKeys((db, key) => db.inspect(key) !== undefined),
  },
  {
    ...COUNTS_KEYS,
    name: 'touch',
    flags: ['readonly', 'fast'],
    keys: [keysFrom(1, 'RO')],
    since: '3.2.1',
    summary: 'Marks keys as just used, and counts those that exist.',
    run: countKeys((db, key) => db.findForRead(key) !== undefined),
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
      reply.status(db.inspect(args.next())?.type.name ?? 'none');
    },
  },
  {
    name: 'rename',
    arity: 3,
    flags: ['write'],
    keys: [keyAt(1, 'RW access delete'), keyAt(2, 'OW update')],
    since: '1.0.0',
    syntax: 'key newkey',
    summary: 'Renames a key, overwriting any key that has the new name.',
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
      const entry = db.findForRead(source);
      const allowed = entry !== undefined && (replace || target.findForWrite(destination) === undefined);
      reply.flag(allowed);
      if (!allowed) return;
      const { value } = entry;
      const copy = value instanceof Bytes ? value.clone() : context.environment.copy(value);
      target.vacate(destination);
      target.put(destination, copy, entry.deadline).restoreLifetimes(entry.lifetimesNote);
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
      const allowed = db.findForWrite(key) !== undefined && target.findForWrite(key) === undefined;
      reply.flag(allowed);
      if (!allowed) return;
      db.transfer(key, target, key);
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
    run({ args, db, reply }) {
      const pattern = checkGlob(args.text());
      const matches = ({ key }: Entry): boolean => pattern === '*' || globMatches(pattern, key.toString());
      replyWithKeys(
        reply,
        db.walk.all().filter((entry) => !entry.isOverdue && matches(entry)),
      );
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
    run({ args, db, reply }) {
      const cursor = parseCursor(args);
      const options = new ScanOptions(args, 'scan');
      const page = db.walk.page(cursor, options.count);
      beginPage(reply, page.cursor);
      const hasType = ({ type }: Entry): boolean => options.type === undefined || type.name === options.type;
      replyWithKeys(
        reply,
        page.entries.filter((entry) => options.matches(entry.key) && entry.survives() && hasType(entry)),
      );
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
      reply.bulk(db.walk.random()?.key);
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
  const type = (db.findForWrite(from) ?? fail(NO_SUCH_KEY)).type as CollectionType;
  if (from.equals(to) || (!replace && db.findForWrite(to) !== undefined)) return false;
  db.transfer(from, db, to);
  type.renamed?.(db, db.edit(to, type) as Collection, to);
  db.changed(from, 'rename_from');
  db.changed(to, 'rename_to');
  return true;
}

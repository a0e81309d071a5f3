import type { Database } from '../../keyspace/database';
import { type Context, family } from '../framework/family';
import { databaseAt, parseDatabaseIndex } from '../options/database-index';

const FLUSH = {
  arity: -1,
  flags: ['write'],
  categories: ['keyspace', 'dangerous'],
  tips: ['request_policy:all_shards', 'response_policy:all_succeeded'],
  since: '1.0.0',
  syntax: '[ASYNC | SYNC]',
} as const;

/** Databases as wholes. */
export const databaseCommands = family('server', [
  {
    name: 'dbsize',
    arity: 1,
    flags: ['readonly', 'fast'],
    categories: ['keyspace'],
    tips: ['request_policy:all_shards', 'response_policy:agg_sum'],
    since: '1.0.0',
    syntax: '',
    summary: 'Counts the keys in the current database.',
    run({ db, reply }) {
      reply.integer(db.size);
    },
  },
  {
    name: 'swapdb',
    arity: 3,
    flags: ['write', 'fast'],
    categories: ['keyspace', 'dangerous'],
    since: '4.0.0',
    syntax: 'index1 index2',
    summary: 'Trades the contents of two databases, for every client at once.',
    run(context) {
      const { args, engine, reply } = context;
      engine.cluster.forbid('SWAPDB');
      const first = parseDatabaseIndex(args, 'ERR invalid first DB index');
      const second = parseDatabaseIndex(args, 'ERR invalid second DB index');
      const a = databaseAt(context, first);
      const b = databaseAt(context, second);
      if (a !== b) engine.keyspace.swap(a, b);
      reply.ok();
    },
  },
  {
    ...FLUSH,
    name: 'flushdb',
    summary: 'Deletes every key in the current database.',
    run(context) {
      flush(context, [context.db]);
    },
  },
  {
    ...FLUSH,
    name: 'flushall',
    summary: 'Deletes every key in every database.',
    run(context) {
      const { engine, services } = context;
      flush(context, engine.keyspace.databases);
      if (engine.config.get('save').length === 0) return;
      try {
        // Otherwise a crash would bring the keys back from the last snapshot.
        services.persistence.dump.save();
      } catch {
        // Already logged, and the flush itself has happened.
      }
    },
  },
]);

/** The two modes are alike here: either way, the keys and their memory are gone before the reply. */
function flush({ args, engine, reply }: Context, databases: readonly Database[]): void {
  args.takeOneOf(['ASYNC', 'SYNC']);
  args.end();
  engine.keyspace.flush(databases);
  reply.ok();
}

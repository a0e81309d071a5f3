import { keyAt } from '../../engine/key-specs';
import type { Database } from '../../keyspace/database';
import { KeyspaceStats } from '../../keyspace/stats';
import type { Args } from '../../protocol/args';
import { type EntryId, NO_ENTRY } from '../../storage/column';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import { family } from '../framework/family';
import { scriptRefusal } from './rights';

const COUNTERS = {
  hits: 'hits',
  misses: 'misses',
  writes: 'writes',
  evictions: 'evicted',
  expiries: 'expired',
  'hit-bytes': 'hitBytes',
  'miss-bytes': 'missBytes',
  'write-bytes': 'writeBytes',
  'eviction-bytes': 'evictedBytes',
  'expiry-bytes': 'expiredBytes',
} as const;

/** Looking at the cache without touching it, and at the order of eviction. */
export const inspectionCommands = family('cache', [
  {
    name: 'cache.peek',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    categories: ['string'],
    since: '0.1.0',
    syntax: 'key',
    summary: 'Reads a string, and leaves its recency, frequency and deadline, and the statistics, as they were.',
    run({ args, db, reply }) {
      reply.bulk(db.peekString(args.next()));
    },
  },
  {
    name: 'cache.info',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '0.1.0',
    syntax: 'key',
    summary: "Describes a key's use, size and lifetimes, without touching it.",
    run({ args, db, reply }) {
      const { store } = db;
      const id = db.peek(args.next());
      if (id === NO_ENTRY) return reply.null();
      const lifetimes = store.lifetimes.get(id);
      reply.value({
        type: store.values.type(id).name,
        size: store.memoryOf(id),
        'last-access': store.entries.accessedAt(id),
        frequency: store.ranking.frequencyOf(id) ?? null,
        deadline: store.deadlines.get(id) ?? null,
        created: lifetimes?.createdAt ?? null,
        'fresh-until': lifetimes?.freshUntil || null,
        idle: lifetimes?.idle || null,
        stale: lifetimes?.stale || null,
      });
    },
  },
  {
    name: 'cache.order',
    arity: 3,
    flags: ['readonly'],
    categories: ['keyspace', 'dangerous'],
    since: '0.1.0',
    syntax: '<COLD | HOT> count',
    summary: "Lists this database's keys in the order of eviction, or its reverse.",
    run({ args, db, reply }) {
      const ids = inOrder(db, args.oneOf(['COLD', 'HOT']) === 'HOT', parseCount(args));
      reply.array(ids.length);
      for (const id of ids) reply.bulk(db.store.keyOf(id));
    },
  },
  {
    name: 'cache.evict',
    arity: 2,
    flags: ['write'],
    categories: ['keyspace', 'dangerous'],
    since: '0.1.0',
    syntax: 'count',
    summary: "Evicts this database's coldest keys, and gives their names.",
    run({ args, db, reply }) {
      const ids = inOrder(db, false, parseCount(args));
      reply.array(ids.length);
      for (const id of ids) reply.bulk(db.store.keyOf(id));
      for (const id of ids) db.discard(id, 'evicted');
    },
  },
  {
    name: 'cache.stats',
    arity: -1,
    flags: ['fast', 'loading', 'stale'],
    since: '0.1.0',
    syntax: '[RESET]',
    summary: 'Counts hits, misses, writes, evictions and expiries, with their bytes, and gives the size and capacity.',
    run(context) {
      const { args, db, engine, reply } = context;
      const { store } = db;
      const resets = args.take('RESET');
      args.end();
      const refusal = resets ? scriptRefusal(context) : undefined;
      if (refusal !== undefined) fail(refusal);
      const { stats } = store;
      const counts = Object.entries(COUNTERS).map(([name, field]) => [
        name,
        stats[field] - (stats.baseline?.[field] ?? 0),
      ]);
      reply.value({
        ...Object.fromEntries(counts),
        size: store.entries.count,
        capacity: engine.config.get('maxkeys'),
        'size-bytes': store.usedMemory,
        'capacity-bytes': Math.min(engine.config.get('maxmemory'), Number.MAX_SAFE_INTEGER),
      });
      if (resets) stats.baseline = Object.assign(new KeyspaceStats(), stats, { baseline: undefined });
    },
  },
]);

function parseCount(args: Args): number {
  return args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive');
}

/** Overdue keys are passed over, since expiring one would disturb the walk. */
function inOrder({ store, index, size }: Database, reversed: boolean, count: number): EntryId[] {
  const ids: EntryId[] = [];
  for (const id of store.ranking.order(reversed)) {
    if (ids.length >= Math.min(count, size)) break;
    if (store.entries.tag(id) === index.tag && !store.isOverdue(id)) ids.push(id);
  }
  return ids;
}

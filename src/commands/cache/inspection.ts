import { keyAt } from '../../engine/key-specs';
import { KeyspaceStats } from '../../keyspace/stats';
import type { Args } from '../../protocol/args';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import { family } from '../framework/family';
import { replyWithKeys } from '../keys/reply-with-keys';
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

const DISK_COUNTERS = {
  spills: 'spills',
  'spill-bytes': 'spillBytes',
  'disk-reads': 'diskReads',
  'disk-read-bytes': 'diskReadBytes',
  'disk-errors': 'diskErrors',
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
    summary: 'Reads a string, without counting as an access or extending its TTL.',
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
    summary: "Describes a key's use, size and expiry, without counting as an access.",
    run({ args, db, reply }) {
      const entry = db.peek(args.next());
      if (entry === undefined) return reply.null();
      const { lifetimes } = entry;
      reply.value({
        type: entry.type.name,
        size: entry.memory,
        'last-access': entry.accessedAt,
        frequency: entry.frequency ?? null,
        deadline: entry.deadline ?? null,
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
      replyWithKeys(reply, db.walk.inEvictionOrder(args.oneOf(['COLD', 'HOT']) === 'HOT', parseCount(args)));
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
      const coldest = db.walk.inEvictionOrder(false, parseCount(args));
      replyWithKeys(reply, coldest);
      for (const entry of coldest) entry.evict();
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
      const { args, engine, reply } = context;
      const resets = args.take('RESET');
      args.end();
      const refusal = resets ? scriptRefusal(context) : undefined;
      if (refusal !== undefined) fail(refusal);
      const { stats, size, usedMemory, disk } = engine.keyspace;
      reply.value({
        ...countsOf(stats, COUNTERS),
        size,
        capacity: engine.config.get('maxkeys'),
        'size-bytes': usedMemory,
        'capacity-bytes': Math.min(engine.config.get('maxmemory'), Number.MAX_SAFE_INTEGER),
        ...(disk && {
          ...countsOf(stats, DISK_COUNTERS),
          'disk-size': disk.count,
          'disk-size-bytes': disk.usedBytes,
          'disk-capacity-bytes': Math.min(engine.config.get('maxdisk'), Number.MAX_SAFE_INTEGER),
        }),
      });
      if (resets) stats.baseline = Object.assign(new KeyspaceStats(), stats, { baseline: undefined });
    },
  },
]);

function countsOf(stats: KeyspaceStats, counters: typeof COUNTERS | typeof DISK_COUNTERS): Record<string, number> {
  return Object.fromEntries(
    Object.entries(counters).map(([name, field]) => [name, stats[field] - (stats.baseline?.[field] ?? 0)]),
  );
}

function parseCount(args: Args): number {
  return args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive');
}

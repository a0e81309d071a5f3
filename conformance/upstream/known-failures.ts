import type { KnownFailure } from './verdict';

const inEachEncoding = (encodings: string[], names: string[]) =>
  encodings.flatMap((encoding) => names.map((name) => `${name} (${encoding})`));

/** Every test of the listed units that Respite is known not to pass, and why. */
export const KNOWN_FAILURES: KnownFailure[] = [
  // As an external server
  {
    unit: 'unit/functions',
    reason: 'It counts what a background thread has freed. Respite frees at once.',
    tests: [
      'FUNCTION - async function flush rebuilds Lua VM without causing race condition between main and lazyfree thread',
    ],
  },
  {
    unit: 'unit/lazyfree',
    reason: 'They count what a background thread has freed. Respite frees at once.',
    tests: [
      'lazy free a stream with all types of metadata',
      'FLUSHALL SYNC optimized to run in bg as blocking FLUSHALL ASYNC',
      'Run consecutive blocking FLUSHALL ASYNC successfully',
      'Client closed in the middle of blocking FLUSHALL ASYNC',
      'Pending commands in querybuf processed once unblocking FLUSHALL ASYNC',
    ],
  },
  {
    unit: 'unit/lazyfree',
    reason: 'They expect a set of 100,000 integers to take over a million bytes. It takes less here.',
    tests: ['UNLINK can reclaim memory in background', 'FLUSHDB ASYNC can reclaim memory in background'],
  },
  {
    unit: 'unit/latency-monitor',
    reason:
      'It expects expiring one large set to stall the server for 20 ms, which it does only on a slow or busy machine. ' +
      'Another test is nested in it.',
    tests: ['LATENCY of expire events are correctly collected'],
    notRun: 1,
  },
  {
    unit: 'unit/type/string',
    reason: 'A test of memory usage runs only if the allocator is jemalloc.',
    notRun: 1,
  },

  // Launched by the harness
  {
    unit: 'unit/acl',
    reason:
      "The command is refused, as expected. But INFO commandstats has its first attempt's time, where Redis has 0.",
    tests: ['blocked command gets rejected when reprocessed after permission change'],
  },
  {
    unit: 'unit/maxmemory',
    reason:
      "They expect clients' buffers to evict keys. Here `maxmemory` counts data, and `maxmemory-clients` buffers.",
    tests: [
      'eviction due to output buffers of many MGET clients, client eviction: false',
      'eviction due to input buffer of a dead client, client eviction: false',
      'eviction due to output buffers of pubsub, client eviction: false',
    ],
  },
  {
    unit: 'unit/maxmemory',
    reason: "They read the reference counts of Redis's shared integer objects. Respite has no such objects.",
    tests: [
      'Without maxmemory small integers are shared',
      'With maxmemory and non-LRU policy integers are still shared',
    ],
  },
  {
    unit: 'unit/obuf-limits',
    reason: 'It expects to be disconnected partway through a reply of over 2 GB. Respite refuses that with an error.',
    tests: ['Obuf limit, HRANDFIELD with huge count stopped mid-run'],
  },
  {
    unit: 'unit/shutdown',
    reason: 'It looks for the forked child that is saving. Respite never forks.',
    tests: ['Temp rdb will be deleted if we use bg_unlink when shutdown'],
  },
  {
    unit: 'unit/shutdown',
    reason: "It holds a signal back with DEBUG PAUSE-CRON. Respite doesn't leave signals to a timer.",
    tests: ['SHUTDOWN ABORT can cancel SIGTERM'],
  },
  {
    unit: 'unit/shutdown',
    reason: "It watches for Redis's temporary file by name, and interrupts the last save with a second SIGINT.",
    tests: ['Temp rdb will be deleted in signal handle'],
  },
  {
    unit: 'unit/shutdown',
    reason:
      "Redis refuses to stop during the append-only file's first rewrite. Respite finishes the rewrite and stops.",
    tests: ["SHUTDOWN SIGTERM will abort if there's an initial AOFRW - default"],
  },
  {
    unit: 'unit/type/hash-field-expire',
    reason:
      'They turn active expiry off with DEBUG, and expect expired fields to be counted until each is read. ' +
      'Respite deletes them all when the key is looked up.',
    tests: [
      ...inEachEncoding(
        ['listpackex', 'hashtable'],
        [
          'Lazy Expire - fields are lazy deleted',
          'Lazy Expire - HLEN does count expired fields',
          'Lazy Expire - verify various HASH commands handling expired fields',
          'Test HSCAN with mostly expired fields return empty result',
          'Test RENAME hash with fields to be expired',
        ],
      ),
      ...inEachEncoding(['listpack', 'ht'], ['Lazy Expire - fields are lazy deleted and propagated to replicas']),
      'Test listpack converts to ht and active expiry works',
    ],
  },
  {
    unit: 'unit/type/hash-field-expire',
    reason: 'It needs active expiry, which one of those tests leaves turned off when it fails.',
    tests: ['Statistics - Hashes with HFEs'],
  },
  {
    unit: 'unit/type/hash-field-expire',
    reason:
      'They expect an HDEL for each expired field in the log or the stream. Respite writes one HDEL for them all.',
    tests: [
      ...inEachEncoding(['listpack', 'ht'], ['Test Command propagated to replica as expected']),
      'All TTLs in commands are propagated as absolute timestamp in milliseconds in AOF',
      'HRANDFIELD delete expired fields and propagate DELs to replica',
    ],
  },
  {
    unit: 'unit/type/hash-field-expire',
    reason: "DEBUG LISTPACK prints one of Redis's own structures.",
    tests: ['Test listpack debug listpack'],
  },
  {
    unit: 'unit/wait',
    reason: 'They expect WAITAOF to wait for a periodic sync. Respite and its replicas sync at once, and answer.',
    tests: [
      'WAITAOF local copy before fsync',
      'WAITAOF local wait and then stop aof',
      'WAITAOF when replica switches between masters, fsync: no',
      'WAITAOF when replica switches between masters, fsync: everysec',
    ],
  },
  {
    unit: 'unit/wait',
    reason: 'It needs the append-only file off, which one of those tests fails before doing.',
    tests: ['WAITAOF local on server with aof disabled'],
  },
  {
    unit: 'unit/wait',
    reason: '"WAITAOF local if AOFRW was postponed" is skipped: it needs a forked child to postpone the rewrite.',
    notRun: 1,
  },
  {
    unit: 'integration/redis-cli',
    reason:
      "It expects redis-cli's hints for Redis 7.4's syntax. Respite's SET also has Redis 8's options, such as IFEQ, and MIGRATE's hint lacks the empty key.",
    tests: ['Non-interactive non-TTY CLI: Test command-line hinting - latest server'],
  },
];

import { type Declaration, HIDDEN, inert, live, unsupported } from '../declaration';
import { bytes, INT64_MAX, integer, memory, oneOf, powerOfTwo, UINT64_MAX, yesNo } from '../kinds';

const count = integer(0, INT64_MAX);

/** What Redis 8 and Valkey 8 have added. */
export const newerSettings = {
  'tls-auth-clients-user': unsupported(oneOf('cn', 'off'), 'off', "Log a client in by its certificate's name"),
  'aof-load-corrupt-tail-max-size': unsupported(memory(), '0', "Most damaged bytes to drop from the AOF's end"),
  'array-slice-size': live(powerOfTwo('array-slice-size', 256, 65_536), '4096', 'Indexes in a slice, as ARINFO counts'),
  'array-sparse-kmax': live(integer(0, 256), '10', 'Most elements in a slice that ARINFO calls sparse'),
  'array-sparse-kmin': inert(integer(0, 256), '5', 'Fewest elements in a dense slice'),
  'key-memory-histograms': inert(yesNo, 'no', "Show the spread of keys' sizes in INFO"),
  lookahead: inert(integer(1), '16', 'Commands of a pipeline parsed ahead'),
  'replica-full-sync-buffer-limit': inert(memory(0, UINT64_MAX), '0', 'Writes a replica holds during a full sync'),
  'cluster-compatibility-sample-ratio': inert(integer(0, 100), '0', 'Percentage of commands checked for cluster use'),
  'cluster-slot-stats-enabled': inert({ ...bytes, takesWords: true }, 'no', 'Figures kept for each slot'),
  'cluster-slot-migration-handoff-max-lag-bytes': inert(memory(), '1mb', 'Lag at which a slot is handed over'),
  'cluster-slot-migration-write-pause-timeout': inert(count, '10000', 'Milliseconds a handover may pause writes'),
  'vset-force-single-threaded-execution': inert(yesNo, 'no', 'Keep vector sets on the main thread'),
  // Valkey's, and those that Redis doesn't list either.
  ...hidden({
    unixsocketgroup: unsupported(bytes, '', 'Group that owns the Unix socket'),
    'lua-enable-deprecated-api': unsupported(yesNo, 'no', 'Give scripts `getfenv`, `setfenv` and `newproxy`'),
    'cluster-announce-client-ipv4': unsupported(bytes, '', 'Address to advertise to IPv4 clients'),
    'cluster-announce-client-ipv6': unsupported(bytes, '', 'Address to advertise to IPv6 clients'),
    'lazyexpire-nested-arbitrary-keys': inert(yesNo, 'yes', 'SCAN and RANDOMKEY expire keys within a transaction'),
    'prefetch-batch-max-size': inert(integer(0, 128), '16', 'Commands whose keys are fetched together'),
    'repl-rdb-channel': inert(yesNo, 'yes', 'Send a full sync on a connection of its own'),
    'dual-channel-replication-enabled': inert(yesNo, 'no', "Valkey's form of repl-rdb-channel"),
    'cluster-blacklist-ttl': inert(count, '60', 'Seconds a forgotten node is kept out'),
    'cluster-slot-migration-sync-buffer-drain-timeout': inert(
      count,
      '60000',
      'Milliseconds a new owner has to catch up',
    ),
    'availability-zone': inert(bytes, '', 'Zone that the server reports'),
    'extended-redis-compatibility': inert(yesNo, 'no', 'Valkey calls itself Redis'),
    'enable-debug-assert': inert(yesNo, 'no', 'Run costly internal checks'),
  }),
};

/** Keeps settings out of `CONFIG GET *`. */
export function hidden<Group extends Record<string, Declaration>>(group: Group): Group {
  return Object.fromEntries(Object.entries(group).map(([name, each]) => [name, { ...each, ...HIDDEN }])) as Group;
}

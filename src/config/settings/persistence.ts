import { HIDDEN, IMMUTABLE, inert, live, PROTECTED } from '../declaration';
import { INT32_MIN, integer, memory, oneOf, yesNo } from '../kinds';
import { directory, fileName } from '../path-kinds';
import { saveRules } from '../special-kinds';

export const persistenceSettings = {
  dir: live(directory, '.', 'Folder for the dump and the log file', PROTECTED),
  dbfilename: live(fileName('dbfilename'), 'dump.rdb', 'Name of the dump', PROTECTED),
  save: live(saveRules, '3600 1 300 100 60 10000', 'Pairs of seconds and changes that start a save; empty is never'),
  rdbchecksum: live(yesNo, 'yes', "Write and verify the dump's checksum", IMMUTABLE),
  'stop-writes-on-bgsave-error': live(yesNo, 'yes', 'Refuse writes while saves are failing'),
  rdbcompression: live(yesNo, 'yes', 'Compress strings in the dump and in DUMP payloads'),
  'rdb-save-incremental-fsync': inert(yesNo, 'yes', 'Sync the dump as it is written'),
  'rdb-del-sync-files': inert(yesNo, 'no', 'Delete dumps made only for replicas'),
  'rdb-key-save-delay': live(integer(INT32_MIN), '0', 'Microseconds to pause per key saved in the background', HIDDEN),
  'key-load-delay': live(integer(INT32_MIN), '0', 'Microseconds to pause per key loaded', HIDDEN),
  'loading-process-events-interval-bytes': inert(integer(1024), '2097152', 'Bytes loaded between replies', HIDDEN),
  appendonly: live(yesNo, 'no', 'Log every write to an append-only file'),
  appendfilename: live(fileName('appendfilename'), 'appendonly.aof', 'Base name of the AOF', IMMUTABLE),
  appenddirname: live(fileName('appenddirname', 'dirname'), 'appendonlydir', 'Folder of the AOF', IMMUTABLE),
  appendfsync: live(oneOf('everysec', 'always', 'no'), 'everysec', 'When the AOF is synced'),
  'no-appendfsync-on-rewrite': inert(yesNo, 'no', 'Skip AOF syncs during a rewrite'),
  'auto-aof-rewrite-percentage': live(integer(), '100', 'Percentage of growth that starts an AOF rewrite'),
  'auto-aof-rewrite-min-size': live(memory(), '64mb', 'Smallest AOF worth rewriting'),
  'aof-load-truncated': live(yesNo, 'yes', 'Load an AOF whose last command is incomplete'),
  'aof-use-rdb-preamble': live(yesNo, 'yes', "Write the AOF's base as RDB, not as commands"),
  'aof-timestamp-enabled': live(yesNo, 'no', 'Note the time in the AOF'),
  'aof-rewrite-incremental-fsync': inert(yesNo, 'yes', 'Sync a rewrite as it is written'),
  'aof-disable-auto-gc': inert(yesNo, 'no', 'Keep superseded AOF files', HIDDEN),
};

import { type History, isKnownTo } from '../support/history';
import type { Release } from '../support/release';
import { moduleSettings } from './settings/modules';

/** By spelling, since a setting can be older than its present name. */
const ADDED: History = {
  '7.0': [
    ...['aof-disable-auto-gc', 'aof-timestamp-enabled', 'appenddirname', 'bind-source-addr', 'busy-reply-threshold'],
    ...['cluster-allow-pubsubshard-when-down', 'cluster-announce-hostname', 'cluster-link-sendbuf-limit'],
    ...['cluster-port', 'cluster-preferred-endpoint-type', 'enable-debug-command', 'enable-module-command'],
    ...['enable-protected-configs', 'hash-max-listpack-entries', 'hash-max-listpack-value', 'latency-tracking'],
    ...['latency-tracking-info-percentiles', 'list-max-listpack-size', 'maxmemory-clients'],
    ...['propagation-error-behavior', 'repl-diskless-sync-max-replicas', 'replica-ignore-disk-write-errors'],
    ...['shutdown-on-sigint', 'shutdown-on-sigterm', 'shutdown-timeout', 'socket-mark-id'],
    ...['zset-max-listpack-entries', 'zset-max-listpack-value', 'cluster-config-file'],
  ],
  '7.2': ['cluster-announce-human-nodename', 'locale-collate', 'set-max-listpack-entries', 'set-max-listpack-value'],
  '7.4': [
    ...['aof-rewrite-cpulist', 'bgsave-cpulist', 'bio-cpulist', 'server-cpulist', 'hide-user-data-from-log'],
    ...['max-new-connections-per-cycle', 'max-new-tls-connections-per-cycle'],
  ],
  '8.0': [
    ...['cluster-compatibility-sample-ratio', 'repl-rdb-channel', 'replica-full-sync-buffer-limit'],
    ...Object.keys(moduleSettings),
  ],
  '8.2': ['cluster-slot-stats-enabled', 'lazyexpire-nested-arbitrary-keys', 'prefetch-batch-max-size'],
  '8.4': [
    ...['aof-load-corrupt-tail-max-size', 'cluster-slot-migration-handoff-max-lag-bytes', 'lookahead'],
    ...['cluster-slot-migration-sync-buffer-drain-timeout', 'cluster-slot-migration-write-pause-timeout'],
    'vset-force-single-threaded-execution',
  ],
  '8.6': ['key-memory-histograms', 'stream-idmp-duration', 'stream-idmp-maxsize', 'tls-auth-clients-user'],
  '8.8': [
    ...['array-slice-size', 'array-sparse-kmax', 'array-sparse-kmin'],
    ...['slowlog-entry-max-argc', 'slowlog-entry-max-string-len'],
  ],
};

/** Whether CONFIG GET and CONFIG SET know this name. A file or a flag may use it regardless. */
export function hasSetting(release: Release, spelling: string): boolean {
  return isKnownTo(release, ADDED, spelling.toLowerCase());
}

/** A setting that the release has dropped still works by name, but matches no pattern. */
export function isRetired(release: Release, spelling: string): boolean {
  return spelling === 'io-threads-do-reads' && release.has('8.0');
}

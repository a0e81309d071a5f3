import { IMMUTABLE, inert, live, SENSITIVE } from '../declaration';
import { bytes, INT64_MAX, integer, oneOf, yesNo } from '../kinds';
import { backlogSize, hostAndPort } from '../special-kinds';

export const replicationSettings = {
  replicaof: live(hostAndPort, '', 'Host and port of the primary to follow', { ...IMMUTABLE, alias: 'slaveof' }),
  masteruser: live(bytes, '', 'User name for the primary', SENSITIVE),
  masterauth: live(bytes, '', 'Password for the primary', SENSITIVE),
  'min-replicas-to-write': live(integer(), '0', 'Connected replicas needed to accept a write', {
    alias: 'min-slaves-to-write',
  }),
  'min-replicas-max-lag': live(integer(), '10', 'Seconds a replica may lag and still count as connected', {
    alias: 'min-slaves-max-lag',
  }),
  'replica-read-only': live(yesNo, 'yes', 'A replica refuses writes', { alias: 'slave-read-only' }),
  'replica-serve-stale-data': live(yesNo, 'yes', 'A replica still answers while its primary is unreachable', {
    alias: 'slave-serve-stale-data',
  }),
  'replica-ignore-maxmemory': live(yesNo, 'yes', 'A replica leaves eviction to its primary', {
    alias: 'slave-ignore-maxmemory',
  }),
  'replica-ignore-disk-write-errors': inert(yesNo, 'no', 'A replica carries on when its disk fails'),
  'replica-lazy-flush': inert(yesNo, 'no', 'Free old data in the background', { alias: 'slave-lazy-flush' }),
  'replica-priority': live(integer(), '100', 'Rank for promotion by Sentinel', { alias: 'slave-priority' }),
  'replica-announced': live(yesNo, 'yes', 'Sentinel lists this replica'),
  'replica-announce-ip': live(bytes, '', 'Address given to the primary', { alias: 'slave-announce-ip' }),
  'replica-announce-port': live(integer(0, 65535), '0', 'Port given to the primary', { alias: 'slave-announce-port' }),
  'repl-backlog-size': live(backlogSize, '1mb', 'Size of the backlog kept for partial resyncs'),
  'repl-backlog-ttl': live(integer(0, INT64_MAX), '3600', 'Seconds the backlog outlives the last replica'),
  'repl-disable-tcp-nodelay': inert(yesNo, 'no', 'Batch small packets to replicas'),
  'repl-diskless-load': inert(oneOf('disabled', 'on-empty-db', 'swapdb'), 'disabled', 'Load a sync from the socket'),
  'repl-diskless-sync': inert(yesNo, 'yes', 'Send a sync without a file'),
  'repl-diskless-sync-delay': inert(integer(), '5', 'Seconds to wait for more replicas'),
  'repl-diskless-sync-max-replicas': inert(integer(), '0', 'Replicas that end that wait'),
  'repl-ping-replica-period': live(integer(1), '10', 'Seconds between pings to replicas', {
    alias: 'repl-ping-slave-period',
  }),
  'repl-timeout': live(integer(1), '60', 'Seconds before a silent link is dropped'),
  'propagation-error-behavior': inert(
    oneOf('ignore', 'panic', 'panic-on-replicas'),
    'ignore',
    'What a failed replicated command does',
  ),
};

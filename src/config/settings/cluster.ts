import { HIDDEN, IMMUTABLE, inert, live } from '../declaration';
import { bytes, INT64_MAX, integer, memory, oneOf, UINT64_MAX, yesNo } from '../kinds';
import { path } from '../path-kinds';
import { hostname } from '../special-kinds';

export const clusterSettings = {
  'cluster-enabled': live(yesNo, 'no', 'Be a cluster node, which by itself owns every slot', IMMUTABLE),
  'cluster-config-file': inert(path, 'nodes.conf', 'File of cluster state', IMMUTABLE),
  'cluster-port': inert(integer(0, 65535), '0', 'Port of the cluster bus', IMMUTABLE),
  'cluster-node-timeout': inert(integer(0, INT64_MAX), '15000', 'Milliseconds before a node counts as failed'),
  'cluster-ping-interval': inert(integer(0, INT64_MAX), '0', 'Milliseconds between pings to a node', HIDDEN),
  'cluster-link-sendbuf-limit': inert(memory(0, UINT64_MAX), '0', 'Most unsent output to a node'),
  'cluster-migration-barrier': inert(integer(), '1', 'Replicas a primary keeps for itself'),
  'cluster-allow-replica-migration': live(
    yesNo,
    'yes',
    'A primary that gives its last slot away follows the new owner',
  ),
  'cluster-allow-reads-when-down': live(yesNo, 'no', 'Serve reads in a failed cluster'),
  'cluster-allow-pubsubshard-when-down': live(yesNo, 'yes', 'Serve shard channels in a failed cluster'),
  'cluster-require-full-coverage': live(yesNo, 'yes', 'Stop when any slot has no owner'),
  'cluster-replica-no-failover': inert(yesNo, 'no', 'Never take over unasked', { alias: 'cluster-slave-no-failover' }),
  'cluster-replica-validity-factor': inert(integer(), '10', 'How stale a replica may be to take over', {
    alias: 'cluster-slave-validity-factor',
  }),
  'cluster-preferred-endpoint-type': live(
    oneOf('ip', 'hostname', 'unknown-endpoint'),
    'ip',
    'How nodes are named to clients',
  ),
  'cluster-announce-ip': live(bytes, '', 'Address to advertise'),
  'cluster-announce-hostname': live(hostname, '', 'Host name to advertise'),
  'cluster-announce-human-nodename': inert(bytes, '', 'Name of this node in logs'),
  'cluster-announce-port': live(integer(0, 65535), '0', 'Client port to advertise'),
  'cluster-announce-tls-port': live(integer(0, 65535), '0', 'TLS port to advertise'),
  'cluster-announce-bus-port': inert(integer(0, 65535), '0', 'Bus port to advertise'),
};

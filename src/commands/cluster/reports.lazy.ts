import type { ClusterNode } from '../../engine/cluster/topology';
import type { ReplyValue } from '../../protocol/reply';
import { fail } from '../../support/errors';
import type { Context } from '../framework/context';
import { addressOf, parseNode, replicasOf, type SlotRange, slotRanges, type View, viewOf } from './view';

/** Redis 8.4 added these figures of CLUSTER MIGRATION, which never runs here. */
const MIGRATION_FIGURES = [
  ...['active_tasks', 'active_trim_running', 'active_trim_current_job_keys', 'active_trim_current_job_trimmed'],
  ...['stats_active_trim_started', 'stats_active_trim_completed', 'stats_active_trim_cancelled'],
];

export function slots(context: Context): void {
  const view = viewOf(context);
  const describe = (node: ClusterNode): ReplyValue => {
    const { ip, port, hostname, endpoint } = addressOf(context, node);
    const others = Object.entries({ ip, hostname }).filter(([, name]) => name !== '' && name !== endpoint);
    return [endpoint, port, node.id, Object.fromEntries(others)];
  };
  context.reply.value(
    slotRanges(view).map(({ first, last, owner }) => {
      const replicas = replicasOf(view, owner).filter(({ health }) => health !== 'failed');
      return [first, last, ...[owner, ...replicas].map(describe)];
    }),
  );
}

export function shards(context: Context): void {
  const view = viewOf(context);
  const { nodes } = view.topology;
  const ranges = slotRanges(view);
  const describe = (node: ClusterNode): ReplyValue => {
    const { ip, port, hostname, endpoint } = addressOf(context, node);
    return {
      ...{ id: node.id, port, ip, endpoint: endpoint ?? '', ...(hostname === '' ? {} : { hostname }) },
      role: node.primary === undefined ? 'master' : 'replica',
      'replication-offset': node.replicationOffset,
      health: node.health === 'failed' ? 'fail' : 'online',
    };
  };
  context.reply.value(
    [...new Set(nodes.map(({ shardId }) => shardId))].map((id) => ({
      slots: ranges.filter(({ owner }) => owner.shardId === id).flatMap(({ first, last }) => [first, last]),
      nodes: nodes
        .filter(({ shardId }) => shardId === id)
        .sort((a, b) => Number(a.primary !== undefined) - Number(b.primary !== undefined))
        .map(describe),
    })),
  );
}

export function nodes(context: Context): void {
  const view = viewOf(context);
  const ranges = slotRanges(view);
  context.reply.verbatim(view.topology.nodes.map((node) => `${nodeLine(context, view, ranges, node)}\n`).join(''));
}

export function replicas(context: Context): void {
  const view = viewOf(context);
  const primary = parseNode(context.args, view);
  if (primary.primary !== undefined) fail('ERR The specified node is not a master');
  context.reply.bulks(replicasOf(view, primary).map((node) => nodeLine(context, view, [], node)));
}

export function info(context: Context): void {
  const view = viewOf(context);
  const { topology, myself } = view;
  const ranges = slotRanges(view);
  const assigned = countSlots(ranges);
  const failed = countSlots(ranges.filter(({ owner }) => owner.health === 'failed'));
  const isUp = topology.hasMajority && (topology.isCovered || !myself.config.get('cluster-require-full-coverage'));
  const fields = {
    cluster_state: isUp ? 'ok' : 'fail',
    cluster_slots_assigned: assigned,
    cluster_slots_ok: assigned - failed,
    cluster_slots_pfail: 0,
    cluster_slots_fail: failed,
    cluster_known_nodes: topology.nodes.length,
    cluster_size: ownersOf(ranges).length,
    cluster_current_epoch: topology.currentEpoch,
    cluster_my_epoch: (myself.primary ?? myself).epoch,
    cluster_stats_messages_sent: 0,
    cluster_stats_messages_received: 0,
    total_cluster_links_buffer_limit_exceeded: 0,
  };
  const lines = Object.entries(fields).map(([name, value]) => `${name}:${value}\r\n`);
  if (context.release.has('8.4'))
    lines.push(...MIGRATION_FIGURES.map((name) => `cluster_slot_migration_${name}:0\r\n`));
  context.reply.verbatim(lines.join(''));
}

export function myId(context: Context): void {
  context.reply.bulk(viewOf(context).myself.id);
}

export function myShardId(context: Context): void {
  context.reply.bulk(viewOf(context).myself.shardId);
}

/** The nodes agree at once, so a failure counts as reported by every other primary that serves slots. */
export function countFailureReports(context: Context): void {
  const view = viewOf(context);
  const hasFailed = parseNode(context.args, view).health === 'failed';
  const witnesses = ownersOf(slotRanges(view)).filter((node) => node !== view.myself && node.health === 'online');
  context.reply.integer(hasFailed ? witnesses.length : 0);
}

function nodeLine(context: Context, { myself }: View, ranges: readonly SlotRange[], node: ClusterNode): string {
  const { ip, port, hostname } = addressOf(context, node);
  const isMyself = node === myself;
  const isOnline = node.health === 'online';
  const flags = [
    isMyself && 'myself',
    node.primary === undefined ? 'master' : 'slave',
    node.health === 'failed' && 'fail',
    node.config.get('cluster-replica-no-failover') && 'nofailover',
  ];
  const [pingSentAt, pongHeardAt] = [0, isOnline && !isMyself ? context.now : 0];
  return [
    node.id,
    // There is no bus, so its port is 0.
    `${ip}:${port}@0${hostname && `,${hostname}`}`,
    flags.filter(Boolean).join(','),
    node.primary?.id ?? '-',
    pingSentAt,
    pongHeardAt,
    (node.primary ?? node).epoch,
    isOnline || isMyself ? 'connected' : 'disconnected',
    ...ranges
      .filter(({ owner }) => owner === node)
      .map(({ first, last }) => (first < last ? `${first}-${last}` : first)),
    ...(isMyself ? openSlots(node) : []),
  ].join(' ');
}

/** A node tells only of its own migrations. */
function openSlots({ migrating, importing }: ClusterNode): string[] {
  return [...new Set([...migrating.keys(), ...importing.keys()])]
    .sort((a, b) => a - b)
    .map((slot) => {
      const target = migrating.get(slot);
      return target === undefined ? `[${slot}-<-${importing.get(slot)?.id}]` : `[${slot}->-${target.id}]`;
    });
}

function countSlots(ranges: readonly SlotRange[]): number {
  return ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0);
}

function ownersOf(ranges: readonly SlotRange[]): ClusterNode[] {
  return [...new Set(ranges.map(({ owner }) => owner))];
}

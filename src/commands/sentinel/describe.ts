import type { ReplyFields } from '../../protocol/reply';
import { formatAddress } from '../../support/address';
import type { DataInstance, Instance, SentinelView } from './view';

type Fields = Record<string, string | number>;

export function describePrimary(view: SentinelView, now: number): ReplyFields {
  const { primary, rules } = view;
  return asText({
    ...describeInstance(view, now, primary, view.name, 'master'),
    ...describeRole(primary, now, 'master'),
    'config-epoch': view.configEpoch,
    'num-slaves': view.replicas.length,
    'num-other-sentinels': view.peers.length,
    quorum: rules.quorum,
    'failover-timeout': rules['failover-timeout'],
    'parallel-syncs': rules['parallel-syncs'],
  });
}

export function describeReplica(view: SentinelView, now: number, replica: DataInstance): ReplyFields {
  const { host, port, link } = replica;
  const lostAt = link?.isUp ? undefined : view.primary.silentSince;
  return asText({
    ...describeInstance(view, now, replica, formatAddress(host, port), 'slave'),
    ...describeRole(replica, now, 'slave'),
    'master-link-down-time': age(now, lostAt),
    'master-link-status': link?.isUp ? 'ok' : 'err',
    'master-host': link?.host ?? '?',
    'master-port': link?.port ?? 0,
    'slave-priority': replica.priority,
    'slave-repl-offset': replica.offset,
    'replica-announced': Number(replica.isAnnounced),
  });
}

export function describePeer(view: SentinelView, now: number, peer: Instance): ReplyFields {
  return asText({
    ...describeInstance(view, now, peer, peer.runId, 'sentinel'),
    'last-hello-message': age(now, peer.silentSince),
    'voted-leader': '?',
    'voted-leader-epoch': 0,
  });
}

/** Nothing is polled, so an instance that answers was last heard from just now. */
function describeInstance(view: SentinelView, now: number, instance: Instance, name: string, role: string): Fields {
  const { silentSince, downSince } = instance;
  const agreedDownSince = role === 'master' ? view.agreedDownSince : undefined;
  const silence = age(now, silentSince);
  const flags = [
    downSince !== undefined && 's_down',
    agreedDownSince !== undefined && 'o_down',
    role,
    silentSince !== undefined && 'disconnected',
    role === 'master' && view.isFailingOver && 'failover_in_progress',
  ];
  return {
    name,
    ip: instance.host,
    port: instance.port,
    runid: instance.runId,
    flags: flags.filter(Boolean).join(','),
    'link-pending-commands': 0,
    'link-refcount': 1,
    'last-ping-sent': silence,
    'last-ok-ping-reply': silence,
    'last-ping-reply': silence,
    ...(downSince !== undefined && { 's-down-time': age(now, downSince) }),
    ...(agreedDownSince !== undefined && { 'o-down-time': age(now, agreedDownSince) }),
    'down-after-milliseconds': view.rules['down-after-milliseconds'],
  };
}

function describeRole({ silentSince, roleSince }: DataInstance, now: number, role: string): Fields {
  return { 'info-refresh': age(now, silentSince), 'role-reported': role, 'role-reported-time': age(now, roleSince) };
}

function age(now: number, since = now): number {
  return Math.max(0, now - since);
}

/** A sentinel sends even its numbers as strings. */
function asText(fields: Fields): ReplyFields {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));
}

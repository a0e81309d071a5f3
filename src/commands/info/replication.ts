import type { Config } from '../../config/config';
import type { LinkToPrimary } from '../../replication/link-to-primary';
import { monotonicNow } from '../../support/real-time';
import type { Context } from '../framework/context';
import type { Fields } from './fields';
import { compound } from './fields';

export function replication({ engine: { config }, services }: Context): Fields {
  const { failover, linkToPrimary, primary, goodReplicaCount } = services.replication;
  const { ancestor, backlog, replicas } = primary;
  const lines = replicas.map(({ host, port, state, offset, lagSeconds }, at) => [
    `slave${at}`,
    compound({ ip: host, port, state, offset, lag: lagSeconds }),
  ]);
  return {
    role: linkToPrimary === undefined ? 'master' : 'slave',
    ...(linkToPrimary && describeLink(linkToPrimary, config)),
    connected_slaves: replicas.length,
    ...(config.get('min-replicas-to-write') > 0 && { min_slaves_good_slaves: goodReplicaCount }),
    ...Object.fromEntries(lines),
    master_failover_state: failover.state,
    master_replid: primary.id,
    master_replid2: ancestor?.id ?? '0'.repeat(40),
    master_repl_offset: primary.offset,
    second_repl_offset: ancestor ? ancestor.offset + 1 : -1,
    repl_backlog_active: Number(backlog !== undefined),
    repl_backlog_size: config.get('repl-backlog-size'),
    repl_backlog_first_byte_offset: backlog ? primary.offset - backlog.length + 1 : 0,
    repl_backlog_histlen: backlog?.length ?? 0,
  };
}

function describeLink({ host, port, state, position, heardAt, lostAt }: LinkToPrimary, config: Config): Fields {
  const isUp = state === 'connected';
  const secondsSince = (time: number | undefined): number =>
    time === undefined ? -1 : Math.floor((monotonicNow() - time) / 1000);
  return {
    master_host: host,
    master_port: port,
    master_link_status: isUp ? 'up' : 'down',
    master_last_io_seconds_ago: isUp ? secondsSince(heardAt) : -1,
    master_sync_in_progress: Number(state === 'sync'),
    slave_read_repl_offset: position?.offset ?? 0,
    slave_repl_offset: position?.offset ?? 0,
    ...(!isUp && { master_link_down_since_seconds: secondsSince(lostAt) }),
    slave_priority: config.get('replica-priority'),
    slave_read_only: Number(config.get('replica-read-only')),
    replica_announced: Number(config.get('replica-announced')),
  };
}

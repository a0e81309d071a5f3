import type { Stats } from '../../engine/stats';
import type { Context } from '../framework/family';
import { compound, type Fields } from './fields';

/** A client counts as active for this long after a request. */
const ACTIVE_MS = 512;

export function clients({ engine, now }: Context): Fields {
  const all = [...engine.clients.values()];
  return {
    connected_clients: all.filter(({ role }) => role !== 'replica').length,
    cluster_connections: 0,
    maxclients: engine.config.get('maxclients'),
    client_recent_max_input_buffer: all.reduce((most, { link }) => Math.max(most, link.inputBytes), 0),
    client_recent_max_output_buffer: all.reduce((most, { link }) => Math.max(most, link.outputBytes), 0),
    blocked_clients: engine.blocking.clientCount + engine.pauses.clientCount,
    tracking_clients: engine.tracking.clients.size,
    clients_in_timeout_table: engine.blocking.timedClientCount,
    active_clients: all.filter(({ activeAt }) => now - activeAt < ACTIVE_MS).length,
    pubsub_clients: all.filter((client) => client.subscriptions > 0).length,
    watching_clients: engine.watches.clientCount,
    total_watched_keys: engine.watches.keyCount,
    total_blocking_keys: engine.blocking.keyCount,
    total_blocking_keys_on_nokey: engine.blocking.keyCountWakingOnLoss,
  };
}

export function threads({ engine }: Context): Fields {
  const { reads, writes } = engine.stats;
  return { io_thread_0: compound({ clients: [...engine.clients.values()].length, reads, writes }) };
}

export function stats({ engine }: Context): Fields {
  const { connections, commands, bytesIn, bytesOut, errors, reads, writes, rates, denials, overflows, syncs } =
    engine.stats;
  const { expired, expiredFields, swept, sweptFields, evicted, hits, misses } = engine.keyspace.stats;
  const { spills, diskReads, diskErrors } = engine.keyspace.stats;
  return {
    total_connections_received: connections,
    total_commands_processed: commands,
    instantaneous_ops_per_sec: Math.round(rates.commands.perSecond),
    total_net_input_bytes: bytesIn,
    total_net_output_bytes: bytesOut,
    instantaneous_input_kbps: (rates.bytesIn.perSecond / 1024).toFixed(2),
    instantaneous_output_kbps: (rates.bytesOut.perSecond / 1024).toFixed(2),
    rejected_connections: engine.stats.rejectedConnections,
    sync_full: syncs.full,
    sync_partial_ok: syncs.partial,
    sync_partial_err: syncs.refusedPartial,
    expired_subkeys: expiredFields,
    expired_subkeys_active: sweptFields,
    expired_keys: expired,
    expired_keys_active: swept,
    evicted_keys: evicted,
    evicted_clients: engine.stats.evictedClients,
    evicted_scripts: engine.stats.evictedScripts,
    ...(engine.keyspace.disk && {
      total_spills: spills,
      total_disk_reads: diskReads,
      total_disk_errors: diskErrors,
    }),
    keyspace_hits: hits,
    keyspace_misses: misses,
    pubsub_channels: engine.pubSub.channels.size,
    pubsub_patterns: engine.pubSub.patterns.size,
    pubsubshard_channels: engine.pubSub.shardChannels.size,
    // There is no fork, and MIGRATE keeps no connection open.
    latest_fork_usec: 0,
    total_forks: 0,
    migrate_cached_sockets: 0,
    tracking_total_keys: engine.tracking.readersByKey.size,
    tracking_total_items: engine.tracking.readerCount,
    tracking_total_prefixes: engine.tracking.broadcasts.size,
    total_error_replies: errors,
    total_reads_processed: reads,
    total_writes_processed: writes,
    client_query_buffer_limit_disconnections: overflows['client-query-buffer-limit'],
    client_output_buffer_limit_disconnections: overflows['client-output-buffer-limit'],
    ...pipelineFields(engine.stats),
    ...slowLogFields(engine.stats),
    acl_access_denied_auth: denials.auth,
    acl_access_denied_cmd: denials.command,
    acl_access_denied_key: denials.key,
    acl_access_denied_channel: denials.channel,
    // A certificate never names a user.
    acl_access_denied_tls_cert: 0,
  };
}

function pipelineFields({ pipelines: { attempts, batches, requests } }: Stats): Fields {
  return {
    total_client_processing_events: attempts,
    avg_pipeline_length_sum: requests,
    avg_pipeline_length_cnt: batches,
    avg_pipeline_length: (batches && requests / batches).toFixed(2),
  };
}

function slowLogFields({ byCommand }: Stats): Fields {
  const all = byCommand.flatMap((used) => used?.slow ?? []);
  return {
    slowlog_commands_count: all.reduce((sum, { calls }) => sum + calls, 0),
    slowlog_commands_time_ms_max: all.reduce((most, { longest }) => Math.max(most, longest), 0).toFixed(2),
    slowlog_commands_time_ms_sum: all.reduce((sum, { milliseconds }) => sum + milliseconds, 0).toFixed(2),
  };
}

export function hotKeys({ engine }: Context): Fields {
  const session = engine.diagnostics.hotKeys;
  if (session === undefined) return {};
  return {
    'hotkeys-tracking-active': Number(session.isActive),
    'hotkeys-cmd-cpu-time': Math.floor(session.ownMilliseconds),
  };
}

export function commandStats({ engine, release }: Context): Fields {
  const fields: Fields = {};
  for (const { id, shownName: name } of engine.commands.all) {
    const used = engine.stats.byCommand[id];
    if (used === undefined) continue;
    const usec = Math.round(used.milliseconds * 1000);
    const showsSlowCalls = used.slow.calls > 0 && release.has('8.8');
    fields[`cmdstat_${name}`] = compound({
      calls: used.calls,
      usec,
      usec_per_call: (used.calls === 0 ? 0 : usec / used.calls).toFixed(2),
      rejected_calls: used.rejected,
      failed_calls: used.failed,
      ...(showsSlowCalls && {
        slowlog_count: used.slow.calls,
        slowlog_time_ms_sum: used.slow.milliseconds.toFixed(2),
        slowlog_time_ms_max: used.slow.longest.toFixed(2),
      }),
    });
  }
  return fields;
}

export function errorStats({ engine }: Context): Fields {
  const { errorsByCode } = engine.stats;
  const fields: Fields = {};
  for (const [code, count] of [...errorsByCode].sort(([a], [b]) => (a < b ? -1 : 1))) {
    // Scripts choose their own codes, which must not be able to forge a field or a section.
    fields[`errorstat_${code.replace(/[#:\r\n]/g, '_')}`] = compound({ count });
  }
  return fields;
}

export function latencyStats({ engine: { commands, config, stats } }: Context): Fields {
  const fields: Fields = {};
  const percents = config.get('latency-tracking-info-percentiles');
  for (const { id, shownName: name } of config.get('latency-tracking') ? commands.all : []) {
    const histogram = stats.byCommand[id]?.histogram;
    if (!histogram?.total) continue;
    const parts = percents.map((percent) => [`p${percent}`, histogram.percentile(percent).toFixed(3)]);
    fields[`latency_percentiles_usec_${name}`] = compound(Object.fromEntries(parts));
  }
  return fields;
}

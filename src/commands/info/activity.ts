import type { Context } from '../family';
import { compound, type Fields } from './fields';

export function clients({ engine }: Context): Fields {
  return {
    connected_clients: engine.clients.size,
    maxclients: engine.config.get('maxclients'),
    blocked_clients: engine.blocking.clientCount,
    clients_in_timeout_table: engine.blocking.timedClientCount,
    pubsub_clients: [...engine.clients.values()].filter((client) => client.subscriptions > 0).length,
    watching_clients: engine.watches.clientCount,
    total_watched_keys: engine.watches.keyCount,
    total_blocking_keys: engine.blocking.keyCount,
    total_blocking_keys_on_nokey: engine.blocking.keyCountWakingOnLoss,
  };
}

export function stats({ engine }: Context): Fields {
  const { connections, commands, bytesIn, bytesOut, errors, reads, writes } = engine.stats;
  const { expired, expiredFields, evicted, hits, misses } = engine.keyspace.store.stats;
  return {
    total_connections_received: connections,
    total_commands_processed: commands,
    total_net_input_bytes: bytesIn,
    total_net_output_bytes: bytesOut,
    expired_subkeys: expiredFields,
    expired_keys: expired,
    evicted_keys: evicted,
    evicted_scripts: engine.stats.evictedScripts,
    keyspace_hits: hits,
    keyspace_misses: misses,
    pubsub_channels: engine.pubSub.channels.size,
    pubsub_patterns: engine.pubSub.patterns.size,
    pubsubshard_channels: engine.pubSub.shardChannels.size,
    total_error_replies: errors,
    total_reads_processed: reads,
    total_writes_processed: writes,
  };
}

export function commandStats({ engine }: Context): Fields {
  const fields: Fields = {};
  for (const { id, name } of engine.commands.all) {
    const used = engine.stats.byCommand[id];
    if (used === undefined) continue;
    const usec = Math.round(used.milliseconds * 1000);
    fields[`cmdstat_${name}`] = compound({
      calls: used.calls,
      usec,
      usec_per_call: (used.calls === 0 ? 0 : usec / used.calls).toFixed(2),
      rejected_calls: used.rejected,
      failed_calls: used.failed,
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

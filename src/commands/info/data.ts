import { totalmem } from 'node:os';
import type { Context } from '../framework/family';
import { compound, type Fields } from './fields';
import { measureMemory } from './memory-figures';

const UNITS = 'BKMGTP';

export function memory(context: Context): Fields {
  const { config } = context.engine;
  const { scripts, functions } = context.services.scripting;
  const { disk } = context.engine.keyspace;
  const figures = measureMemory(context);
  const { used, peak, startup, dataset, allocated, resident, clients, replicas, backlog } = figures;
  return {
    ...size('used_memory', used),
    ...size('used_memory_rss', resident),
    ...size('used_memory_peak', peak),
    used_memory_peak_time: Math.floor(context.engine.stats.peakMemoryAt / 1000),
    used_memory_peak_perc: `${((100 * used) / peak).toFixed(2)}%`,
    used_memory_overhead: used - dataset,
    used_memory_startup: startup,
    used_memory_dataset: dataset,
    used_memory_dataset_perc: `${((100 * dataset) / used).toFixed(2)}%`,
    allocator_allocated: allocated,
    allocator_resident: resident,
    ...size('total_system_memory', totalmem()),
    ...size('used_memory_lua', scripts.interpreterBytes),
    used_memory_vm_eval: scripts.interpreterBytes,
    used_memory_scripts_eval: figures.scripts,
    number_of_cached_scripts: scripts.size,
    number_of_functions: functions.functionCount,
    number_of_libraries: functions.libraryCount,
    used_memory_vm_functions: functions.interpreterBytes,
    ...size('used_memory_vm_total', figures.interpreters),
    used_memory_functions: figures.functions,
    ...size('used_memory_scripts', figures.scripts + figures.functions),
    ...size('maxmemory', config.get('maxmemory')),
    maxmemory_policy: config.get('maxmemory-policy'),
    ...(disk && {
      ...size('maxdisk', config.get('maxdisk')),
      ...size('used_disk', disk.usedBytes),
      ...size('used_disk_file', disk.fileBytes),
      spilled_keys: disk.count,
    }),
    mem_fragmentation_ratio: (resident / allocated).toFixed(2),
    mem_fragmentation_bytes: resident - allocated,
    // The buffers were never part of used_memory.
    mem_not_counted_for_evict: 0,
    mem_replication_backlog: backlog,
    mem_total_replication_buffers: backlog + replicas,
    // A full sync and the writes that follow it share one connection, so the primary holds those writes.
    mem_replica_full_sync_buffer: 0,
    mem_clients_slaves: replicas,
    mem_clients_normal: clients,
    // Replies never refer to stored values, and slots never move.
    mem_clients_normal_shared: 0,
    mem_clients_normal_unshared: 0,
    mem_cluster_slot_migration_output_buffer: 0,
    mem_cluster_slot_migration_input_buffer: 0,
    mem_cluster_slot_migration_input_buffer_peak: 0,
    mem_cluster_links: 0,
    mem_aof_buffer: figures.logBuffer,
    mem_allocator: 'respite',
    // Memory is compacted between commands and freed at once, never in the background.
    active_defrag_running: 0,
    lazyfree_pending_objects: 0,
    lazyfreed_objects: 0,
  };
}

export function keyspace({ engine, release }: Context): Fields {
  const fields: Fields = {};
  for (const { number, size: keys, expiring } of engine.keyspace.databases) {
    if (keys === 0) continue;
    fields[`db${number}`] = compound({
      keys,
      expires: expiring.keys,
      avg_ttl: Math.round(expiring.averageTimeLeft),
      ...(release.has('7.4') && { subexpiry: expiring.hashes }),
    });
  }
  return fields;
}

function size(name: string, bytes: number | bigint): Fields {
  return { [name]: String(bytes), [`${name}_human`]: forHumans(Number(bytes)) };
}

export function forHumans(bytes: number): string {
  const power = Math.floor(Math.log2(bytes) / 10);
  return power < 1 || power >= UNITS.length ? `${bytes}B` : `${(bytes / 1024 ** power).toFixed(2)}${UNITS[power]}`;
}

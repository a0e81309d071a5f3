import { totalmem } from 'node:os';
import { memoryOfClient } from '../client/describe';
import type { Context } from '../family';
import { compound, type Fields } from './fields';

const UNITS = 'BKMGTP';

export function memory({ engine: { clients, config, keyspace }, services }: Context): Fields {
  const { scripts, functions } = services.scripting;
  const used = keyspace.store.usedMemory;
  const resident = process.memoryUsage.rss();
  return {
    ...size('used_memory', used),
    ...size('used_memory_rss', resident),
    ...size('total_system_memory', totalmem()),
    ...size('used_memory_lua', scripts.interpreterBytes),
    used_memory_vm_eval: scripts.interpreterBytes,
    used_memory_scripts_eval: scripts.bytes,
    number_of_cached_scripts: scripts.size,
    number_of_functions: functions.functionCount,
    number_of_libraries: functions.libraryCount,
    used_memory_vm_functions: functions.interpreterBytes,
    ...size('used_memory_vm_total', scripts.interpreterBytes + functions.interpreterBytes),
    ...size('maxmemory', config.get('maxmemory')),
    maxmemory_policy: config.get('maxmemory-policy'),
    mem_fragmentation_ratio: (resident / used).toFixed(2),
    mem_fragmentation_bytes: resident - used,
    mem_clients_normal: [...clients.values()].reduce((sum, client) => sum + memoryOfClient(client), 0),
    // Memory is freed at once, never in the background.
    lazyfree_pending_objects: 0,
  };
}

export function keyspace({ engine }: Context): Fields {
  const { databases, store } = engine.keyspace;
  const fields: Fields = {};
  for (const { number, size: keys, index } of databases) {
    if (keys === 0) continue;
    fields[`db${number}`] = compound({
      keys,
      expires: store.deadlines.count(index.tag),
      avg_ttl: Math.round(store.deadlines.averageTimeLeft(index.tag)),
      subexpiry: store.fieldDeadlines.count(index.tag),
    });
  }
  return fields;
}

function size(name: string, bytes: number | bigint): Fields {
  return { [name]: String(bytes), [`${name}_human`]: forHumans(Number(bytes)) };
}

function forHumans(bytes: number): string {
  const power = Math.floor(Math.log2(bytes) / 10);
  return power < 1 || power >= UNITS.length ? `${bytes}B` : `${(bytes / 1024 ** power).toFixed(2)}${UNITS[power]}`;
}

import { INDEX_BYTES_PER_KEY } from '../../keyspace/index-charge';
import { TIMER_BYTES } from '../../keyspace/timer-wheel';
import { fieldsKnownTo, type History } from '../../support/history';
import type { Context } from '../framework/context';
import { measureMemory } from '../info/memory-figures';

/** These are doubles even when they happen to be whole. */
const RATIOS = ['dataset.percentage', 'peak.percentage', 'fragmentation'];

const HISTORY: History = {
  '7.0': ['cluster.links', 'functions.caches'],
  '8.0': ['replica.fullsync.buffer', 'script.VMs'],
  '8.8': ['clients.normal.shared', 'clients.normal.unshared'],
};

/** The reply of MEMORY STATS, with its fields in Redis's order. */
export function writeMemoryStats(context: Context): void {
  const { reply } = context;
  const { size: keys, databases } = context.engine.keyspace;
  const memory = measureMemory(context);
  const { used, peak, dataset, allocated, resident } = memory;
  const indexes = databases
    .filter(({ size }) => size > 0)
    .map(({ number, size, expiring }) => [
      `db.${number}`,
      {
        'overhead.hashtable.main': size * INDEX_BYTES_PER_KEY,
        'overhead.hashtable.expires': expiring.keys * TIMER_BYTES,
      },
    ]);
  const fields = fieldsKnownTo<number | Record<string, number>>(context.release, HISTORY, {
    'peak.allocated': peak,
    'total.allocated': used,
    'startup.allocated': memory.startup,
    'replication.backlog': memory.backlog,
    'replica.fullsync.buffer': 0,
    'clients.slaves': memory.replicas,
    'clients.normal': memory.clients,
    'clients.normal.shared': 0,
    'clients.normal.unshared': 0,
    'cluster.links': 0,
    'aof.buffer': memory.logBuffer,
    'lua.caches': memory.scripts,
    'functions.caches': memory.functions,
    'script.VMs': memory.interpreters,
    ...Object.fromEntries(indexes),
    'overhead.total': used - dataset,
    'keys.count': keys,
    'keys.bytes-per-key': keys && Math.floor(dataset / keys),
    'dataset.bytes': dataset,
    'dataset.percentage': (100 * dataset) / used,
    'peak.percentage': (100 * used) / peak,
    'allocator.allocated': allocated,
    'allocator.resident': resident,
    fragmentation: resident / allocated,
    'fragmentation.bytes': resident - allocated,
  });
  reply.map(fields.length);
  for (const [name, value] of fields) {
    reply.bulk(name);
    if (RATIOS.includes(name)) reply.double(Number(value));
    else reply.value(value);
  }
}

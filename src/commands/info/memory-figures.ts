import { memoryOfClient } from '../../engine/describe-client';
import type { Context } from '../framework/family';

/** Node's own code and tables: what the process held outside V8's heap before any server started. */
const RUNTIME_BYTES = residentOutsideHeap();

/** In bytes. */
interface MemoryFigures {
  /** What `maxmemory` limits. Buffers aren't part of it, so a slow client never makes the server evict. */
  readonly used: number;
  readonly peak: number;
  readonly startup: number;
  readonly dataset: number;
  readonly clients: number;
  readonly replicas: number;
  readonly backlog: number;
  readonly logBuffer: number;
  /** The source of cached scripts, and of function libraries. */
  readonly scripts: number;
  readonly functions: number;
  /** The Lua interpreters of both. */
  readonly interpreters: number;
  /** Everything that has a known use, Node and its heap included. What is resident beyond it is fragmentation. */
  readonly allocated: number;
  readonly resident: number;
}

export function measureMemory({ engine, services }: Context): MemoryFigures {
  const { usedMemory: used, fixedMemory: startup } = engine.keyspace;
  const { scripts, functions } = services.scripting;
  const buffers = {
    clients: 0,
    replicas: 0,
    backlog: services.replication.primary.backlog?.length ?? 0,
    logBuffer: Number(services.persistence.aof.report().aof_buffer_length ?? 0),
  };
  for (const client of engine.clients.values())
    buffers[client.role === 'replica' ? 'replicas' : 'clients'] += memoryOfClient(client);
  const { rss, heapTotal } = process.memoryUsage();
  const interpreters = scripts.interpreterBytes + functions.interpreterBytes;
  engine.stats.noteMemory(used, engine.clock.now);
  return {
    used,
    peak: engine.stats.peakMemory,
    startup,
    dataset: used - startup,
    ...buffers,
    scripts: scripts.bytes,
    functions: sum(functions.codes().map((code) => code.length)),
    interpreters,
    allocated: RUNTIME_BYTES + heapTotal + used + interpreters + sum(Object.values(buffers)),
    resident: rss,
  };
}

function residentOutsideHeap(): number {
  const { rss, heapTotal } = process.memoryUsage();
  return rss - heapTotal;
}

function sum(amounts: readonly number[]): number {
  return amounts.reduce((total, amount) => total + amount, 0);
}

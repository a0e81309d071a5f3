/** The limits that hold whatever `maxmemory` says. Commands and loads stop at them, so that the process goes on. */

import type { Keyspace } from '../keyspace/keyspace';
import { HeapGuard, LOAD_LEVELS } from './heap-guard';

const HEAP_FULL = 'the JavaScript heap is nearly full. See --max-old-space-size';
const ARENA_FULL = 'the 8 GB that one server has for keys and values are in use';
export const ALLOCATION_FAILED = 'OOM the system has no more memory to give this server.';

/** About what a large collection's objects take on the heap. It only decides how often the heap is measured. */
const HEAP_BYTES_PER_LARGE_FORM = 2048;

/** Commands stop short of the arena's end, so that the last of them can finish and what they stored can load again. */
const ARENA_SHARE_FOR_COMMANDS = 63 / 64;

interface Limits {
  readonly heapGuard: HeapGuard;
  readonly keyspace: Keyspace;
}

/** The error for a request of so many words that needs memory, if there is none to give it. */
export function refusalForShortage({ heapGuard, keyspace }: Limits, words: number): string | undefined {
  const shortage = shortageOf(keyspace, heapGuard, ARENA_SHARE_FOR_COMMANDS, words);
  return shortage && `OOM command not allowed when ${shortage}.`;
}

/** Watches over data that comes from a file or a primary. */
export class LoadGuard {
  private readonly heapGuard = new HeapGuard(LOAD_LEVELS);

  constructor(private readonly keyspace: Keyspace) {}

  /** Why the load must stop, if it must. */
  check(): string | undefined {
    const shortage = shortageOf(this.keyspace, this.heapGuard, 1, 0);
    return shortage && `out of memory: ${shortage}`;
  }
}

function shortageOf({ store }: Keyspace, heapGuard: HeapGuard, arenaShare: number, words: number): string | undefined {
  if (store.entries.arena.fullness >= arenaShare) return ARENA_FULL;
  const { count, usedBytes } = store.environment.largeForms;
  return heapGuard.refuses(usedBytes + count * HEAP_BYTES_PER_LARGE_FORM, words) ? HEAP_FULL : undefined;
}

/** V8 and Node have no error class for this, only their own words. */
export function isFailedAllocation(error: unknown): boolean {
  return error instanceof Error && /^(Array buffer allocation failed|Failed to allocate memory)/.test(error.message);
}

import type { Keyspace } from '../keyspace/keyspace';
import { KeyspaceStats } from '../keyspace/stats';
import type { Command } from './command';
import { Histogram } from './diagnostics/histogram';
import { Pipelines } from './diagnostics/pipelines';
import { Rate } from './diagnostics/rate';

/** Scripts can invent error codes; past this many, new ones are no longer counted apart. */
const MAX_ERROR_CODES = 128;

export class CommandStats {
  calls = 0;
  milliseconds = 0;
  /** Refused before running. */
  rejected = 0;
  /** Ran, and replied with an error. */
  failed = 0;
  readonly histogram = new Histogram();
  /** The calls that entered the slow log. */
  readonly slow = { calls: 0, milliseconds: 0, longest: 0 };

  countSlowCall(milliseconds: number): void {
    const { slow } = this;
    slow.calls++;
    slow.milliseconds += milliseconds;
    slow.longest = Math.max(slow.longest, milliseconds);
  }
}

/** The engine's counters, for INFO. */
export class Stats {
  connections = 0;
  commands = 0;
  errors = 0;
  bytesIn = 0;
  bytesOut = 0;
  evictedScripts = 0;
  reads = 0;
  writes = 0;
  rejectedConnections = 0;
  evictedClients = 0;
  /** Clients closed for passing each of these settings. */
  readonly overflows = { 'client-query-buffer-limit': 0, 'client-output-buffer-limit': 0 };
  readonly denials = { auth: 0, command: 0, key: 0, channel: 0 };
  readonly syncs = { full: 0, partial: 0, refusedPartial: 0 };
  readonly pipelines = new Pipelines();
  peakMemory = 0;
  /** Unix milliseconds. */
  peakMemoryAt = 0;
  readonly rates = { commands: new Rate(), bytesIn: new Rate(), bytesOut: new Rate() };
  readonly errorsByCode = new Map<string, number>();
  /** By command id; undefined for a command that hasn't been used. */
  readonly byCommand: (CommandStats | undefined)[];

  constructor(commandCount: number) {
    this.byCommand = new Array(commandCount).fill(undefined);
  }

  of({ id }: Command): CommandStats {
    this.byCommand[id] ??= new CommandStats();
    return this.byCommand[id];
  }

  countCall(command: Command): void {
    this.of(command).calls++;
    this.commands++;
  }

  /** Call now and then, for the figures that aren't running totals. */
  sample(usedMemory: number, now: number): void {
    this.noteMemory(usedMemory, now);
    for (const name of ['commands', 'bytesIn', 'bytesOut'] as const) this.rates[name].sample(this[name]);
  }

  noteMemory(usedMemory: number, now: number): void {
    if (usedMemory <= this.peakMemory) return;
    this.peakMemory = usedMemory;
    this.peakMemoryAt = now;
  }

  countError(message: string): void {
    this.errors++;
    const code = /^[^ ]{1,32}(?= )/.exec(message)?.[0] ?? 'ERR';
    const count = this.errorsByCode.get(code) ?? 0;
    if (count > 0 || this.errorsByCode.size < MAX_ERROR_CODES) this.errorsByCode.set(code, count + 1);
  }
}

/** CONFIG RESETSTAT. */
export function resetStats({ stats, keyspace }: { readonly stats: Stats; readonly keyspace: Keyspace }): void {
  Object.assign(stats, new Stats(stats.byCommand.length));
  keyspace.store.stats = new KeyspaceStats();
}

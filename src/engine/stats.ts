import type { Command } from './command';

/** Scripts can invent error codes; past this many, new ones are no longer counted apart. */
const MAX_ERROR_CODES = 128;

export class CommandStats {
  calls = 0;
  milliseconds = 0;
  /** Refused before running. */
  rejected = 0;
  /** Ran, and replied with an error. */
  failed = 0;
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

  countError(message: string): void {
    this.errors++;
    const code = /^[^ ]{1,32}(?= )/.exec(message)?.[0] ?? 'ERR';
    const count = this.errorsByCode.get(code) ?? 0;
    if (count > 0 || this.errorsByCode.size < MAX_ERROR_CODES) this.errorsByCode.set(code, count + 1);
  }
}

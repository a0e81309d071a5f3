import { HEAP_FULL, lacksHeap, OUT_OF_MEMORY, writeRefusal } from '../engine/checks';
import type { Client } from '../engine/client';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import type { Args } from '../protocol/args';
import type { Protocol, Reply } from '../protocol/reply';
import { fail } from '../support/errors';
import { monotonicNow } from '../support/real-time';
import type { ScriptFlags } from './flags';
import type { Interpreter } from './interpreter';
import type { Reference } from './lua/lua';
import type { Recipient, ScriptError } from './to-reply';

/** A script or a function, ready to run. */
export interface Runnable {
  readonly kind: 'script' | 'function';
  /** A script's is its SHA1. */
  readonly name: string;
  readonly flags: ScriptFlags;
  readonly interpreter: Interpreter;
  readonly compiled: Reference;
}

/** One run of a script: what it may do, and the commands it sends. */
export class ScriptRun implements Recipient {
  /** From then on it can't be killed, nor stopped by a limit that the first write passed. */
  hasWritten = false;
  readonly startedAt: number;
  private readonly isReadOnly: boolean;
  private hasFailed = false;

  /** Fails if the script may not start. `client` is the one that its commands are run as. */
  constructor(
    private readonly engine: Engine,
    readonly script: Runnable,
    readonly caller: Client,
    private readonly command: Command,
    readonly client: Client,
  ) {
    this.startedAt = engine.lap;
    this.isReadOnly = command.flags.readonly || script.flags?.has('no-writes') === true;
    this.checkDeclaredFlags();
    client.db = caller.db;
    client.caller = caller;
    client.reply.protocol = 2;
  }

  get reply(): Reply {
    return this.caller.reply;
  }

  get scriptProtocol(): Protocol {
    return this.client.reply.protocol;
  }

  /** Runs a command, and returns the buffer that starts with its reply. */
  call(args: Args): Buffer {
    const { engine, client } = this;
    const command = engine.commands.resolve(args);
    const error = command === undefined ? 'ERR Unknown Redis command called from script' : this.refusal(command, args);
    client.reply.length = 0;
    if (error !== undefined) {
      if (command !== undefined) engine.stats.of(command).rejected++;
      engine.replyWithError(client, error);
    } else if (command !== undefined) {
      this.hasWritten ||= command.flags.write;
      // Otherwise the command would be charged for the Lua before it.
      engine.lap = monotonicNow();
      engine.run(client, command, args);
    }
    return client.reply.buffer;
  }

  replyWithError({ message, isCounted }: ScriptError): void {
    if (!this.hasFailed) this.engine.stats.of(this.command).failed++;
    this.hasFailed = true;
    if (isCounted) this.reply.error(message);
    else this.engine.replyWithError(this.caller, message);
  }

  /** A script that declares its flags is refused before it starts, rather than halfway. */
  private checkDeclaredFlags(): void {
    const { engine, script, command } = this;
    if (script.flags === undefined || script.flags.has('no-writes')) return;
    if (command.flags.readonly) fail('ERR Can not execute a script with write flag using *_ro command.');
    const error = writeRefusal(engine, this.caller);
    if (error !== undefined) fail(error);
    if (engine.conditions.isOutOfMemory && !script.flags.has('allow-oom')) {
      fail("OOM allow-oom flag is not set on the script, can not run it when used memory > 'maxmemory'");
    }
  }

  private refusal(command: Command, args: Args): string | undefined {
    const { engine, script } = this;
    const { flags } = command;
    if (!command.acceptsCount(args.count)) return 'ERR Wrong number of args calling Redis command from script';
    if (flags.noscript) return 'ERR This Redis command is not allowed from script';
    const denial = engine.access.refusal(this.client, command, args);
    if (denial !== undefined) return `ERR ACL failure in script: ${denial}`;
    if (this.isReadOnly && (flags.write || flags.may_replicate)) {
      return 'ERR Write commands are not allowed from read-only scripts.';
    }
    if (flags.denyoom && lacksHeap(engine, args)) return HEAP_FULL;
    if (!flags.write || this.hasWritten) return undefined;
    const lacksMemory = flags.denyoom && engine.conditions.isOutOfMemory && !script.flags?.has('allow-oom');
    return writeRefusal(engine, this.caller) ?? (lacksMemory ? OUT_OF_MEMORY : undefined);
  }
}

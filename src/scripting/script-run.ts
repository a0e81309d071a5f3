import { HEAP_FULL, lacksHeap, OUT_OF_MEMORY, type ServerState, writeRefusal } from '../engine/checks';
import type { Client } from '../engine/client';
import { slotsOf } from '../engine/cluster/cluster';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import type { Args } from '../protocol/args';
import type { Protocol, Reply } from '../protocol/reply';
import { fail } from '../support/errors';
import type { ScriptFlags } from './flags';
import type { Interpreter } from './interpreter';
import type { Reference } from './lua/lua';
import type { Recipient, ScriptError } from './to-reply';

export type ScriptRunParts = ServerState & Pick<Engine, 'commands' | 'dispatcher' | 'stats' | 'stopwatch'>;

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
  /** In a cluster, the slots that it has used, if it must keep to one. */
  private readonly slots: Set<number> | undefined;

  /** Fails if the script may not start. `client` is the one that its commands are run as. */
  constructor(
    private readonly engine: ScriptRunParts,
    readonly script: Runnable,
    readonly caller: Client,
    private readonly command: Command,
    readonly client: Client,
  ) {
    this.startedAt = engine.stopwatch.lastReading;
    this.isReadOnly = command.flags.readonly || script.flags?.has('no-writes') === true;
    this.checkDeclaredFlags();
    const keepsToSlot = engine.cluster.isEnabled && script.flags?.has('allow-cross-slot-keys') === false;
    this.slots = keepsToSlot ? slotsOf([{ command, args: caller.args }]) : undefined;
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
      engine.dispatcher.replyWithError(client, error);
    } else if (command !== undefined) {
      this.hasWritten ||= command.flags.write;
      // Otherwise the command would be charged for the Lua before it.
      engine.stopwatch.read();
      engine.dispatcher.run(client, command, args);
    }
    return client.reply.buffer;
  }

  replyWithError({ message, isCounted }: ScriptError): void {
    if (!this.hasFailed) this.engine.stats.of(this.command).failed++;
    this.hasFailed = true;
    if (isCounted) this.reply.error(message);
    else this.engine.dispatcher.replyWithError(this.caller, message);
  }

  /** A script that declares its flags is refused before it starts, rather than halfway. */
  private checkDeclaredFlags(): void {
    const { engine, script, command } = this;
    const { staleError } = engine.conditions;
    if (staleError !== undefined && !script.flags?.has('allow-stale')) fail(staleError);
    if (engine.cluster.isEnabled && script.flags?.has('no-cluster')) {
      fail("ERR Can not run script on cluster, 'no-cluster' flag is set.");
    }
    if (script.flags === undefined || script.flags.has('no-writes')) return;
    if (command.flags.readonly) fail('ERR Can not execute a script with write flag using *_ro command.');
    const error = writeRefusal(engine, this.caller);
    if (error !== undefined) fail(error);
    if (engine.conditions.isOutOfMemory && !script.flags.has('allow-oom')) {
      fail("OOM allow-oom flag is not set on the script, can not run it when used memory > 'maxmemory'");
    }
  }

  private slotRefusal(command: Command, args: Args): string | undefined {
    const [slot, another] = slotsOf([{ command, args }]);
    if (another !== undefined)
      return `ERR Command '${command.name}' in script attempted to access keys that don't hash to the same slot`;
    if (slot === undefined || this.slots === undefined) return undefined;
    if (this.slots.size === 0) this.slots.add(slot);
    return this.slots.has(slot) ? undefined : 'ERR Script attempted to access keys that do not hash to the same slot';
  }

  private refusal(command: Command, args: Args): string | undefined {
    const { engine, script } = this;
    const { flags } = command;
    if (!command.acceptsCount(args.count)) return 'ERR Wrong number of args calling Redis command from script';
    if (flags.noscript) return 'ERR This Redis command is not allowed from script';
    if (engine.conditions.staleError !== undefined && !flags.stale)
      return 'ERR Can not execute the command on a stale replica';
    const denial = engine.access.refusal(this.client, command, args);
    if (denial !== undefined) return `ERR ACL failure in script: ${denial}`;
    if (this.isReadOnly && (flags.write || flags.may_replicate)) {
      return 'ERR Write commands are not allowed from read-only scripts.';
    }
    const slotError = engine.cluster.isEnabled ? this.slotRefusal(command, args) : undefined;
    if (slotError !== undefined) return slotError;
    if (flags.denyoom && lacksHeap(engine, args)) return HEAP_FULL;
    if (!flags.write || this.hasWritten) return undefined;
    const lacksMemory = flags.denyoom && engine.conditions.isOutOfMemory && !script.flags?.has('allow-oom');
    return writeRefusal(engine, this.caller) ?? (lacksMemory ? OUT_OF_MEMORY : undefined);
  }
}

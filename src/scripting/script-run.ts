import { type ScriptLimits, writeRefusal } from '../engine/checks';
import type { Client } from '../engine/client';
import { slotsOf } from '../engine/cluster/requests';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import type { Args } from '../protocol/args';
import type { CapturedReply } from '../protocol/captured-reply';
import type { Protocol, Reply } from '../protocol/reply';
import { fail } from '../support/errors';
import type { ScriptFlags } from './flags';
import type { Interpreter } from './interpreter';
import type { Reference } from './lua/lua';
import type { Recipient, ScriptError } from './to-reply';

export type ScriptRunParts = Pick<Engine, 'cluster' | 'conditions' | 'dispatcher' | 'stats' | 'stopwatch'>;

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
export class ScriptRun implements Recipient, ScriptLimits {
  hasWritten = false;
  readonly startedAt: number;
  readonly isReadOnly: boolean;
  readonly allowsOom: boolean;
  readonly slots: Set<number> | undefined;
  private hasFailed = false;

  /** Fails if the script may not start. `client` is the one that its commands are run as. */
  constructor(
    private readonly engine: ScriptRunParts,
    readonly script: Runnable,
    readonly caller: Client,
    private readonly command: Command,
    readonly client: Client<CapturedReply>,
  ) {
    this.startedAt = engine.stopwatch.lastReading;
    this.isReadOnly = command.flags.readonly || script.flags?.has('no-writes') === true;
    this.allowsOom = script.flags?.has('allow-oom') === true;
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

  /** Runs a command. Its reply lasts until the next call. */
  call(args: Args): CapturedReply {
    const { client } = this;
    client.reply.clear();
    this.engine.dispatcher.executeInScript(client, args, this);
    return client.reply;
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
    if (engine.conditions.isOutOfMemory && !this.allowsOom) {
      fail("OOM allow-oom flag is not set on the script, can not run it when used memory > 'maxmemory'");
    }
  }
}

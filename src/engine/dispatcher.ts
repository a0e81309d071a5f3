import type { Args } from '../protocol/args';
import { Bytes } from '../support/bytes';
import { CommandError, fail } from '../support/errors';
import type { Logger } from '../support/logger';
import type { Blocking } from './blocking';
import { ALLOCATION_FAILED, isFailedAllocation } from './capacity';
import {
  checkSlots,
  demandsOf,
  looksLikeHttp,
  refusal,
  type ScriptLimits,
  type ServerState,
  unknownCommandError,
} from './checks';
import type { Client } from './client';
import type { ClientRegistry } from './client-registry';
import { isRoutingError } from './cluster/obstacles';
import type { Command } from './command';
import type { Diagnostics } from './diagnostics/diagnostics';
import type { Journal } from './journal';
import { exceedsKeyLimit, TOO_MANY_KEYS } from './key-limit';
import type { Pauses } from './pauses';
import type { Stats } from './stats';
import type { Stopwatch } from './stopwatch';
import type { Tracking } from './tracking';
import type { Watches } from './watches';
import type { Work } from './work';

interface Parts extends ServerState {
  readonly blocking: Blocking;
  readonly clients: ClientRegistry;
  readonly diagnostics: Diagnostics;
  readonly journal: Journal;
  readonly log: Logger;
  readonly pauses: Pauses;
  readonly stats: Stats;
  readonly stopwatch: Stopwatch;
  readonly watches: Watches;
  readonly tracking: Tracking;
  readonly work: Work;
}

/** Runs commands, one at a time. It knows nothing of sockets or files. */
export class Dispatcher {
  /** Whose command is running, or ran last. */
  running: Client | undefined = undefined;
  /** Gives the error, if any, to answer a script's command with in place of running it. */
  failInScript: ((command: Command, args: Args) => string | undefined) | undefined = undefined;

  constructor(private readonly parts: Parts) {}

  /** Takes a client's request through the checks, and runs or queues it. */
  execute(client: Client, args: Args): void {
    const { parts } = this;
    const command = parts.commands.resolve(args);
    client.lastCommand = command;
    const error =
      command === undefined ? unknownCommandError(parts.commands, args) : refusal(parts, client, command, args);
    if (parts.pauses.isActive && command !== undefined && error === undefined) {
      if (parts.pauses.postpones(client, demandsOf(client, command, args), args)) return;
    }
    if (error !== undefined && looksLikeHttp(args)) {
      parts.log.warn({ client: client.link.address }, 'Closing a client that sent HTTP: a web page may be attacking');
      client.closing = true;
      return;
    }
    client.beginReply();
    if (error !== undefined) {
      this.refuse(client, command, error);
    } else if (command !== undefined) {
      this.runOrQueue(client, command, args);
    }
    client.endReply();
    // ASKING holds for one command, or for a whole transaction.
    if (client.isAsking && client.transaction === undefined && command?.name !== 'asking') client.isAsking = false;
    parts.work.finish();
  }

  /** Like `execute`, for a command that a script sends. It is never queued or postponed, and ends no unit of work. */
  executeInScript(client: Client, args: Args, script: ScriptLimits): void {
    const { commands, stats, stopwatch } = this.parts;
    const command = commands.resolve(args);
    if (command === undefined) {
      this.replyWithError(client, 'ERR Unknown Redis command called from script');
      return;
    }
    const error = refusal(this.parts, client, command, args, script) ?? this.failInScript?.(command, args);
    if (error !== undefined) {
      stats.of(command).rejected++;
      this.replyWithError(client, error);
      return;
    }
    script.hasWritten ||= command.flags.write;
    // Otherwise the command would be charged for the Lua before it.
    stopwatch.read();
    this.run(client, command, args);
  }

  /** Runs a command that has passed its checks. EXEC calls this from within its own run. */
  run(client: Client, command: Command, args: Args): void {
    const { commands, diagnostics, stats, stopwatch } = this.parts;
    const sender = client.caller ?? client;
    const started = stopwatch.lastReading;
    const replyStart = client.reply.length;
    // What is logged or sent on has to make sense to a server without our renames.
    if (commands.hasRenames) args.words[0] = Bytes.of(command.name.split('|')[0]);
    // A script is shown before its commands, and a blocked command only the first time it runs.
    const isShown = diagnostics.monitors.isWatched && !this.parts.blocking.has(client);
    if (isShown && command.flags.skip_monitor) diagnostics.monitors.show(client, command, args);

    const { isOnlooker } = sender;
    if (sender.leavesKeysUntouched) this.callWithoutTouching(client, command, args, isOnlooker);
    else this.callHandler(client, command, args);

    stopwatch.read();
    const milliseconds = stopwatch.lastReading - started;
    if (isShown && !command.flags.skip_monitor) diagnostics.monitors.show(client, command, args);
    if (sender.tracker !== undefined) this.parts.tracking.ran(sender, sender.tracker, command, args);
    if (isOnlooker) return;
    const commandStats = stats.of(command);
    commandStats.milliseconds += milliseconds;
    // A command that blocks is counted once, when it ends.
    if (client.suspended) return;
    stats.countCall(command);
    sender.commandCount++;
    diagnostics.timed(client, command, args, milliseconds, commandStats);
    diagnostics.hotKeys?.observe(client, command, args, milliseconds, replyStart);
  }

  /** For a command that has waited, during which its user may have lost the right to it, or its keys may have moved. */
  runAgain(client: Client, command: Command, args: Args): void {
    const denial = this.parts.access.refusal(client, command, args);
    const error = denial === undefined ? this.rerouting(client, command, args) : `NOPERM ${denial}`;
    if (error === undefined) this.run(client, command, args);
    else this.refuse(client, command, error);
  }

  /** Answers with an error in place of running the command, which also dooms the client's transaction. */
  refuse(client: Client, command: Command | undefined, error: string): void {
    if (command !== undefined) this.parts.stats.of(command).rejected++;
    if (command?.name === 'exec') {
      this.parts.clients.endTransaction(client);
      const aborted = `EXECABORT Transaction discarded because of: ${error.replace(/^ERR /, '')}`;
      this.replyWithError(client, isRoutingError(error) ? error : aborted);
      return;
    }
    if (client.transaction !== undefined) client.transaction.spoiled = true;
    this.replyWithError(client, error);
  }

  replyWithError(client: Client, message: string): void {
    this.parts.stats.countError(message);
    client.reply.error(message);
  }

  private rerouting(client: Client, command: Command, args: Args): string | undefined {
    const { parts } = this;
    if (parts.cluster.router === undefined || !parts.commands.release.has('7.2')) return undefined;
    // If its slot is being imported, it asked before it began to wait.
    client.isAsking = true;
    const error = checkSlots(parts, client, command, args);
    client.isAsking = false;
    return error;
  }

  private runOrQueue(client: Client, command: Command, args: Args): void {
    if (client.transaction === undefined || command.flags.not_queued) {
      this.run(client, command, args);
    } else {
      // It will never run after a watched key has changed, so its keys mustn't redirect the EXEC.
      if (!this.parts.watches.of(client)?.disturbed) client.transaction.add(command, args);
      client.reply.fixedStatus('QUEUED');
    }
  }

  private callWithoutTouching(client: Client, command: Command, args: Args, isOnlooker: boolean): void {
    const { store } = this.parts.keyspace;
    store.countsUses = command.name === 'touch';
    store.countsHits = !isOnlooker;
    this.callHandler(client, command, args);
    store.countsUses = store.countsHits = true;
  }

  private callHandler(client: Client, command: Command, args: Args): void {
    const { journal, keyspace } = this.parts;
    const { reply } = client;
    const replyStart = reply.length;
    // Scripts, transactions and replays make no room between their commands, but spilling changes nothing they see.
    keyspace.store.spill?.relieve();
    this.running = client;
    client.args = args;
    client.command = command;
    args.position = command.nameLength;
    if (command.keyListStep > 0 && args.count > 3 && keyspace.prefetcher.isWorthwhile) {
      keyspace.prefetcher.fetchKeys(keyspace.tables[client.db.number].index, args, command.keyListStep);
    }
    if (command.flags.write) journal.beginWrite(client.db.number);
    try {
      if (command.flags.write && exceedsKeyLimit(keyspace, client, command, args)) fail(TOO_MANY_KEYS);
      command.run(client.context);
    } catch (thrown) {
      reply.rewind(replyStart);
      this.parts.stats.of(command).failed++;
      this.replyWithError(client, thrown instanceof CommandError ? thrown.message : this.reportBug(command, thrown));
    }
    keyspace.store.environment.drafts.releaseAll();
    if (command.flags.write) this.endWrite(client, args);
  }

  private endWrite(client: Client, args: Args): void {
    const { journal, keyspace } = this.parts;
    journal.endWrite(args);
    if (keyspace.defaults.isOn) keyspace.defaults.apply();
    if (journal.isRecording) (client.caller ?? client).hasUnloggedWrites = true;
  }

  private reportBug(command: Command, error: unknown): string {
    this.parts.log.error({ err: error, command: command.name }, 'A command failed unexpectedly');
    if (isFailedAllocation(error)) return ALLOCATION_FAILED;
    return `ERR internal error in '${command.name}' command, see the server log`;
  }
}

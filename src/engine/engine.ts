import { randomBytes } from 'node:crypto';
import type { Config } from '../config/config';
import { Keyspace } from '../keyspace/keyspace';
import { KeyspaceStats } from '../keyspace/stats';
import type { Args } from '../protocol/args';
import { BufferPool } from '../protocol/buffer-pool';
import { Reply } from '../protocol/reply';
import { Alarms } from '../support/alarms';
import { Bytes } from '../support/bytes';
import type { Clock } from '../support/clock';
import { CommandError, fail } from '../support/errors';
import type { Logger } from '../support/logger';
import type { Random } from '../support/random';
import { monotonicNow, nextTurn } from '../support/real-time';
import type { Environment } from '../types/environment';
import { Access } from './acl/access';
import { Blocking } from './blocking';
import { demandsOf, looksLikeHttp, refusal, unknownCommandError } from './checks';
import { Client, type Link } from './client';
import { Cluster, CROSS_SLOT } from './cluster/cluster';
import type { Command } from './command';
import type { CommandTable } from './command-table';
import { Conditions } from './conditions';
import { Diagnostics } from './diagnostics/diagnostics';
import { HeapGuard } from './heap-guard';
import { Journal } from './journal';
import { exceedsKeyLimit, TOO_MANY_KEYS } from './key-limit';
import { Leases } from './leases';
import { Notifications } from './notifications';
import { Pauses } from './pauses';
import { PubSub } from './pubsub';
import { Stats } from './stats';
import { Tracking } from './tracking';
import { Watches } from './watches';

interface EngineParts {
  readonly commands: CommandTable;
  readonly config: Config;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Logger;
  /** Makes what a client's handlers are given. */
  readonly createContext: (client: Client) => unknown;
}

/** Runs commands, one at a time, for clients. It knows nothing of sockets or files. */
export class Engine {
  readonly commands: CommandTable;
  readonly config: Config;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Logger;
  readonly keyspace: Keyspace;
  readonly access: Access;
  readonly journal: Journal;
  readonly watches: Watches;
  readonly blocking: Blocking = new Blocking(this);
  readonly conditions = new Conditions();
  readonly pubSub = new PubSub();
  readonly leases: Leases;
  readonly pauses: Pauses;
  readonly alarms: Alarms;
  readonly tracking: Tracking;
  readonly cluster: Cluster;
  readonly diagnostics: Diagnostics;
  readonly heapGuard = new HeapGuard();
  readonly pool = new BufferPool();
  /** The connected clients, by id. */
  readonly clients = new Map<number, Client>();
  /** Tells this run of the server from every other. */
  readonly runId = randomBytes(20).toString('hex');
  readonly startedAt: number;
  stats: Stats;
  /** The monotonic time at which the last command ended. The next is timed from here, which saves a clock reading. */
  lastReading = monotonicNow();
  /** Whose command is running, or ran last. */
  running: Client | undefined = undefined;
  /** Sees each request first, and returns true if it has dealt with it. */
  intercept: ((client: Client, command: Command | undefined, args: Args) => boolean) | undefined = undefined;
  private lastClientId = 0;
  private readonly createContext: EngineParts['createContext'];

  constructor({ commands, config, clock, random, log, createContext }: EngineParts) {
    this.createContext = createContext;
    this.commands = commands;
    this.config = config;
    this.clock = clock;
    this.tick();
    this.startedAt = clock.now;
    this.random = random;
    this.log = log;
    this.keyspace = new Keyspace(config, clock, random);
    this.cluster = new Cluster(config, this.keyspace);
    this.access = new Access(this);
    this.journal = new Journal(this.keyspace.store.feed);
    this.watches = new Watches(this.keyspace);
    this.leases = new Leases(this, this.keyspace.store.feed);
    this.pauses = new Pauses(this, this.keyspace.store.expiry);
    this.tracking = new Tracking(this, this.keyspace.store.feed);
    this.diagnostics = new Diagnostics(config, clock);
    this.alarms = new Alarms(clock, () => this.ringAlarms());
    this.stats = new Stats(commands.all.length);
    const notifications = new Notifications(this.keyspace.store.feed, this.pubSub);
    config.watch('notify-keyspace-events', (letters) => notifications.configure(letters));
  }

  get environment(): Environment {
    return this.keyspace.store.environment;
  }

  /** A client that others can't see: `connect` lists it too. */
  createClient(link: Link): Client {
    const client = new Client(
      ++this.lastClientId,
      link,
      new Reply(this.pool),
      this.keyspace.databases[0],
      this.clock.now,
    );
    client.authenticated = true;
    client.context = this.createContext(client);
    return client;
  }

  connect(link: Link): Client {
    this.tick();
    const client = this.createClient(link);
    this.access.logOut(client);
    this.clients.set(client.id, client);
    this.stats.connections++;
    return client;
  }

  disconnect(client: Client): void {
    client.closing = true;
    this.reset(client);
    this.clients.delete(client.id);
  }

  /** Ends everything the client has going on. */
  reset(client: Client): void {
    client.replies = 'on';
    this.endTransaction(client);
    this.blocking.release(client);
    this.pauses.release(client);
    this.leases.release(client);
    this.pubSub.release(client);
    this.tracking.release(client);
    this.diagnostics.monitors.release(client);
  }

  endTransaction(client: Client): void {
    client.transaction = undefined;
    this.watches.release(client);
  }

  /** Reads the time. Call it before a run of `execute`s; from there each command's end moves the clock on. */
  tick(): void {
    this.lastReading = monotonicNow();
    if (!this.conditions.isBusy) this.clock.tick(this.lastReading);
  }

  receive(client: Client, args: Args): void {
    if (!this.intercept?.(client, this.commands.resolve(args), args)) this.execute(client, args);
  }

  /** Takes a client's request through the checks, and runs or queues it. */
  execute(client: Client, args: Args): void {
    const command = this.commands.resolve(args);
    client.lastCommand = command;
    const error =
      command === undefined ? unknownCommandError(this.commands, args) : refusal(this, client, command, args);
    if (this.pauses.isActive && command !== undefined && error === undefined) {
      if (this.pauses.postpones(client, demandsOf(client, command, args), args)) return;
    }
    if (error !== undefined && looksLikeHttp(args)) {
      this.log.warn({ client: client.link.address }, 'Closing a client that sent HTTP: a web page may be attacking');
      client.closing = true;
      return;
    }
    client.beginReply();
    if (error !== undefined) {
      this.refuse(client, command, error);
    } else if (command !== undefined) {
      this.accept(client, command, args);
    }
    client.endReply();
    this.finishWork();
  }

  /** Runs a command that has passed its checks. Transactions and scripts call this from within their own run. */
  run(client: Client, command: Command, args: Args): void {
    const { diagnostics } = this;
    const sender = client.caller ?? client;
    const started = this.lastReading;
    // What is logged or sent on has to make sense to a server without our renames.
    if (this.commands.hasRenames) args.words[0] = Bytes.of(command.name.split('|')[0]);
    // A script is shown before its commands, and a blocked command only the first time it runs.
    const isShown = diagnostics.monitors.isWatched && !this.blocking.has(client);
    if (isShown && command.flags.skip_monitor) diagnostics.monitors.show(client, command, args);

    const { leavesKeysUntouched } = sender;
    if (leavesKeysUntouched) this.keyspace.store.countsUses = command.name === 'touch';
    this.callHandler(client, command, args);
    if (leavesKeysUntouched) this.keyspace.store.countsUses = true;

    this.lastReading = monotonicNow();
    const stats = this.stats.of(command);
    stats.milliseconds += this.lastReading - started;
    if (isShown && !command.flags.skip_monitor) diagnostics.monitors.show(client, command, args);
    if (sender.tracker !== undefined) this.tracking.ran(sender, sender.tracker, command, args);
    // A command that blocks is counted once, when it ends.
    if (client.suspended) return;
    this.stats.countCall(command);
    diagnostics.timed(client, command, args, this.lastReading - started, stats);
  }

  /** For a command that has waited, during which its user may have lost the right to it. */
  runAgain(client: Client, command: Command, args: Args): void {
    const denial = this.access.refusal(client, command, args);
    if (denial === undefined) this.run(client, command, args);
    else this.refuse(client, command, `NOPERM ${denial}`);
  }

  /** Finishes a unit of work: a command, or a round of expiry. Nothing may hold a view of stored bytes across this. */
  finishWork(): void {
    if (this.conditions.isBusy) return;
    this.keyspace.store.feed.commit();
    // Before anyone is served, since a key may have expired while the work went on.
    this.clock.tick(this.lastReading);
    if (this.blocking.hasReadyKeys) this.blocking.serveReadyKeys();
    this.keyspace.keepWithinLimits();
    this.keyspace.store.entries.compact();
    if (this.tracking.isInUse) this.tracking.sendInvalidations();
    if (this.pauses.hasEnded) this.pauses.runPostponed();
  }

  /** For work that comes from outside a command: resolves once no script is halfway, with the time read. */
  async whenIdle(): Promise<void> {
    while (this.conditions.isBusy) await nextTurn();
    this.tick();
  }

  resetStats(): void {
    this.stats = new Stats(this.commands.all.length);
    this.keyspace.store.stats = new KeyspaceStats();
  }

  ringAlarms(): void {
    this.tick();
    this.alarms.ringDue();
    this.finishWork();
  }

  replyWithError(client: Client, message: string): void {
    this.stats.countError(message);
    client.reply.error(message);
  }

  private callHandler(client: Client, command: Command, args: Args): void {
    const { reply } = client;
    const replyStart = reply.length;
    this.running = client;
    client.args = args;
    client.command = command;
    args.position = command.nameLength;
    if (command.flags.write) this.journal.beginWrite(client.db.number);
    try {
      if (command.flags.write && exceedsKeyLimit(this.keyspace, client, command, args)) fail(TOO_MANY_KEYS);
      command.run(client.context);
    } catch (thrown) {
      reply.length = replyStart;
      this.stats.of(command).failed++;
      this.replyWithError(client, thrown instanceof CommandError ? thrown.message : this.reportBug(command, thrown));
    }
    if (command.flags.write) this.endWrite(client, args);
  }

  private endWrite(client: Client, args: Args): void {
    this.journal.endWrite(args);
    if (this.keyspace.defaults.isOn) this.keyspace.defaults.apply();
    if (this.journal.isRecording) (client.caller ?? client).hasUnloggedWrites = true;
  }

  private accept(client: Client, command: Command, args: Args): void {
    if (client.transaction === undefined || command.flags.not_queued) {
      this.run(client, command, args);
    } else {
      client.transaction.add(command, args);
      client.reply.raw('+QUEUED\r\n');
    }
  }

  refuse(client: Client, command: Command | undefined, error: string): void {
    if (command !== undefined) this.stats.of(command).rejected++;
    if (command?.name === 'exec') {
      this.endTransaction(client);
      const aborted = `EXECABORT Transaction discarded because of: ${error.replace(/^ERR /, '')}`;
      this.replyWithError(client, error === CROSS_SLOT ? error : aborted);
      return;
    }
    if (client.transaction !== undefined) client.transaction.spoiled = true;
    this.replyWithError(client, error);
  }

  private reportBug(command: Command, error: unknown): string {
    this.log.error({ err: error, command: command.name }, 'A command failed unexpectedly');
    return `ERR internal error in '${command.name}' command, see the server log`;
  }
}

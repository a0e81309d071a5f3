import { randomBytes } from 'node:crypto';
import type { Config } from '../config/config';
import { Keyspace } from '../keyspace/keyspace';
import { BufferPool } from '../protocol/buffer-pool';
import { Alarms } from '../support/alarms';
import type { Clock } from '../support/clock';
import type { Logger } from '../support/logger';
import type { Random } from '../support/random';
import type { Environment } from '../types/environment';
import { Access } from './acl/access';
import { Blocking } from './blocking';
import { ClientRegistry, type ContextFactory } from './client-registry';
import { Cluster } from './cluster/cluster';
import type { CommandTable } from './command-table';
import { Conditions } from './conditions';
import { Diagnostics } from './diagnostics/diagnostics';
import { Dispatcher } from './dispatcher';
import { HeapGuard } from './heap-guard';
import { Journal } from './journal';
import { Leases } from './leases';
import { Notifications } from './notifications';
import { Pauses } from './pauses';
import { PubSub } from './pubsub';
import { Stats } from './stats';
import { Stopwatch } from './stopwatch';
import { Tracking } from './tracking';
import { Watches } from './watches';
import { Work } from './work';

interface EngineInputs {
  readonly commands: CommandTable;
  readonly config: Config;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Logger;
  readonly createContext: ContextFactory;
}

/**
 * The parts that run commands, wired together. It is only a record, with no behaviour of its own. Whoever uses some
 * of the parts declares which: with an interface inside this folder, and with `Pick<Engine, ...>` outside it.
 */
export class Engine {
  readonly commands: CommandTable;
  readonly config: Config;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Logger;
  /** Tells this run of the server from every other. */
  readonly runId = randomBytes(20).toString('hex');
  readonly startedAt: number;

  readonly keyspace: Keyspace;
  readonly environment: Environment;
  readonly journal: Journal;

  readonly dispatcher: Dispatcher = new Dispatcher(this);
  readonly work: Work = new Work(this);
  readonly stopwatch: Stopwatch;
  readonly alarms: Alarms;
  readonly pool = new BufferPool();

  readonly access: Access;
  readonly cluster: Cluster;
  readonly conditions = new Conditions();
  readonly heapGuard = new HeapGuard();

  readonly clients: ClientRegistry;
  readonly blocking: Blocking = new Blocking(this);
  readonly leases: Leases;
  readonly pauses: Pauses;
  readonly pubSub = new PubSub();
  readonly tracking: Tracking;
  readonly watches: Watches;

  readonly diagnostics: Diagnostics;
  readonly stats: Stats;

  constructor({ commands, config, clock, random, log, createContext }: EngineInputs) {
    this.commands = commands;
    this.config = config;
    this.clock = clock;
    this.random = random;
    this.log = log;
    this.stopwatch = new Stopwatch(clock, this.conditions);
    this.stopwatch.tick();
    this.startedAt = clock.now;
    this.clients = new ClientRegistry(this, createContext);
    this.keyspace = new Keyspace(config, clock, random, log);
    const { environment, expiry, feed } = this.keyspace.store;
    this.environment = environment;
    this.cluster = new Cluster(this);
    this.access = new Access(this);
    this.journal = new Journal(feed);
    this.watches = new Watches(this.keyspace);
    this.leases = new Leases(this, feed);
    this.pauses = new Pauses(this, expiry);
    this.tracking = new Tracking(this, feed);
    this.diagnostics = new Diagnostics(config, clock);
    this.alarms = new Alarms(clock, () => this.work.ringAlarms());
    this.stats = new Stats(commands.idLimit);
    const notifications = new Notifications(this.keyspace, this.pubSub);
    config.watch('notify-keyspace-events', (letters) => notifications.configure(letters));
  }
}

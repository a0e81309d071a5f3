import { commandsFor } from '../commands';
import { Context } from '../commands/framework/context';
import { keylessKindsOf, type Module } from '../commands/framework/module';
import type { Lifecycle, Services, ShutdownOptions } from '../commands/framework/services';
import type { Config } from '../config/config';
import { Engine } from '../engine/engine';
import { MODULES } from '../modules';
import { Keyless } from '../persistence/keyless';
import { Persistence } from '../persistence/persistence';
import { Replication } from '../replication/replication';
import type { Target } from '../replication/target';
import { Scripting } from '../scripting/scripting';
import { Clock } from '../support/clock';
import type { Logger } from '../support/logger';
import { Random } from '../support/random';
import { closeIdleClients, evictLargeClients } from './client-limits';
import { DateFollower } from './date-follower';
import { Endpoints } from './endpoints';
import { Housekeeper } from './housekeeper';
import { Network } from './network';
import { RequestDriver } from './request-driver';
import { Shutdown } from './shutdown';

export interface ServerParts {
  readonly config: Config;
  readonly log: Logger;
  readonly seed?: number;
  /** Listens on a port that the system picks, whatever the `port` setting says. */
  readonly anyPort?: boolean;
  /** The same for HTTP, which it turns on. */
  readonly anyHttpPort?: boolean;
  readonly clock?: Clock;
  readonly modules?: readonly Module[];
  /** In place of Redis's commands and those of the modules. */
  readonly commands?: Engine['commands'];
  /** Called once it is wired together, before it has data or listens. */
  readonly prepare?: (server: Server) => void;
  /** Gives it its data, in place of its own files. */
  readonly load?: (server: Server) => void;
  /** A server whose data it takes before it starts listening. */
  readonly cloneFrom?: Target;
  /** Called once clients can connect, which may be long before its files are loaded. */
  readonly onListening?: (server: Server) => void;
}

/** Wires the parts together, and starts and stops them. */
export class Server implements Lifecycle {
  readonly engine: Engine;
  readonly services: Services;
  readonly clock: Clock;
  readonly driver: RequestDriver;
  readonly network: Network;
  readonly listeners: Endpoints;
  readonly closed: Promise<void>;
  readonly stopping: Shutdown;
  readonly dateFollower: DateFollower | undefined;
  isClosing = false;
  /** Called as it closes, before anything else can run. */
  onClose: (() => void) | undefined = undefined;
  private readonly persistence: Persistence;
  private readonly replication: Replication;
  private readonly scripting: Scripting;
  private readonly housekeeper: Housekeeper;
  private markClosed: (done: Promise<void>) => void = () => {};

  private constructor({ config, log, seed, clock = new Clock(), modules = MODULES, commands }: ServerParts) {
    this.clock = clock;
    this.engine = new Engine({
      commands: commands ?? commandsFor(modules, config.startup.renames, config.release),
      config,
      clock,
      random: new Random(seed),
      log,
      createContext: (client) => new Context(this.engine, client, this.services),
    });
    for (const { types } of modules) this.engine.environment.types.addModule(types);
    this.scripting = new Scripting(this.engine);
    const keyless = new Keyless(this.engine, keylessKindsOf(modules));
    this.persistence = new Persistence(this.engine, this.scripting.functions, keyless);
    this.replication = new Replication(this.engine, this.persistence, this);
    this.driver = new RequestDriver(this.engine, () => this.persistence.aof.flush());
    this.network = new Network(this.engine, this.driver);
    this.listeners = new Endpoints(this.engine, this.network);
    this.housekeeper = new Housekeeper(this.engine, [
      () => this.persistence.runPeriodicWork(),
      () => this.replication.runPeriodicWork(),
      () => closeIdleClients(this.engine),
      () => this.network.closeLaggingClients(this.replication.primary.replicas),
      () => evictLargeClients(this.engine),
      () => this.engine.stats.sample(this.engine.keyspace.store.usedMemory, this.engine.clock.now),
    ]);
    this.services = {
      persistence: this.persistence,
      replication: this.replication,
      scripting: this.scripting,
      server: this,
      modules,
    };
    this.stopping = new Shutdown(this.engine, this.services, () => void this.close());
    const doWhatIsDue = (): void => {
      this.housekeeper.expireAll();
      this.engine.work.ringAlarms();
    };
    clock.onJump(doWhatIsDue);
    if (clock.followsDate) {
      this.dateFollower = new DateFollower(this.engine, doWhatIsDue);
      this.driver.prepare = () => this.dateFollower?.look();
    }
    this.closed = new Promise((resolve) => {
      this.markClosed = resolve;
    });
  }

  /** Resolves once the data is in, or once a shutdown has closed the server before that. */
  static async start(parts: ServerParts): Promise<Server> {
    const server = new Server(parts);
    try {
      await server.open(parts);
    } catch (error) {
      const wasShutDown = server.isClosing;
      await server.close();
      if (!wasShutDown) throw error;
    }
    return server;
  }

  get port(): number {
    return this.listeners.port;
  }

  /** Stops in good order, or joins a shutdown that has begun. If that fails it rejects, and the server carries on. */
  shutdown(options: ShutdownOptions = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      if (!this.isClosing && !this.stopping.isWaiting) this.stopping.begin(options);
      this.stopping.onFailure(reject);
      this.closed.then(resolve, reject);
    });
  }

  dataReplaced(): void {
    this.persistence.aof.startOver();
    this.replication.primary.startOver();
  }

  /** Closes without saving. */
  close(): Promise<void> {
    if (this.isClosing) return this.closed;
    this.isClosing = true;
    this.stopping.forget();
    this.housekeeper.stop();
    this.dateFollower?.stop();
    // Its sockets finish closing later, by when Jest may have taken the test file's `Date` apart.
    if (this.clock.followsDate) this.clock.freeze();
    this.engine.conditions.isClosed = true;
    this.engine.alarms.stop();
    this.engine.cluster.close();
    this.markClosed(this.stopListening());
    this.replication.close();
    this.persistence.close();
    this.engine.keyspace.store.spill?.close();
    this.scripting.close();
    this.onClose?.();
    return this.closed;
  }

  /** Hangs up on everyone, and refuses connections until `listenAgain`. */
  stopListening(): Promise<void> {
    return this.listeners.close();
  }

  /** On the same port. If it can't listen everywhere that it did, it listens nowhere. */
  listenAgain(): Promise<void> {
    return this.listeners.reopen();
  }

  private async open(parts: ServerParts): Promise<void> {
    const { config, log, load, cloneFrom } = parts;
    config.startup.checkModules(this.services.modules.flatMap(({ files }) => files));
    for (const module of this.services.modules) module.guardSettings?.(config);
    const { inertNames } = config.startup;
    if (inertNames.length > 0) log.info(`These settings have no effect in Respite: ${inertNames.join(', ')}`);
    this.engine.access.users.loadConfigured();
    parts.prepare?.(this);
    if (load === undefined && cloneFrom === undefined) {
      // Already, since a client may reach one address while the next is being bound.
      this.engine.conditions.isLoading = true;
      await this.listen(parts);
      await this.persistence.open();
    } else {
      await this.persistence.open(load && (() => load(this)));
      if (cloneFrom !== undefined) await this.replication.clone(cloneFrom);
      await this.listen(parts);
    }
    this.replication.start();
    this.housekeeper.start();
    this.dateFollower?.start();
    log.info({ port: this.port }, 'Ready to accept connections');
  }

  private async listen({ anyPort, anyHttpPort, onListening }: ServerParts): Promise<void> {
    await this.listeners.open(anyPort, anyHttpPort);
    onListening?.(this);
  }
}

import { findSetting } from '../config/catalog';
import type { Config } from '../config/config';
import type { Engine } from '../engine/engine';
import { fetchThrough, type Loader } from '../fetch/fetch-through';
import type { FetchOptions } from '../fetch/store';
import { readIfPresent } from '../persistence/files';
import { RdbReader } from '../rdb/reader';
import { Server, type ServerParts } from '../server/server';
import { formatAddress } from '../support/address';
import { decodeUtf8 } from '../support/bytes';
import { Clock } from '../support/clock';
import { monotonicNow, nextTurn } from '../support/real-time';
import { type Argument, Caller, type CallReply, decodeReply } from './caller';
import { checkNames } from './check-names';
import { createServerClock, type ServerClock } from './clock';
import { withDataOf } from './data-copy';
import { Events, type Listener, type ServerEvents } from './events';
import { type Fault, Faults, type InjectedFault } from './faults';
import { type Assignment, type ServerOptions, Setup } from './options';
import { OwnClients } from './own-clients';
import type { Owner } from './owner';
import { RESET_OPTIONS, type ResetOptions, resetServer } from './reset';
import { WARNS_OF_BUGS } from './warnings';

/** How long `restart` and `close` wait for a busy script, which may never end. */
const SCRIPT_GRACE_MS = 1000;
/** How many rounds of requests `idle` and `reset` wait through, since a client may never stop sending. */
const IDLE_PATIENCE = 10_000;
const RESET_PATIENCE = 100;

/** Starts a server in this process. By default it takes a free loopback port, and has no files and no log. */
export async function createServer(options: ServerOptions = {}): Promise<EmbeddedServer> {
  const setup = new Setup(options);
  const { dump } = options;
  const load: ServerParts['load'] = dump === undefined ? undefined : (server) => loadDump(server, dump);
  const clock = new Clock(options.clock === 'date');
  return new EmbeddedServer(setup, await start(setup, setup.createConfig(), { load, clock }));
}

/** @internal */
export async function createOwnedServer(options: ServerOptions, owner: Owner): Promise<EmbeddedServer> {
  const setup = new Setup(options);
  return new EmbeddedServer(setup, await start(setup, setup.createConfig(), owner.parts()), owner);
}

/** The public face of a server. It outlives a restart, as do its listeners and its faults. */
export class EmbeddedServer {
  readonly clock: ServerClock;
  readonly #setup: Setup;
  readonly #owner: Owner | undefined;
  readonly #events = new Events(() => this.#server.engine.keyspace.store);
  readonly #faults = new Faults(() => this.#server);
  readonly #ownClients = new OwnClients(() => this.#server);
  #server: Server;
  #caller: Caller;
  #lastChange: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  /** @internal */
  constructor(setup: Setup, server: Server, owner?: Owner) {
    this.clock = owner?.clock ?? this.#createClock();
    this.#setup = setup;
    this.#owner = owner;
    owner?.afterClockMoves(() => this.#events.deliver());
    this.#server = server;
    this.#caller = this.#attach(server);
  }

  /** An address to connect to, even if it listens on all. */
  get host(): string {
    return this.#server.listeners.host;
  }

  /** 0 if it doesn't listen on TCP. */
  get port(): number {
    return this.#server.port;
  }

  /** `redis://host:port`; or the socket's path, if that is all it listens on. */
  get url(): string {
    const { host, port } = this;
    if (port !== 0) return `redis://${host.includes(':') ? `[${host}]` : host}:${port}`;
    const path = this.#server.engine.config.get('unixsocket');
    if (path === '') throw new Error('this server has no listener, and so no URL: use call()');
    return path;
  }

  /** `url`, with the `requirepass` password in it if there is one. */
  get urlWithPassword(): string {
    const password = this.#server.engine.config.get('requirepass');
    if (password === '') return this.url;
    if (this.port === 0) throw new Error('only a server that listens on TCP has a URL that can carry a password');
    return this.url.replace('//', () => `//:${encodeURIComponent(decodeUtf8(password))}@`);
  }

  /** `http://host:port`, for Upstash's clients. The inspector is at `/ui`. */
  get httpUrl(): string {
    const { host, httpPort } = this.#httpListeners;
    return `http://${formatAddress(host, httpPort)}`;
  }

  /** The `http-token` setting, or else a random token. */
  get httpToken(): string {
    return decodeUtf8(this.#httpListeners.httpToken);
  }

  /** Runs a command with no socket, and rejects on an error reply. Text is UTF-8. */
  async call(command: string, ...args: Argument[]): Promise<CallReply<string>> {
    return decodeReply(await this.callBuffer(command, ...args));
  }

  async callBuffer(command: string, ...args: Argument[]): Promise<CallReply<Buffer>> {
    this.#checkOpen();
    const reply = this.#caller.call([command, ...args]);
    this.#events.deliver();
    return reply;
  }

  /** Gives a key's value, running the loader if it has none and no other client is loading it. */
  fetch(key: string, loader: Loader, options?: FetchOptions): Promise<string> {
    return fetchThrough(this, key, loader, options);
  }

  /** Resolves once what this process's clients have sent is handled or blocked, and the replies have reached them. */
  async idle(): Promise<void> {
    this.#server.dateFollower?.look();
    await this.#ownClients.untilQuiet(IDLE_PATIENCE);
  }

  /** The data and the function libraries, as an RDB file. */
  snapshot(): Buffer {
    this.#idleEngine.stopwatch.tick();
    return this.#server.services.persistence.dataset.toBuffer();
  }

  /** Replaces the data with that of an RDB file. If the file is damaged it rejects, and nothing changes. */
  async restore(dump: Uint8Array): Promise<void> {
    const bytes = asBuffer(dump);
    await this.#whenIdle(({ services }) => {
      services.persistence.dataset.replace((read) => read(new RdbReader(bytes)));
      services.server.dataReplaced();
    });
  }

  /** Clears the data, functions, scripts, statistics and faults. Connections and settings stay, and so does the clock. */
  async reset(options: ResetOptions = {}): Promise<void> {
    checkNames('reset', options, RESET_OPTIONS);
    if (options.resetClients) await this.#ownClients.untilQuiet(RESET_PATIENCE);
    // Two steps, since a request that a fault was holding may start a long script.
    if (!this.#server.isClosing) this.clearFaults();
    await this.#whenIdle((server) => {
      this.#caller.endTransaction();
      resetServer(server, options);
    });
    if (options.resetClock) this.#owner?.resetClock();
  }

  /** An independent server with this one's data, scripts, users and settings, and a clock that starts at this one's time. */
  async fork(options: Omit<ServerOptions, 'dump'> = {}): Promise<EmbeddedServer> {
    if ('dump' in options) throw new TypeError("a fork starts from its original's data, not from a dump");
    const { logger, seed, listen, clock } = this.#setup.options;
    const listens = (options.port ?? options.host ?? options.path) !== undefined || listen;
    return this.#whenIdle(async (original) => {
      const http = options.listen !== false && original.listeners.httpPort !== 0;
      const inherited = [...original.engine.config.changes(), ...httpSettingsOf(original)];
      const setup = new Setup({ logger, seed, clock, listen: listens, http, ...options }, inherited);
      const { scripts } = original.services.scripting;
      const fork = await withDataOf(original, (load) =>
        start(setup, setup.createConfig(), { load, clock: original.clock.copy(setup.options.clock === 'date') }),
      );
      fork.services.scripting.scripts.copyFrom(scripts);
      const { access, config } = fork.engine;
      access.users.copyFrom(original.engine.access.users);
      if (Object.keys(options.settings ?? {}).some((name) => findSetting(name) === 'requirepass')) {
        access.users.requirePassword(config.get('requirepass'));
      }
      return new EmbeddedServer(setup, fork);
    });
  }

  on<Name extends keyof ServerEvents>(event: Name, listener: Listener<Name>): this {
    this.#events.add(event, listener, 'always');
    return this;
  }

  /** Like `on`, for the next such event only. */
  once<Name extends keyof ServerEvents>(event: Name, listener: Listener<Name>): this {
    this.#events.add(event, listener, 'once');
    return this;
  }

  off<Name extends keyof ServerEvents>(event: Name, listener: Listener<Name>): this {
    this.#events.of(event).delete(listener);
    return this;
  }

  /** Makes the matching requests of every client go wrong. */
  injectFault(fault: Fault): InjectedFault {
    return this.#faults.add(fault);
  }

  clearFaults(): void {
    this.#faults.clear();
  }

  /** Hangs up on every client, and carries on listening. */
  dropConnections(): void {
    this.#server.listeners.dropConnections();
  }

  /** Hangs up on every client, and refuses connections until `start`. The data stays, and `call` still reaches it. */
  stop(): Promise<void> {
    return this.#inOrder(() => {
      const stopped = this.#server.stopListening();
      this.#owner?.wentDown();
      return stopped;
    });
  }

  /** Listens again after `stop`, on the same port. */
  start(): Promise<void> {
    return this.#inOrder(async () => {
      this.#checkOpen();
      await this.#server.listenAgain();
      this.#owner?.cameUp();
    });
  }

  /** Stops and starts again on the same port. As with Redis, only what it saves survives, unless `keepData` is set. */
  async restart(options: { readonly keepData?: boolean } = {}): Promise<void> {
    checkNames('restart', options, ['keepData']);
    const { keepData } = options;
    await this.#inOrder(async () => {
      const old = this.#server;
      await letScriptEnd(old);
      if (keepData && old.services.scripting.isHalfwayThroughWrites)
        throw new Error("can't keep the data: a script is halfway through its writes");
      const kept = addressesOf(old);
      const replace = async (data: Partial<ServerParts>): Promise<void> => {
        const clock = old.clock.copy();
        await old.shutdown({ abandonsScript: true });
        await old.services.persistence.filesClosed();
        const parts = { ...data, clock, ...this.#owner?.parts() };
        this.#server = await start(this.#setup, this.#setup.createConfig(kept), parts);
        this.#caller = this.#attach(this.#server);
        this.#owner?.cameUp();
      };
      await (keepData ? withDataOf(old, (load) => replace({ load })) : replace({}));
    });
  }

  /** Saves if it has `save` rules, and leaves nothing open. If the save fails it rejects, and the server carries on. */
  async close(): Promise<void> {
    await this.#lastChange;
    if (this.#server.engine.conditions.isBusy) await letScriptEnd(this.#server);
    await this.#server.shutdown({ abandonsScript: true });
    this.#isClosed = true;
    this.#owner?.closed();
    await this.#server.services.persistence.filesClosed();
    this.#ownClients.close();
    this.#setup.removeScratchFiles();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #idleEngine(): Engine {
    this.#checkOpen();
    const { engine } = this.#server;
    if (engine.conditions.isBusy) throw new Error('the server is busy running a script');
    return engine;
  }

  get #httpListeners(): Server['listeners'] {
    const { listeners } = this.#server;
    if (listeners.httpPort === 0) throw new Error("this server doesn't listen for HTTP: create it with http: true");
    return listeners;
  }

  #createClock(): ServerClock {
    return createServerClock(
      () => {
        this.#server.engine.stopwatch.tick();
        return this.#server.clock.now;
      },
      (move) => {
        move(this.#idleEngine.clock);
        this.#events.deliver();
      },
    );
  }

  /** Stops, starts and restarts take turns. */
  #inOrder(change: () => Promise<void>): Promise<void> {
    const changed = this.#lastChange.then(() => {
      if (this.#isClosed) throw new Error('the server is closed');
      return change();
    });
    this.#lastChange = changed.catch(() => {});
    return changed;
  }

  #checkOpen(): void {
    if (this.#server.isClosing) throw new Error('the server is closed');
  }

  /** Acts at once if it can, so that calls take effect in the order they were made. */
  async #whenIdle<Result>(act: (server: Server) => Result): Promise<Result> {
    while (this.#server.engine.conditions.isBusy) await this.#server.engine.work.whenIdle();
    const engine = this.#idleEngine;
    engine.stopwatch.tick();
    const result = act(this.#server);
    engine.work.finish();
    return result;
  }

  #attach(server: Server): Caller {
    const { engine, driver } = server;
    const { store } = engine.keyspace;
    store.feed.subscribe(this.#events);
    store.hides = (key) => this.#faults.hides(key);
    engine.dispatcher.failInScript = (command, args) => this.#faults.errorInScript(command, args);
    driver.intercept = (client, command, args) => {
      this.#events.received(client, args);
      return command !== undefined && this.#faults.intercept(client, command, args);
    };
    engine.config.watch('http-port', () => {
      if (server.listeners.httpPort !== 0) this.#ownClients.watchHttp();
    });
    const caller = new Caller(engine, driver);
    server.onClose = () => {
      caller.close();
      this.#owner?.wentDown();
    };
    return caller;
  }
}

function start({ options }: Setup, config: Config, parts: Partial<ServerParts>): Promise<Server> {
  const listens = options.listen !== false;
  const anyPort = listens && config.get('port') === 0 && (options.port === 0 || config.get('unixsocket') === '');
  const anyHttpPort = options.http === true && config.get('http-port') === 0;
  const log = options.logger ?? WARNS_OF_BUGS;
  return Server.start({ config, log, seed: options.seed, anyPort, anyHttpPort, ...parts });
}

/** What its clients need in order to reach it again after a restart. */
function addressesOf(server: Server): Assignment[] {
  const http = httpSettingsOf(server).map(([name, bytes]): Assignment => [name, decodeUtf8(bytes)]);
  return server.port === 0 ? http : [['port', String(server.port)], ...http];
}

/** The port and token that are in use, even if they were left to chance. */
function httpSettingsOf({ listeners: { httpPort, httpToken } }: Server): Assignment[] {
  return httpPort === 0 ? [] : Object.entries({ 'http-port': String(httpPort), 'http-token': httpToken });
}

async function letScriptEnd({ engine }: Server): Promise<void> {
  const deadline = monotonicNow() + SCRIPT_GRACE_MS;
  while (engine.conditions.isBusy && monotonicNow() < deadline) await nextTurn();
  engine.stopwatch.tick();
}

function loadDump({ services }: Server, dump: Uint8Array | string): void {
  const { dataset } = services.persistence;
  if (typeof dump !== 'string') dataset.load(new RdbReader(asBuffer(dump)));
  else if (!readIfPresent(dump, (source) => dataset.load(new RdbReader(source))))
    throw new Error(`there is no ${dump}`);
}

function asBuffer(bytes: Uint8Array): Buffer {
  if (!ArrayBuffer.isView(bytes)) throw new TypeError('a dump must be a Buffer or a Uint8Array');
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

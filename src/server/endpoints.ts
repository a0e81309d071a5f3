import { randomBytes } from 'node:crypto';
import { createServer, type Server as NetServer, type Socket } from 'node:net';
import { type Config, type Proposal, refusal, type SettingName } from '../config/config';
import { messageOf } from '../support/errors';
import type { Logger } from '../support/logger';
import { type BindAddress, resolveBind } from './bind-addresses';
import { createHttpGate, type HttpGate, type HttpParts } from './http/gate.lazy';
import { Listeners } from './listeners';
import type { Network } from './network';
import { TlsGate } from './tls-gate';

const PORT_SETTINGS = ['port', 'tls-port', 'http-port'] as const;
const LOOPBACKS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };
const TOKEN_BYTES = 24;

type PortSetting = (typeof PORT_SETTINGS)[number];

/** Where to listen on TCP. A port is 0 for any free one, and undefined for none. */
interface Place extends Record<PortSetting, number | undefined> {
  addresses: readonly BindAddress[];
}

/** Keeps a server listening where its settings say: on TCP, on TLS, on HTTP and on a Unix socket. */
export class Endpoints {
  /** Where a client on this machine finds the first TCP listener. The port is 0 if there is none. */
  host = '127.0.0.1';
  port = 0;
  /** 0 if HTTP is off. */
  httpPort = 0;
  private readonly config: Config;
  private readonly log: Logger;
  private place: Place = { addresses: [], port: undefined, 'tls-port': undefined, 'http-port': undefined };
  private readonly listeners: Record<PortSetting | 'unixsocket', Listeners>;
  private tlsGate: TlsGate | undefined = undefined;
  private httpGate: HttpGate | undefined = undefined;
  private randomToken: string | undefined = undefined;
  private isOpen = false;
  private lastChange: Promise<void> = Promise.resolve();

  constructor(
    engine: HttpParts,
    private readonly network: Network,
  ) {
    const { config, log } = engine;
    this.config = config;
    this.log = log;
    const listeners = (pauseOnConnect: boolean, accept: (socket: Socket) => void): Listeners =>
      new Listeners(
        (): NetServer => createServer({ pauseOnConnect, allowHalfOpen: true }, accept),
        config.get('tcp-backlog'),
        (error) => log.warn({ err: error }, 'Could not accept a connection'),
      );
    this.listeners = {
      port: listeners(true, (socket) => network.accept(socket)),
      'tls-port': listeners(false, (socket) => (this.tlsGate ? this.tlsGate.receive(socket) : socket.destroy())),
      'http-port': listeners(false, (socket) => {
        this.httpGate ??= createHttpGate(engine, network, () => this.httpToken);
        this.httpGate.receive(socket);
      }),
      unixsocket: listeners(true, (socket) => network.accept(socket, config.get('unixsocket'))),
    };
  }

  /** `http-token`, or else a random one that lasts as long as the server. */
  get httpToken(): string {
    const configured = this.config.get('http-token');
    if (configured !== '') return configured;
    this.randomToken ??= randomBytes(TOKEN_BYTES).toString('hex');
    return this.randomToken;
  }

  /** With `anyPort` or `anyHttpPort`, on a port that the system picks, whatever the setting says. */
  async open(anyPort = false, anyHttpPort = false): Promise<void> {
    const { config } = this;
    config.watch('tls-port', (port) => {
      if (port !== 0) this.tlsGate ??= new TlsGate(config, this.log, (socket) => this.network.accept(socket));
    });
    config.entrust(['bind', ...PORT_SETTINGS], (proposal) => this.inOrder(() => this.move(proposal)));
    const port = anyPort ? 0 : config.get('port') || undefined;
    const tlsPort = config.get('tls-port') || undefined;
    const httpPort = anyHttpPort ? 0 : config.get('http-port') || undefined;
    const usesTcp = (port ?? tlsPort ?? httpPort) !== undefined;
    if (usesTcp && config.get('bind').length === 0 && config.get('unixsocket') === '') {
      throw new Error('Configured to not listen anywhere: bind is empty, and there is no unixsocket');
    }
    await this.inOrder(async () => {
      const addresses = usesTcp ? await resolveBind(config.get('bind')) : [];
      this.place = { addresses, port, 'tls-port': tlsPort, 'http-port': httpPort };
      await this.listenEverywhere();
    });
  }

  /** Hangs up on everyone, and resolves once they have gone. It also undoes an opening that is under way. */
  async close(): Promise<void> {
    const afterOthers = this.inOrder(async () => {
      this.isOpen = false;
    });
    await Promise.all([this.hangUp(), afterOthers]);
  }

  /** Hangs up on everyone, and carries on listening. */
  dropConnections(): void {
    this.network.closeAll();
    this.httpGate?.close();
  }

  /** Where it last listened. */
  reopen(): Promise<void> {
    return this.inOrder(() => this.listenEverywhere());
  }

  /** If it can't listen everywhere, it listens nowhere. */
  private async listenEverywhere(): Promise<void> {
    if (this.isOpen) return;
    this.isOpen = true;
    try {
      for (const setting of PORT_SETTINGS) await this.listen(setting, this.place);
      const path = this.config.get('unixsocket');
      if (path !== '') await this.listeners.unixsocket.listenOnPath(path, this.config.get('unixsocketperm'));
    } catch (error) {
      this.isOpen = false;
      throw error;
    }
  }

  /** One change at a time. If the server is closed by the end of one, what that change opened is closed too. */
  private inOrder(change: () => Promise<void>): Promise<void> {
    const done = this.lastChange.then(change).finally(() => (this.isOpen ? undefined : this.hangUp()));
    this.lastChange = done.catch(() => {});
    return done;
  }

  private hangUp(): Promise<unknown> {
    this.isOpen = false;
    const closed = Object.values(this.listeners).map((listeners) => listeners.close());
    this.dropConnections();
    this.tlsGate?.close();
    return Promise.all(closed);
  }

  /** CONFIG SET. The settings change only once the new addresses are had, and clients stay connected either way. */
  private async move(proposal: Proposal): Promise<void> {
    const changed = proposal.changedNames();
    const moving = PORT_SETTINGS.filter((setting) => changed.includes(setting) || changed.includes('bind'));
    const attempt = async (settings: readonly SettingName[], step: () => Promise<void>): Promise<void> => {
      try {
        await step();
        if (!this.isOpen) throw new Error('the server has stopped listening');
      } catch (error) {
        this.log.warn(messageOf(error));
        const blamed = changed.find((name) => name === 'bind' || settings.includes(name)) ?? 'bind';
        throw blamed === 'bind'
          ? refusal(blamed, 'Failed to bind to specified addresses.')
          : refusal(blamed, 'Unable to listen on this port. Check server logs.');
      }
    };
    const next = { ...this.place };
    for (const setting of moving) if (changed.includes(setting)) next[setting] = proposal.get(setting) || undefined;
    await attempt(moving, async () => {
      next.addresses = await resolveBind(proposal.get('bind'));
    });
    // The old addresses go first, since the new ones may overlap them.
    this.release(moving);
    try {
      for (const setting of moving) await attempt([setting], () => this.listen(setting, next));
      proposal.commit();
      this.place = next;
      // A connection that is kept alive would go on bringing requests.
      if (this.httpPort === 0) this.httpGate?.closeWhenAnswered();
    } catch (error) {
      await this.moveBack(moving);
      throw error;
    }
  }

  private async moveBack(settings: readonly PortSetting[]): Promise<void> {
    this.release(settings);
    for (const setting of settings) {
      await this.listen(setting, this.place).catch((error) => this.log.error(messageOf(error)));
    }
  }

  private release(settings: readonly PortSetting[]): void {
    for (const setting of settings) void this.listeners[setting].close();
    if (settings.includes('port')) this.port = 0;
    if (settings.includes('http-port')) this.httpPort = 0;
  }

  /** Notes in `place` which port the system picked, so that it is kept from then on. */
  private async listen(setting: PortSetting, place: Place): Promise<void> {
    const wanted = place[setting];
    if (wanted === undefined || place.addresses.length === 0) return;
    const { address, port } = await this.listeners[setting].listenOnPort(place.addresses, wanted);
    place[setting] = port;
    if (setting === 'tls-port') return;
    this.host = LOOPBACKS[address] ?? address;
    if (setting === 'port') this.port = port;
    else this.httpPort = port;
  }
}

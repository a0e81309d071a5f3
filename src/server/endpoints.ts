import { createServer, type Server as NetServer } from 'node:net';
import type { Config } from '../config/config';
import type { Logger } from '../support/logger';
import { Listeners } from './listeners';
import type { Network } from './network';
import { TlsGate } from './tls-gate';

/** Keeps a server listening where its settings say: on TCP, on TLS and on a Unix socket. */
export class Endpoints {
  private readonly listeners: Listeners;
  private tlsGate: TlsGate | undefined = undefined;

  constructor(
    private readonly config: Config,
    private readonly log: Logger,
    private readonly network: Network,
  ) {
    this.listeners = new Listeners(
      (socket, path) => network.accept(socket, path),
      (error) => log.warn({ err: error }, 'Could not accept a connection'),
    );
  }

  /** Where a client on this machine finds the first TCP listener. */
  get host(): string {
    return this.listeners.host;
  }

  /** 0 if there is no TCP listener. */
  get port(): number {
    return this.listeners.port;
  }

  /** With `anyPort`, on a port that the system picks, whatever the `port` setting says. */
  open(anyPort = false): Promise<void> {
    return this.listen(anyPort ? 0 : this.config.get('port') || undefined);
  }

  /** Hangs up on everyone, and resolves once they have gone. */
  close(): Promise<void> {
    const closed = this.listeners.close();
    this.network.closeAll();
    this.tlsGate?.close();
    return closed;
  }

  /** On the same port. If it can't listen everywhere that it did, it listens nowhere. */
  async reopen(): Promise<void> {
    if (this.listeners.isListening) return;
    try {
      await this.listen(this.port === 0 ? undefined : this.port);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** `port` is 0 for any free one, and undefined for none. */
  private async listen(port: number | undefined): Promise<void> {
    const { config, log } = this;
    if (port !== undefined) await this.listeners.listenOnTcp(config.get('bind'), port, config.get('tcp-backlog'));
    if (config.get('tls-port') !== 0) {
      const gate = this.tlsGate ?? new TlsGate(config, log, (socket) => this.network.accept(socket));
      this.tlsGate = gate;
      const create = (): NetServer => createServer({ allowHalfOpen: true }, (socket) => gate.receive(socket));
      await this.listeners.listenOnEach(config.get('bind'), config.get('tls-port'), config.get('tcp-backlog'), create);
    }
    const path = config.get('unixsocket');
    if (path !== '') await this.listeners.listenOnPath(path, config.get('unixsocketperm'), config.get('tcp-backlog'));
  }
}

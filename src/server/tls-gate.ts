import type { Socket } from 'node:net';
import type { Server, TLSSocket } from 'node:tls';
import { DECLARATIONS, type SettingName } from '../config/catalog';
import type { Config } from '../config/config';
import { tlsOptions } from '../config/tls-options';
import { messageOf } from '../support/errors';
import type { Logger } from '../support/logger';

const HANDSHAKE_MS = 10_000;

/** Takes connections through the TLS handshake, by the settings as they stand when each arrives. */
export class TlsGate {
  private handshaker: Server;
  /** The sockets that `close` must end, including those still in their handshake. */
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly config: Config,
    private readonly log: Logger,
    private readonly accept: (socket: Socket) => void,
  ) {
    this.handshaker = this.createHandshaker();
    let isWatching = false;
    for (const name of Object.keys(DECLARATIONS).filter((name) => name.startsWith('tls-'))) {
      config.watch(name as SettingName, () => {
        if (isWatching) this.handshaker = this.createHandshaker();
      });
    }
    isWatching = true;
  }

  receive(socket: Socket): void {
    this.sockets.add(socket.on('close', () => this.sockets.delete(socket)));
    this.handshaker.emit('connection', socket);
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private createHandshaker(): Server {
    const tls: typeof import('node:tls') = require('node:tls');
    const demand = this.config.get('tls-auth-clients');
    try {
      const options = tlsOptions(this.config, 'server');
      if (!options.cert || !options.key) throw new Error('it needs tls-cert-file and tls-key-file');
      // Node would otherwise let in anyone with a certificate from a public authority.
      if (demand !== 'no' && !options.ca) throw new Error('tls-auth-clients needs tls-ca-cert-file or tls-ca-cert-dir');
      const policy = {
        requestCert: demand !== 'no',
        rejectUnauthorized: demand === 'yes',
        handshakeTimeout: HANDSHAKE_MS,
      };
      return tls
        .createServer({ ...options, ...policy }, (socket) => this.admit(socket))
        .on('tlsClientError', (error, socket) => {
          this.log.debug(`A TLS handshake failed: ${error.message}`);
          socket.destroy();
        });
    } catch (error) {
      throw new Error(`Unable to configure TLS: ${messageOf(error)}`);
    }
  }

  /** A certificate may be optional, but one that is offered must be good. */
  private admit(socket: TLSSocket): void {
    if (socket.authorized || socket.getPeerX509Certificate() === undefined) this.accept(socket);
    else socket.destroy();
  }
}

import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { messageOf } from '../support/errors';

const WILDCARDS: Readonly<Record<string, string>> = { '*': '0.0.0.0', '::*': '::' };
/** The machine lacks the address or its whole family, which an optional address may overlook. */
const UNAVAILABLE = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EPROTONOSUPPORT', 'ENOPROTOOPT'];

/** The sockets that a server listens on. */
export class Listeners {
  /** 0 while not listening on TCP. */
  port = 0;
  private readonly servers: Server[] = [];

  constructor(
    private readonly accept: (socket: Socket) => void,
    private readonly failed: (error: Error) => void,
  ) {}

  /** `addresses` are spelled as for `bind`: a leading `-` makes one optional. Port 0 takes any free port. */
  async listenOnTcp(addresses: readonly string[], port: number, backlog: number): Promise<void> {
    this.port = port;
    for (const address of addresses) {
      const name = address.replace(/^-/, '');
      const host = Object.hasOwn(WILDCARDS, name) ? WILDCARDS[name] : name;
      const server = createServer({ pauseOnConnect: true, allowHalfOpen: true }, this.accept);
      try {
        await once(server.listen({ host, port: this.port, backlog, ipv6Only: host.includes(':') }), 'listening');
      } catch (error) {
        const { code = '' } = error as NodeJS.ErrnoException;
        if (address !== name && UNAVAILABLE.includes(code)) continue;
        const cause = code === 'EADDRINUSE' ? 'the address is already in use' : messageOf(error);
        throw new Error(`Could not listen on ${host} port ${this.port}: ${cause}`);
      }
      this.servers.push(server.on('error', this.failed));
      this.port = (server.address() as AddressInfo).port;
    }
  }

  /** Resolves once the connections they accepted have closed too. */
  async close(): Promise<void> {
    await Promise.all(this.servers.splice(0).map((server) => once(server.close(), 'close')));
  }
}

import { once } from 'node:events';
import { chmodSync, lstatSync, unlinkSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type ListenOptions, type Server, type Socket } from 'node:net';
import { codeOf, messageOf } from '../support/errors';

const WILDCARDS: Readonly<Record<string, string>> = { '*': '0.0.0.0', '::*': '::' };
const LOOPBACKS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** The machine lacks the address or its whole family, which an optional address may overlook. */
const UNAVAILABLE: readonly unknown[] = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EPROTONOSUPPORT', 'ENOPROTOOPT'];

/** The sockets that a server listens on. */
export class Listeners {
  /** Where a client on this machine finds the first TCP listener. The port is 0 if there is none. */
  host = '127.0.0.1';
  port = 0;
  private readonly servers: Server[] = [];

  constructor(
    private readonly accept: (socket: Socket, path?: string) => void,
    private readonly failed: (error: Error) => void,
  ) {}

  get isListening(): boolean {
    return this.servers.length > 0;
  }

  /** `addresses` are spelled as for `bind`: a leading `-` makes one optional. Port 0 takes any free port. */
  async listenOnTcp(addresses: readonly string[], port: number, backlog: number): Promise<void> {
    const [first] = await this.listenOnEach(addresses, port, backlog, () => this.createPlainServer());
    this.host = LOOPBACKS[first.address] ?? first.address;
    this.port = first.port;
  }

  /** `mode` is 0 to leave the permissions to the umask. */
  async listenOnPath(path: string, mode: number, backlog: number): Promise<void> {
    if (await isAbandonedSocket(path)) unlinkSync(path);
    // A named pipe has no mode. All that can be chosen is whether other users may read and write.
    const isPipe = process.platform === 'win32';
    const access = isPipe ? { readableAll: (mode & 0o004) !== 0, writableAll: (mode & 0o002) !== 0 } : {};
    await this.listen(this.createPlainServer(path), { path, backlog, ...access }, path);
    if (mode !== 0 && !isPipe) chmodSync(path, mode);
  }

  /** Listens with a server from `create` at each address, all on one port. */
  async listenOnEach(
    addresses: readonly string[],
    port: number,
    backlog: number,
    create: () => Server,
  ): Promise<AddressInfo[]> {
    const bound: AddressInfo[] = [];
    for (const address of addresses) {
      const name = address.replace(/^-/, '');
      const host = Object.hasOwn(WILDCARDS, name) ? WILDCARDS[name] : name;
      const options = { host, port: bound[0]?.port ?? port, backlog, ipv6Only: host.includes(':') };
      try {
        const server = await this.listen(create(), options, `${host} port ${options.port}`);
        bound.push(server.address() as AddressInfo);
      } catch (error) {
        if (address === name || !UNAVAILABLE.includes(codeOf((error as Error).cause))) throw error;
      }
    }
    if (bound.length === 0) throw new Error('none of the addresses in bind can be listened on');
    return bound;
  }

  /** Resolves once the connections they accepted have closed too. */
  async close(): Promise<void> {
    await Promise.all(this.servers.splice(0).map((server) => new Promise((resolve) => server.close(resolve))));
  }

  private createPlainServer(path?: string): Server {
    return createServer({ pauseOnConnect: true, allowHalfOpen: true }, (socket) => this.accept(socket, path));
  }

  private async listen(server: Server, options: ListenOptions, place: string): Promise<Server> {
    try {
      // Exclusive, or the workers of a Node cluster would share one port among their separate servers.
      await once(server.listen({ ...options, exclusive: true }), 'listening');
    } catch (cause) {
      const reason = codeOf(cause) === 'EADDRINUSE' ? 'the address is already in use' : messageOf(cause);
      throw new Error(`Could not listen on ${place}: ${reason}`, { cause });
    }
    this.servers.push(server.on('error', this.failed));
    return server;
  }
}

/** A server that was killed leaves its socket behind. Any other file, or one that is in use, isn't ours to delete. */
async function isAbandonedSocket(path: string): Promise<boolean> {
  if (process.platform === 'win32' || !lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return false;
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return codeOf(error) === 'ECONNREFUSED';
  } finally {
    probe.destroy();
  }
}

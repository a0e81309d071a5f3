import { once } from 'node:events';
import { chmodSync, lstatSync, unlinkSync } from 'node:fs';
import { type AddressInfo, connect, type ListenOptions, type Server } from 'node:net';
import { codeOf, messageOf } from '../support/errors';
import type { BindAddress } from './bind-addresses';

/** The machine lacks the address or its whole family, which an optional address may overlook. */
const UNAVAILABLE: readonly unknown[] = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EPROTONOSUPPORT', 'ENOPROTOOPT'];

/** The size of `sun_path`, which has to hold a closing zero too. Node cuts a longer path short without a word. */
const SOCKET_PATH_BYTES = process.platform === 'linux' ? 108 : 104;

/** Listening sockets that greet their clients alike: those of one port, or a Unix socket. */
export class Listeners {
  private readonly servers: Server[] = [];
  private drained: Promise<void> = Promise.resolve();

  constructor(
    private readonly create: () => Server,
    private readonly backlog: number,
    private readonly failed: (error: Error) => void,
  ) {}

  /** Listens at each address, all on one port, and gives the first. Port 0 takes any free port. */
  async listenOnPort(addresses: readonly BindAddress[], port: number): Promise<AddressInfo> {
    let first: AddressInfo | undefined;
    for (const { host, isOptional } of addresses) {
      const options = { host, port: first?.port ?? port, ipv6Only: host.includes(':') };
      try {
        const server = await this.listen(options, `${host} port ${options.port}`);
        first ??= server.address() as AddressInfo;
      } catch (error) {
        if (!isOptional || !UNAVAILABLE.includes(codeOf((error as Error).cause))) throw error;
      }
    }
    if (first === undefined) throw new Error('none of the addresses in bind can be listened on');
    return first;
  }

  /** `mode` is 0 to leave the permissions to the umask. */
  async listenOnPath(path: string, mode: number): Promise<void> {
    const isPipe = process.platform === 'win32';
    const length = Buffer.byteLength(path);
    if (!isPipe && length >= SOCKET_PATH_BYTES) {
      const reason = `unix socket path too long (${length}), must be under ${SOCKET_PATH_BYTES}`;
      throw new Error(`Could not listen on ${path}: ${reason}`);
    }
    if (await isAbandonedSocket(path)) unlinkSync(path);
    // A named pipe has no mode. All that can be chosen is whether other users may read and write.
    const access = isPipe ? { readableAll: (mode & 0o004) !== 0, writableAll: (mode & 0o002) !== 0 } : {};
    await this.listen({ path, ...access }, path);
    if (mode !== 0 && !isPipe) chmodSync(path, mode);
  }

  /** Frees the addresses at once. Resolves when every connection that it ever accepted has closed too. */
  close(): Promise<void> {
    const closing = this.servers.splice(0).map((server) => new Promise((resolve) => server.close(resolve)));
    this.drained = Promise.all([this.drained, ...closing]).then(() => {});
    return this.drained;
  }

  private async listen(options: ListenOptions, place: string): Promise<Server> {
    const server = this.create();
    try {
      // Exclusive, or the workers of a Node cluster would share one port among their separate servers.
      await once(server.listen({ ...options, backlog: this.backlog, exclusive: true }), 'listening');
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

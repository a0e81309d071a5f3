import type { Server as Listener, Socket } from 'node:net';
import { nextTurn, sleep } from '../support/real-time';

/** Time for a client to read its reply, and to send whatever follows from it. */
const LINGER_MS = 20;

/**
 * Lets the process exit with clients still connected. Hanging up on them would not do: ioredis would reconnect for
 * ever, and node-redis would throw. So no socket keeps the process alive, and a request does until it is answered.
 */
export class Handles {
  private readonly clients = new Set<Socket>();
  private hasNewRequests = false;
  private isLingering = false;

  constructor(private readonly untilIdle: () => Promise<void>) {}

  addListener(listener: Listener): void {
    listener.unref();
    listener.prependListener('connection', (socket: Socket) => socket.unref());
  }

  addClient(socket: Socket): void {
    if (this.clients.has(socket)) return;
    this.clients.add(socket);
    socket.once('close', () => this.clients.delete(socket));
    socket.unref();
    // Not `write`, which `connect` puts back as it was.
    for (const name of ['_write', '_writev', '_final'] as const) {
      const send = socket[name] as (...args: unknown[]) => void;
      socket[name] = (...args: unknown[]): void => {
        void this.linger();
        send.apply(socket, args);
      };
    }
  }

  /** Closes the clients' sockets without their owners hearing of it. */
  abandonClients(): void {
    for (const socket of this.clients) {
      socket.removeAllListeners();
      socket.on('error', () => {}).destroy();
    }
    this.clients.clear();
  }

  private async linger(): Promise<void> {
    this.hasNewRequests = true;
    if (this.isLingering) return;
    this.isLingering = true;
    while (this.hasNewRequests) {
      this.hasNewRequests = false;
      await sleep(LINGER_MS);
      // A server that a test has closed has nothing left to answer.
      await this.untilIdle().catch(() => {});
      await nextTurn();
    }
    this.isLingering = false;
  }
}

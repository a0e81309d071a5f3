import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { Endpoints } from '../server/endpoints';
import { formatAddress } from '../support/address';
import { monotonicNow } from '../support/real-time';

/** `fetch` may be holding a request behind one that is blocked, or behind a faked timer, so the wait has an end. */
const UNSENT_PATIENCE_MS = 1000;

/** The server's end of a connection. `address` is the client's. */
export interface ServerEnd {
  readonly address: string;
  readonly bytesReceived: number;
  readonly bytesSent: number;
}

interface FetchRequest {
  readonly origin: string | URL;
}

export type { HttpTraffic };

export function watchHttpTraffic(listeners: () => Endpoints): HttpTraffic {
  return new HttpTraffic(listeners);
}

/** What is on its way to and from a server's HTTP listener, as Node's diagnostics channels report it. */
class HttpTraffic {
  private readonly accepted = new Set<Socket>();
  /** When each was made. `fetch` takes many turns to send its first, since it compiles its parser on another thread. */
  private readonly unsent = new Map<FetchRequest, number>();
  private readonly channels = Object.entries({
    'net.server.socket': (message: unknown) => this.noteAccepted((message as { socket: Socket }).socket),
    'undici:request:create': (message: unknown) => this.noteUnsent(requestOf(message)),
    'undici:request:bodySent': (message: unknown) => this.unsent.delete(requestOf(message)),
    'undici:request:error': (message: unknown) => this.unsent.delete(requestOf(message)),
  });

  constructor(private readonly listeners: () => Endpoints) {
    for (const [name, listener] of this.channels) subscribe(name, listener);
  }

  close(): void {
    for (const [name, listener] of this.channels) unsubscribe(name, listener);
  }

  get ends(): ServerEnd[] {
    return [...this.accepted].map((socket) => ({
      address: formatAddress(socket.remoteAddress, socket.remotePort),
      // No more will arrive while the server isn't reading.
      bytesReceived: socket.isPaused() ? Number.POSITIVE_INFINITY : socket.bytesRead,
      bytesSent: socket.bytesWritten - socket.writableLength,
    }));
  }

  /** By the connections that are still open. */
  get bytesReceived(): number {
    return [...this.accepted].reduce((sum, socket) => sum + socket.bytesRead, 0);
  }

  get hasUnsentRequests(): boolean {
    for (const [request, madeAt] of this.unsent) {
      if (monotonicNow() - madeAt > UNSENT_PATIENCE_MS) this.unsent.delete(request);
    }
    return this.unsent.size > 0;
  }

  private noteAccepted(socket: Socket): void {
    if (socket.localPort !== this.listeners().httpPort) return;
    this.accepted.add(socket);
    socket.once('close', () => this.accepted.delete(socket));
  }

  private noteUnsent(request: FetchRequest): void {
    if (String(request.origin).endsWith(`:${this.listeners().httpPort}`)) this.unsent.set(request, monotonicNow());
  }
}

function requestOf(message: unknown): FetchRequest {
  return (message as { request: FetchRequest }).request;
}

import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { Server } from '../server/server';
import { formatAddress } from '../support/address';
import { allowAnotherListener } from '../support/listeners';
import { nextTurn } from '../support/real-time';
import { type HttpTraffic, type ServerEnd, watchHttpTraffic } from './http-traffic.lazy';

const NEW_SOCKETS = 'net.client.socket';
/** A client that gets a reply may queue its next write with `setImmediate`, which takes two turns to reach us. */
const QUIET_TURNS = 4;

/**
 * The TCP sockets that this process has opened to a server. With both ends in sight, comparing what one has written with
 * what the other has read shows whether the kernel still holds any of it.
 */
export class OwnClients {
  /** Those that lead here, and those that are still connecting and may. */
  private readonly sockets = new Set<Socket>();
  private readonly dialling = new WeakSet<Socket>();
  private http: HttpTraffic | undefined = undefined;

  constructor(private readonly server: () => Server) {
    subscribe(NEW_SOCKETS, this.watch);
  }

  watchHttp(): void {
    this.http ??= watchHttpTraffic(() => this.server().listeners);
  }

  close(): void {
    this.http?.close();
    unsubscribe(NEW_SOCKETS, this.watch);
    this.sockets.clear();
  }

  /** Resolves once nothing is on its way in either direction, or after `patience` turns that brought new requests. */
  async untilQuiet(patience: number): Promise<void> {
    for (let quietTurns = 0, turnsWithInput = 0; quietTurns < QUIET_TURNS && turnsWithInput < patience; ) {
      const { network, engine } = this.server();
      const { turns } = network;
      const { reads } = engine.stats;
      const httpBytes = this.http?.bytesReceived;
      await nextTurn();
      const hadHttpInput = this.http?.bytesReceived !== httpBytes;
      if (engine.stats.reads !== reads || hadHttpInput) turnsWithInput++;
      const isActive = network.turns !== turns || hadHttpInput || engine.conditions.isBusy || this.hasBytesInFlight;
      quietTurns = isActive ? 0 : quietTurns + 1;
    }
  }

  private get hasBytesInFlight(): boolean {
    if (this.http?.hasUnsentRequests) return true;
    const accepted: ServerEnd[] = [...this.server().network.connections, ...(this.http?.ends ?? [])];
    const ends = new Map(accepted.map((end) => [end.address, end]));
    return [...this.sockets].some((socket) => {
      if (socket.destroyed) return false;
      if (socket.connecting) return this.dialling.has(socket) || isLookingUpLocalhost(socket);
      // Nothing reaches a client that isn't reading, however long we wait.
      const isReading = socket.readable && (socket.readableFlowing === true || isWaitingToPull(socket));
      const end = ends.get(formatAddress(socket.localAddress, socket.localPort));
      // It has yet to be accepted, or to learn that the server has hung up.
      if (end === undefined) return isReading;
      const isSending = socket.writableCorked === 0 && socket.bytesWritten > end.bytesReceived;
      return isSending || (isReading && socket.bytesRead < end.bytesSent);
    });
  }

  private readonly watch = (message: unknown): void => {
    const { socket } = message as { socket: Socket };
    const leadsHere = (host?: string, port?: number): boolean => {
      const { listeners } = this.server();
      return (
        host === listeners.host && (port === listeners.port || (this.http !== undefined && port === listeners.httpPort))
      );
    };
    this.sockets.add(socket);
    allowAnotherListener(socket);
    socket.once('close', () => this.sockets.delete(socket));
    socket.on('connectionAttempt', (host: string, port: number) => {
      if (leadsHere(host, port)) this.dialling.add(socket);
    });
    socket.once('connect', () => {
      if (!leadsHere(socket.remoteAddress, socket.remotePort)) this.sockets.delete(socket);
    });
  };
}

/** `fetch` pulls from its sockets, and leaves bytes in one only when it wants no more. */
function isWaitingToPull(socket: Socket): boolean {
  return socket.listenerCount('readable') > 0 && socket.readableLength === 0;
}

/** A name is looked up on another thread, and until then a socket says where it is going only in this private field. */
function isLookingUpLocalhost(socket: Socket): boolean {
  return (socket as { _host?: string })._host === 'localhost';
}

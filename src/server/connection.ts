import type { Socket } from 'node:net';
import type { Client, Link } from '../engine/client';
import type { Engine } from '../engine/engine';
import type { Stats } from '../engine/stats';
import type { Args } from '../protocol/args';
import { ProtocolError, type RequestLimits, RequestParser } from '../protocol/request-parser';
import { formatAddress } from '../support/address';
import { isLocal } from './admission';
import { Transport, type TransportEvents } from './transport';

/** How long one connection may run before the others get a turn. */
const TURN_MS = 5;
/**
 * With this much output unsent, a client's commands wait. Its input is still read: some clients write a whole
 * pipeline before they read anything, and would wait for us while we waited for them.
 */
const OUTPUT_HIGH_WATER = 8 << 20;
const MAX_INPUT_BEFORE_AUTH = 1 << 20;

/** What a server's connections share. */
export interface ConnectionHost {
  readonly readBuffer: Buffer;
  readonly requestsAhead: readonly Args[];
  readonly maxBulkBytes: number;
  readonly maxInputBytes: number;
  readonly recycle: (buffer: Buffer) => void;
  /** Has `catchUp` and then `flush` called at the end of this turn of the event loop. */
  schedule(connection: Connection): void;
  forget(connection: Connection): void;
}

/** One socket: feeds its requests to the engine, and sends the replies back. */
export class Connection implements Link, TransportEvents, RequestLimits {
  readonly address: string;
  readonly localAddress: string;
  readonly isLocal: boolean;
  readonly canWait = true;
  private readonly client: Client;
  private readonly transport: Transport;
  private readonly parser: RequestParser;
  /** Whether it is on the network's list to be flushed. */
  private scheduled = false;
  private turnEndsAt = 0;
  /** It has requests waiting that nothing but us will prompt it to run. */
  private owesWork = false;
  private inputEnded = false;
  /** When its unsent output last rose above the soft limit, if it is there still. */
  private laggingSince: number | undefined = undefined;

  constructor(
    socket: Socket,
    readonly path: string | undefined,
    private readonly engine: Engine,
    private readonly network: ConnectionHost,
  ) {
    this.address = formatAddress(path ?? socket.remoteAddress, socket.remotePort);
    this.localAddress = formatAddress(path ?? socket.localAddress, socket.localPort);
    this.isLocal = isLocal(socket, path);
    this.parser = new RequestParser(engine.pool, this);
    this.client = engine.connect(this);
    this.transport = new Transport(socket, network.readBuffer, this);
  }

  get descriptor(): number {
    return this.transport.descriptor;
  }

  get inputBytes(): number {
    return this.parser.pendingBytes;
  }

  get outputBytes(): number {
    return this.client.reply.length + this.transport.backlog;
  }

  get maxBulkBytes(): number {
    return this.network.maxBulkBytes;
  }

  get needsAuthentication(): boolean {
    return this.engine.access.needsAuthentication(this.client);
  }

  received(chunk: Buffer, length: number): void {
    if (this.client.closing) return;
    const { engine } = this;
    engine.stats.reads++;
    engine.stats.bytesIn += length;
    this.parser.feed(chunk, length);
    this.runRequests();
    const heldBytes = this.inputBytes + (this.client.transaction?.bytes ?? 0);
    if (heldBytes > 0 && this.holdsTooMuch(heldBytes)) this.drop('client-query-buffer-limit');
  }

  drained(): void {
    this.laggingSince = undefined;
    this.wake();
  }

  ended(): void {
    this.inputEnded = true;
    this.wake();
  }

  closed(): void {
    this.engine.disconnect(this.client);
    this.network.forget(this);
    // Its leases may have passed to others.
    this.engine.tick();
    this.engine.settle();
  }

  wake(): void {
    if (this.inputBytes > 0) this.owesWork = true;
    this.schedule();
  }

  destroy(): void {
    this.engine.disconnect(this.client);
    this.transport.socket.destroy();
  }

  /** The first half of the end of a turn: runs requests that had to wait. */
  catchUp(): void {
    if (!this.owesWork) return;
    this.owesWork = false;
    this.turnEndsAt = 0;
    this.transport.socket.resume();
    this.runRequests();
  }

  /** The second half: sends everything the turn produced in one write. */
  flush(writesAreLogged: boolean): void {
    const { client, transport } = this;
    const { reply } = client;
    this.scheduled = false;
    this.turnEndsAt = 0;
    // An error would say that the write didn't happen. Hanging up says that nobody knows whether it will last.
    if (client.hasUnloggedWrites && !writesAreLogged) {
      this.destroy();
      return;
    }
    client.hasUnloggedWrites = false;
    const wasHeldBack = reply.length > 0 && this.outputBytes >= OUTPUT_HIGH_WATER;
    if (reply.length > 0) {
      this.engine.stats.writes++;
      this.engine.stats.bytesOut += reply.length;
      if (transport.write(reply.buffer, reply.length, this.network.recycle)) reply.release();
      else reply.detach();
    }
    if (transport.backlog > 0 && this.lagsTooFar()) this.drop('client-output-buffer-limit');
    else if (this.owesWork || wasHeldBack) this.wake();
    else if (client.closing || (this.inputEnded && transport.backlog === 0)) this.hangUp();
  }

  private runRequests(): void {
    const { client, engine, parser } = this;
    engine.tick();
    if (this.turnEndsAt === 0) this.turnEndsAt = engine.lap + TURN_MS;
    const room = OUTPUT_HIGH_WATER - this.transport.backlog;
    client.activeAt = engine.clock.now;
    try {
      while (!client.suspended && !client.closing && client.reply.length < room) {
        if (engine.lap > this.turnEndsAt && this.inputBytes > 0) {
          this.owesWork = true;
          this.transport.socket.pause();
          break;
        }
        if (!parser.hasReadAhead) this.prefetch();
        const request = parser.next();
        if (request === undefined) break;
        engine.receive(client, request);
      }
    } catch (error) {
      this.abandon(error);
    }
    if (client.closing) parser.reset();
    else parser.retain();
    this.schedule();
  }

  private prefetch(): void {
    const { prefetcher } = this.engine.keyspace;
    if (!prefetcher.isWorthwhile) return;
    const requests = this.network.requestsAhead;
    const count = this.parser.readAhead(requests);
    if (count > 1) prefetcher.fetch(this.client.db.index, requests, count);
  }

  private holdsTooMuch(bytes: number): boolean {
    const limit = this.needsAuthentication ? MAX_INPUT_BEFORE_AUTH : this.network.maxInputBytes;
    return bytes > limit || this.engine.heapGuard.cannotHold(this.parser.pendingWords);
  }

  private lagsTooFar(): boolean {
    const { config, clock } = this.engine;
    const { hardBytes, softBytes, softSeconds } = config.get('client-output-buffer-limit')[outputClassOf(this.client)];
    const { outputBytes } = this;
    this.laggingSince = softBytes > 0 && outputBytes >= softBytes ? (this.laggingSince ?? clock.now) : undefined;
    if (hardBytes > 0 && outputBytes >= hardBytes) return true;
    return this.laggingSince !== undefined && clock.now - this.laggingSince > softSeconds * 1000;
  }

  private drop(limit: keyof Stats['overflows']): void {
    this.engine.stats.overflows[limit]++;
    this.engine.log.warn({ client: this.address }, `Closing a client that reached ${limit}`);
    this.destroy();
  }

  private abandon(error: unknown): void {
    if (error instanceof ProtocolError) this.engine.replyWithError(this.client, `ERR Protocol error: ${error.message}`);
    else this.engine.log.error({ err: error, client: this.address }, 'Closing a client after an unexpected failure');
    this.client.closing = true;
  }

  private hangUp(): void {
    this.engine.disconnect(this.client);
    this.transport.socket.destroySoon();
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.network.schedule(this);
  }
}

/** Holding back a client's commands doesn't slow what it is sent unasked, so all who get that are limited as subscribers. */
function outputClassOf({ role, subscriptions, tracker }: Client): 'normal' | 'slave' | 'pubsub' {
  if (role === 'replica') return 'slave';
  return subscriptions > 0 || role === 'monitor' || tracker?.mode === 'BCAST' ? 'pubsub' : 'normal';
}

import type { Socket } from 'node:net';
import type { Client, Link, Traffic } from '../engine/client';
import { Pipelines } from '../engine/diagnostics/pipelines';
import type { Engine } from '../engine/engine';
import type { Stats } from '../engine/stats';
import type { Args } from '../protocol/args';
import { ProtocolError, type RequestLimits, RequestParser } from '../protocol/request-parser';
import { RespWriter } from '../protocol/resp-writer';
import { formatAddress } from '../support/address';
import { isLocal } from './admission';
import type { ClientMemoryMeter } from './client-limits';
import { OUTPUT_HIGH_WATER, OutputLimit } from './output-limit';
import { type RequestDriver, TURN_MS, type TurnTaker } from './request-driver';
import { Transport, type TransportEvents } from './transport';

export type ConnectionParts = Pick<
  Engine,
  | 'access'
  | 'clients'
  | 'clock'
  | 'config'
  | 'dispatcher'
  | 'heapGuard'
  | 'keyspace'
  | 'log'
  | 'pool'
  | 'stats'
  | 'stopwatch'
>;

const MAX_INPUT_BEFORE_AUTH = 1 << 20;
/** An unfinished request of this size is weighed against `maxmemory-clients` before it can run. */
const LARGE_REQUEST = 32 * 1024;

/** What a server's connections share. */
export interface ConnectionHost {
  readonly driver: RequestDriver;
  readonly readBuffer: Buffer;
  readonly requestsAhead: readonly Args[];
  readonly maxBulkBytes: number;
  readonly maxInputBytes: number;
  readonly memory: ClientMemoryMeter;
  readonly recycle: (buffer: Buffer) => void;
  /** Has `catchUp` called, and then the replies delivered, at the end of this turn of the event loop. */
  schedule(taker: TurnTaker): void;
  forget(connection: Connection): void;
}

/** One socket: feeds its requests to the driver, and sends the replies back. */
export class Connection implements Link, TurnTaker, Traffic, TransportEvents, RequestLimits {
  readonly address: string;
  readonly localAddress: string;
  readonly isLocal: boolean;
  readonly canWait = true;
  readonly client: Client<RespWriter>;
  readonly traffic: Traffic = this;
  readonly pipelines = new Pipelines();
  bytesSent = 0;
  reads = 0;
  private readonly transport: Transport;
  private readonly parser: RequestParser;
  private readonly outputLimit: OutputLimit;
  /** Whether it is on the network's list to be flushed. */
  private scheduled = false;
  private turnEndsAt = 0;
  /** It has requests left to run, and no new input need arrive to prompt them. */
  private owesWork = false;
  private inputEnded = false;
  /** It broke its hard output limit during someone else's command, and is dropped at the end of the turn. */
  private hasOverflowed = false;

  constructor(
    socket: Socket,
    readonly path: string | undefined,
    private readonly engine: ConnectionParts,
    private readonly network: ConnectionHost,
  ) {
    this.address = formatAddress(path ?? socket.remoteAddress, socket.remotePort);
    this.localAddress = formatAddress(path ?? socket.localAddress, socket.localPort);
    this.isLocal = isLocal(socket, path);
    this.parser = new RequestParser(engine.pool, this);
    this.client = engine.clients.connect(this, new RespWriter(engine.pool));
    this.outputLimit = new OutputLimit(engine, this.client);
    this.transport = new Transport(socket, network.readBuffer, this);
  }

  get descriptor(): number {
    return this.transport.descriptor;
  }

  get bytesReceived(): number {
    return this.transport.socket.bytesRead;
  }

  get inputBytes(): number {
    return this.parser.pendingBytes;
  }

  get bufferedBytes(): number {
    return this.parser.bufferedBytes;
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
    this.reads++;
    engine.stats.reads++;
    engine.stats.bytesIn += length;
    const isLarge = this.inputBytes >= LARGE_REQUEST;
    this.parser.feed(chunk, length);
    if (isLarge) this.network.memory.observe(this.client);
    this.runRequests();
    const heldBytes = this.inputBytes + (this.client.transaction?.bytes ?? 0);
    if (heldBytes > 0 && this.holdsTooMuch(heldBytes)) this.drop('client-query-buffer-limit');
  }

  drained(): void {
    this.wake();
  }

  ended(): void {
    this.inputEnded = true;
    this.wake();
  }

  closed(): void {
    this.network.forget(this);
    this.network.driver.end(this.client);
  }

  wake(): void {
    if (this.inputBytes > 0) this.owesWork = true;
    if (this.overflows) {
      this.hasOverflowed = true;
      this.client.closing = true;
    }
    this.schedule();
  }

  destroy(): void {
    this.engine.clients.disconnect(this.client);
    this.transport.socket.destroy();
  }

  /** The first half of the end of a turn: runs requests that had to wait. */
  catchUp(): void {
    if (this.hasOverflowed) this.drop('client-output-buffer-limit');
    if (!this.owesWork) return;
    this.owesWork = false;
    this.turnEndsAt = 0;
    this.transport.socket.resume();
    this.runRequests();
  }

  /** Like `catchUp`, however long it takes. */
  catchUpFully(): void {
    while (this.owesWork) this.catchUp();
  }

  /** The second half: sends everything the turn produced in one write. */
  sendReplies(): void {
    const { client, transport } = this;
    const { reply } = client;
    this.scheduled = false;
    this.turnEndsAt = 0;
    const wasHeldBack = reply.length > 0 && this.outputBytes >= OUTPUT_HIGH_WATER;
    if (reply.length > 0) {
      this.bytesSent += reply.length;
      this.engine.stats.writes++;
      this.engine.stats.bytesOut += reply.length;
      if (transport.write(reply.buffer, reply.length, this.network.recycle)) reply.release();
      else reply.detach();
    }
    if (client.role !== 'replica') this.limitOutput();
    if (this.owesWork || wasHeldBack) this.wake();
    // Until its output has left it stays a client, and so within the limits.
    else if ((client.closing || this.inputEnded) && transport.backlog === 0) this.hangUp();
  }

  /** An error would say that the write didn't happen. Hanging up says that nobody knows whether it will last. */
  withholdReplies(): void {
    this.destroy();
  }

  /** Drops it if this much unsent output is too much, or has been for too long. */
  limitOutput(bytes = this.outputBytes): void {
    const { outputLimit } = this;
    if (outputLimit.breaksHardLimit(bytes) || outputLimit.outstaysSoftLimit(bytes)) {
      this.drop('client-output-buffer-limit');
    }
  }

  /** Below the high-water mark a replica's output may be its snapshot, which doesn't count. The sweep can tell. */
  private get overflows(): boolean {
    const { outputBytes } = this;
    if (this.client.role === 'replica' && outputBytes < OUTPUT_HIGH_WATER) return false;
    return this.outputLimit.breaksHardLimit(outputBytes);
  }

  private runRequests(): void {
    const { client, engine, parser } = this;
    const { driver } = this.network;
    driver.begin(client);
    if (this.turnEndsAt === 0) this.turnEndsAt = engine.stopwatch.lastReading + TURN_MS;
    const room = this.outputLimit.ceiling - this.transport.backlog;
    let submitted = 0;
    try {
      while (!client.suspended && !client.closing && client.reply.length < room) {
        if (engine.stopwatch.lastReading > this.turnEndsAt && this.inputBytes > 0) {
          this.owesWork = true;
          this.transport.socket.pause();
          break;
        }
        if (!parser.hasReadAhead) this.prefetch();
        const request = parser.next();
        if (request === undefined) break;
        submitted++;
        driver.submit(client, request);
      }
    } catch (error) {
      this.abandon(error);
    }
    this.pipelines.add(submitted);
    engine.stats.pipelines.add(submitted);
    if (this.overflows) this.drop('client-output-buffer-limit');
    if (client.closing) parser.reset();
    else parser.retain();
    this.schedule();
  }

  private prefetch(): void {
    const { prefetcher } = this.engine.keyspace;
    if (!prefetcher.isWorthwhile) return;
    const requests = this.network.requestsAhead;
    const count = this.parser.readAhead(requests);
    if (count > 1) prefetcher.fetch(this.engine.keyspace.tables[this.client.db.number].index, requests, count);
  }

  private holdsTooMuch(bytes: number): boolean {
    const limit = this.needsAuthentication ? MAX_INPUT_BEFORE_AUTH : this.network.maxInputBytes;
    return bytes > limit || this.engine.heapGuard.cannotHold(this.parser.pendingWords);
  }

  private drop(limit: keyof Stats['overflows']): void {
    if (this.transport.socket.destroyed) return;
    this.engine.stats.overflows[limit]++;
    this.engine.log.warn({ client: this.address }, `Closing a client that reached ${limit}`);
    this.destroy();
  }

  private abandon(error: unknown): void {
    if (error instanceof ProtocolError)
      this.engine.dispatcher.replyWithError(this.client, `ERR Protocol error: ${error.message}`);
    else this.engine.log.error({ err: error, client: this.address }, 'Closing a client after an unexpected failure');
    this.client.closing = true;
  }

  private hangUp(): void {
    this.engine.clients.disconnect(this.client);
    this.transport.socket.destroySoon();
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.network.schedule(this);
  }
}

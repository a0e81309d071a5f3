import type { Socket } from 'node:net';
import { PREFETCH_BATCH } from '../keyspace/prefetcher';
import { Args } from '../protocol/args';
import type { LinkToReplica } from '../replication/link-to-replica';
import { allocateBusyBuffer, NO_BYTES } from '../support/bytes';
import { setImmediate } from '../support/real-time';
import { admissionError } from './admission';
import { type ClientLimitParts, ClientMemoryMeter } from './client-limits';
import { Connection, type ConnectionHost, type ConnectionParts } from './connection';
import type { RequestDriver, TurnTaker } from './request-driver';

const READ_BUFFER_BYTES = 256 * 1024;
/** At least as much as a replica's snapshot is written ahead of what has been sent. */
const SNAPSHOT_TAIL_BYTES = 2.5 * 1024 * 1024;

/**
 * A server's connections. Replies leave together at the end of each turn of the event loop, once every socket that
 * was ready has been read.
 */
export class Network implements ConnectionHost {
  /** These two are shared by all connections, each of which is done with them before the next read. */
  readBuffer = NO_BYTES;
  readonly requestsAhead = Array.from({ length: PREFETCH_BATCH }, () => new Args([]));
  maxBulkBytes = 0;
  maxInputBytes = 0;
  readonly memory: ClientMemoryMeter;
  readonly connections = new Set<Connection>();
  /** How many turns of the event loop have had work for it. */
  turns = 0;
  private scheduled: TurnTaker[] = [];
  private turnEndPending = false;

  constructor(
    private readonly engine: ConnectionParts & ClientLimitParts,
    readonly driver: RequestDriver,
  ) {
    this.memory = new ClientMemoryMeter(engine);
    engine.config.watch('proto-max-bulk-len', (bytes) => {
      this.maxBulkBytes = Number(bytes);
    });
    engine.config.watch('client-query-buffer-limit', (bytes) => {
      this.maxInputBytes = Number(bytes);
    });
  }

  readonly recycle = (buffer: Buffer): void => this.engine.pool.give(buffer);

  /** `path` is that of the Unix socket, if it came by one. */
  accept(socket: Socket, path?: string): void {
    const error = admissionError(this.engine, socket, path);
    if (error !== undefined) {
      this.engine.stats.rejectedConnections++;
      socket.on('error', () => {}).write(`-${error}\r\n`, () => socket.destroy());
      return;
    }
    if (this.readBuffer === NO_BYTES) this.readBuffer = allocateBusyBuffer(READ_BUFFER_BYTES);
    const keepAliveSeconds = this.engine.config.get('tcp-keepalive');
    socket.setNoDelay(true).setKeepAlive(keepAliveSeconds > 0, keepAliveSeconds * 1000);
    this.connections.add(new Connection(socket, path, this.engine, this));
  }

  forget(connection: Connection): void {
    this.connections.delete(connection);
  }

  schedule(taker: TurnTaker): void {
    this.scheduled.push(taker);
    if (this.turnEndPending) return;
    this.turnEndPending = true;
    setImmediate(this.endTurn);
  }

  /** Runs now the requests that were left for the end of the turn. Call only between commands. */
  runWaitingRequests(): void {
    for (const connection of this.scheduled) connection.catchUpFully();
  }

  /** `client-output-buffer-limit`, for when traffic has stopped. */
  closeLaggingClients(replicas: readonly LinkToReplica[]): void {
    const lags = new Map(replicas.map((replica) => [replica.client, unsentStreamOf(replica)]));
    for (const connection of this.connections) connection.limitOutput(lags.get(connection.client));
  }

  /** Sends what the system will take without waiting, and hangs up on everyone. */
  closeAll(): void {
    this.driver.deliver(this.connections);
    for (const connection of this.connections) connection.destroy();
  }

  private readonly endTurn = (): void => {
    const { scheduled } = this;
    // Catching up can wake more connections, which join this same list.
    for (const connection of scheduled) connection.catchUp();
    for (const { client } of scheduled) this.memory.observe(client);
    this.scheduled = [];
    this.turns++;
    this.turnEndPending = false;
    this.driver.deliver(scheduled);
  };
}

/** A replica's snapshot doesn't count towards its limits. The end of it may be unsent until the replica acknowledges. */
function unsentStreamOf({ client, held, offset, state }: LinkToReplica): number {
  if (state === 'wait_bgsave' || state === 'send_bulk') return held.length;
  return client.link.outputBytes - (offset === 0 ? SNAPSHOT_TAIL_BYTES : 0);
}

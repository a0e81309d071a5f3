/*
 * The replica's side of Redis's replication protocol: one loop that connects, synchronizes and then runs the stream.
 * `position` moves only between whole commands and transactions, so the link may be cut at any byte.
 */

import { outgoingTlsOptions } from '../config/tls-options';
import { INTERNAL_LINK } from '../engine/client';
import type { Engine } from '../engine/engine';
import { Replayer, type ReplayerParts } from '../engine/replayer';
import type { LoadReport } from '../persistence/keyspace-loader';
import type { Args } from '../protocol/args';
import type { RequestLimits } from '../protocol/request-parser';
import { ProtocolError, RequestParser } from '../protocol/request-parser';
import { Bytes } from '../support/bytes';
import { isUnreadableValue, messageOf } from '../support/errors';
import { clearTimeout, monotonicNow, setTimeout, sleep } from '../support/real-time';
import type { Inbox } from './inbox';
import { Peer } from './peer';
import type { Primary } from './primary';
import type { Position } from './sync';
import { requestSync, SyncRefusal } from './sync';
import type { Target } from './target';

type Parts = ReplayerParts & Pick<Engine, 'clock' | 'conditions' | 'config' | 'pauses' | 'pool' | 'stopwatch'>;

const RETRY_MS = 1000;
const ACK_EVERY_MS = 1000;
const HELD_CHECK_MS = 5;
/** The primary has accepted these commands already. */
const NO_LIMITS: RequestLimits = { maxBulkBytes: 2 ** 31 - 1, needsAuthentication: false };

/** A command from the primary needed a value that the disk has lost. Only a full sync can put that right. */
class Divergence extends Error {}

export interface LinkHost {
  readonly engine: Parts;
  /** Serves our own replicas. */
  readonly downstream: Primary;
  /** The port on which our own clients reach us. */
  port(): number;
  /** Whether to take nothing from the primary for now. */
  isHeldBack(): boolean;
  /** Takes the snapshot that the inbox holds in place of the data. Rejects, and keeps the data, if that can't be done. */
  adoptSnapshot(peer: Peer, inbox: Inbox, isWanted: () => boolean): Promise<LoadReport>;
  /** Puts every change so far in the append-only file, and says whether it could. */
  syncLog(): boolean;
  stateChanged(): void;
}

/** For a link that tells its server to take over as the primary. One of these is called, with that server's answer. */
export interface Handover {
  accepted(): void;
  refused(): void;
}

export class LinkToPrimary {
  /** In ROLE's words. */
  state: 'connect' | 'connecting' | 'sync' | 'connected' = 'connect';
  position: Position | undefined;
  /** Monotonic times. */
  heardAt = 0;
  lostAt: number | undefined = undefined;

  private acknowledgedAt = 0;
  /** The database that the stream has selected. */
  private db: number;
  private peer: Peer | undefined = undefined;
  private retry: NodeJS.Timeout | undefined = undefined;
  private isStopped = false;

  constructor(
    readonly host: string,
    readonly port: number,
    private readonly server: LinkHost,
    private handover?: Handover,
  ) {
    this.position = server.downstream.position;
    this.db = server.downstream.relayedDb;
    this.retryIn(0);
  }

  /** Call just after it is made, to spare the wait for its timer. */
  connectNow(): void {
    clearTimeout(this.retry);
    void this.attempt();
  }

  stop(): void {
    this.isStopped = true;
    this.state = 'connect';
    clearTimeout(this.retry);
    this.peer?.close();
  }

  runPeriodicWork(): void {
    if (this.state === 'connected' && monotonicNow() - this.acknowledgedAt >= ACK_EVERY_MS) this.acknowledge(true);
  }

  private get mustWait(): boolean {
    const { conditions, pauses } = this.server.engine;
    return conditions.isBusy || pauses.isActive || this.server.isHeldBack();
  }

  private retryIn(milliseconds: number): void {
    this.retry = setTimeout(() => void this.attempt(), milliseconds).unref();
  }

  private async attempt(): Promise<void> {
    const primary = `${this.host}:${this.port}`;
    try {
      await this.follow();
    } catch (error) {
      // Carrying on from the same place would only meet the same bytes.
      if (error instanceof ProtocolError || error instanceof Divergence) this.position = undefined;
      if (!this.isStopped) this.server.engine.log.warn({ primary }, `No link to the primary: ${messageOf(error)}`);
      if (!this.isStopped && error instanceof SyncRefusal) this.handover?.refused();
    }
    this.peer?.close();
    if (this.isStopped) return;
    const wasConnected = this.state === 'connected';
    if (wasConnected) this.lostAt = monotonicNow();
    this.enter('connect');
    this.retryIn(wasConnected ? 0 : RETRY_MS);
  }

  private async follow(): Promise<void> {
    while (this.server.isHeldBack() && !this.isStopped) await sleep(HELD_CHECK_MS);
    if (this.isStopped) return;
    const { config, log } = this.server.engine;
    const target = this.target();
    const peer = new Peer(target, config.get('repl-timeout') * 1000);
    this.peer = peer;
    this.enter('connecting');
    const options = [['listening-port', String(config.get('replica-announce-port') || this.server.port())]];
    if (config.get('replica-announce-ip') !== '') options.push(['ip-address', config.get('replica-announce-ip')]);
    const { handover, position } = this;
    const { inbox, isFull, id, offset } = await requestSync(peer, target, options, position, handover !== undefined);
    if (this.isStopped) return;
    this.handover = undefined;
    handover?.accepted();
    if (isFull) {
      this.enter('sync');
      this.db = (await this.server.adoptSnapshot(peer, inbox, () => !this.isStopped)).streamDb;
    }
    if (this.isStopped) return;
    if (isFull) this.server.downstream.adoptHistory({ id, offset }, this.db);
    else this.server.downstream.continueAs(id);
    this.position = { id, offset };
    this.heardAt = monotonicNow();
    this.enter('connected');
    log.info(`Following the primary, after a ${isFull ? 'full' : 'partial'} sync`);
    this.acknowledge(false);
    await this.runStream(peer, inbox, this.position);
  }

  private async runStream(peer: Peer, inbox: Inbox, { id, offset }: Position): Promise<void> {
    const { engine } = this.server;
    const parser = new RequestParser(engine.pool, NO_LIMITS);
    const replayer = new Replayer(engine, {
      ...INTERNAL_LINK,
      address: `${this.host}:${this.port}`,
      destroy: () => peer.close(),
    });
    const { client } = replayer;
    client.role = 'primary';
    client.db = engine.keyspace.databases[this.db] ?? client.db;
    engine.clients.list(client);
    const unrelayed: Buffer[] = [];
    try {
      for (let received = offset; ; ) {
        const chunk = await inbox.bytes();
        while (this.mustWait && !this.isStopped) await sleep(HELD_CHECK_MS);
        if (this.isStopped) return;
        engine.stopwatch.tick();
        this.heardAt = engine.stopwatch.lastReading;
        client.activeAt = engine.clock.now;
        received += chunk.length;
        unrelayed.push(chunk);
        parser.feed(chunk, chunk.length);
        for (let request = parser.next(); request !== undefined; request = parser.next()) {
          this.apply(replayer, request);
          if (replayer.isInTransaction) continue;
          this.position = { id, offset: received - parser.pendingBytes };
          this.db = client.db.number;
        }
        parser.retain();
        this.relay(unrelayed);
      }
    } finally {
      if (!this.isStopped) this.relay(unrelayed);
      engine.clients.disconnect(client);
    }
  }

  /** Takes from `chunks` the bytes up to our position, and passes them on. */
  private relay(chunks: Buffer[]): void {
    const { downstream } = this.server;
    const end = this.position?.offset ?? 0;
    let whole = 0;
    while (downstream.offset < end) {
      const chunk = chunks[whole];
      const length = Math.min(chunk.length, end - downstream.offset);
      downstream.relay(new Bytes(chunk, 0, length), this.db);
      if (length === chunk.length) whole++;
      else chunks[whole] = chunk.subarray(length);
    }
    chunks.splice(0, whole);
  }

  private apply(replayer: Replayer, request: Args): void {
    if (request.words[0].is('REPLCONF')) {
      this.acknowledge(true);
      return;
    }
    const { keyspace, log } = this.server.engine;
    if (keyspace.expiry.isEvictingReplica) keyspace.makeRoom();
    const error = replayer.apply(request);
    if (error !== undefined && isUnreadableValue(error)) throw new Divergence(error);
    // As in Redis, one command that fails doesn't hold up the rest.
    if (error !== undefined) log.error(`A command from the primary failed: ${error}`);
  }

  private acknowledge(withLog: boolean): void {
    const offset = String(this.position?.offset ?? 0);
    this.acknowledgedAt = monotonicNow();
    this.peer?.send(['REPLCONF', 'ACK', offset, ...(withLog && this.server.syncLog() ? ['FACK', offset] : [])]);
  }

  private enter(state: LinkToPrimary['state']): void {
    this.state = state;
    this.server.stateChanged();
  }

  private target(): Target {
    const { config } = this.server.engine;
    return {
      host: this.host,
      port: this.port,
      localAddress: config.get('bind-source-addr') || undefined,
      username: config.get('masteruser') || undefined,
      password: config.get('masterauth') || undefined,
      tls: config.get('tls-replication') ? outgoingTlsOptions(config) : undefined,
    };
  }
}

/*
 * The primary's side of Redis's replication protocol.
 *
 * Committed effects become one stream of commands, in which each byte has an offset, under an id that names this
 * history. A replica that can say where it stopped is sent the rest from the backlog; any other gets a snapshot first.
 * Until one asks, there is no stream and no backlog, and commands don't even work out their effects.
 *
 * A server that is itself a replica relays instead: its history, its offsets and every byte of its stream are its
 * primary's, so that a replica can resume from any server in the chain.
 */

import { randomBytes } from 'node:crypto';
import type { Client } from '../engine/client';
import type { Engine } from '../engine/engine';
import { type ChangeListener, Destinations } from '../keyspace/change-feed';
import type { Effects } from '../keyspace/effects';
import type { Dataset } from '../persistence/dataset';
import { EffectEncoder } from '../persistence/effect-encoder';
import { encodeCommand } from '../protocol/encode';
import { Bytes } from '../support/bytes';
import { messageOf } from '../support/errors';
import { monotonicNow } from '../support/real-time';
import { Backlog } from './backlog';
import { LinkToReplica } from './link-to-replica';
import type { Position } from './sync';

type Parts = Pick<Engine, 'config' | 'dispatcher' | 'keyspace' | 'log' | 'pauses' | 'stats'>;

const PING = Bytes.of(encodeCommand(['PING']));
const GET_ACK = Bytes.of(encodeCommand(['REPLCONF', 'GETACK', '*']));
const MAX_BACKLOG_BYTES = 2 ** 30;

export class Primary implements ChangeListener {
  id = newId();
  /** How many bytes the stream has had. */
  offset = 0;
  backlog: Backlog | undefined = undefined;
  /** The history that this one continues, and where they part. */
  ancestor: Position | undefined = undefined;
  /** The database that a relayed stream has selected. */
  relayedDb = 0;

  private readonly introduced = new WeakMap<Client, LinkToReplica>();
  private isRelaying = false;
  /** The data is no longer what the relayed history leads to. */
  private hasStrayed = false;
  private attached: LinkToReplica[] = [];
  private readonly encoder = new EffectEncoder(Destinations.REPLICAS, { add: (bytes) => this.send(bytes) });
  /** Where each client's last write ended, for WAIT. */
  private readonly writeOffsets = new WeakMap<Client, number>();
  /** Monotonic times: a link's timeouts must not follow a clock that tests move. */
  private pingedAt = 0;
  private lastRoundAt = 0;
  private desertedAt: number | undefined = undefined;

  constructor(
    private readonly engine: Parts,
    private readonly dataset: Dataset,
  ) {
    engine.config.watch('repl-backlog-size', (bytes) => this.backlog?.resize(Math.min(bytes, MAX_BACKLOG_BYTES)));
  }

  get replicas(): LinkToReplica[] {
    return this.attached.filter(({ client }) => !client.closing);
  }

  /** The place in a history that the data stands for, if any. Another server that shares the history can go on from it. */
  get position(): Position | undefined {
    return this.backlog === undefined || this.hasStrayed ? undefined : { id: this.id, offset: this.offset };
  }

  replicaAt(client: Client): LinkToReplica {
    const replica = this.introduced.get(client) ?? new LinkToReplica(client);
    this.introduced.set(client, replica);
    return replica;
  }

  writeOffsetOf(client: Client): number {
    return this.writeOffsets.get(client) ?? 0;
  }

  /** From here on it keeps a backlog, if it didn't already. */
  beginStream(): Position {
    this.backlog ??= this.newBacklog();
    if (!this.isRelaying) this.engine.keyspace.store.feed.subscribe(this);
    return { id: this.id, offset: this.offset };
  }

  /** SYNC, or PSYNC with the history that the replica knows and the offset of the first byte that it lacks. */
  attach(client: Client, wanted?: Position): void {
    const { config, log, stats } = this.engine;
    const replica = this.replicaAt(client);
    const rest = wanted && this.streamFrom(wanted);
    this.beginStream();
    client.role = 'replica';
    // From here the connection carries the stream, and a reply would corrupt it.
    client.replies = 'off';
    replica.acknowledges = wanted !== undefined;
    replica.heardAt = monotonicNow();
    this.desertedAt = undefined;
    this.attached.push(replica);
    log.info({ replica: client.link.address }, `A replica is attaching, by a ${rest ? 'partial' : 'full'} sync`);

    if (rest) {
      stats.syncs.partial++;
      replica.state = 'online';
      replica.write(`+CONTINUE ${this.id}\r\n`);
      replica.write(new Bytes(rest));
      return;
    }
    stats.syncs.full++;
    if (wanted !== undefined && wanted.id !== '?') stats.syncs.refusedPartial++;
    if (wanted !== undefined) replica.write(`+FULLRESYNC ${this.id} ${this.offset}\r\n`);
    this.encoder.restart();
    replica
      .synchronize(this.dataset, config.get('dir'), this.relayedDb)
      .catch((error) => this.drop(replica, messageOf(error)));
  }

  committed(effects: Effects): void {
    this.encoder.encode(effects);
    const { running } = this.engine.dispatcher;
    if (running !== undefined) this.writeOffsets.set(running.caller ?? running, this.offset);
  }

  askForAcknowledgements(): void {
    if (this.attached.length > 0 && !this.isRelaying) this.send(GET_ACK);
  }

  /** For when the data has been replaced. A history of our own ends, so that every replica needs a snapshot. */
  startOver(): void {
    this.dismissReplicas();
    this.hasStrayed = this.isRelaying;
    if (this.isRelaying) return;
    this.engine.keyspace.store.feed.unsubscribe(this);
    this.backlog = this.ancestor = undefined;
    this.id = newId();
  }

  /** From here on, the changes that are made here stay here. */
  startRelaying(): void {
    const { feed } = this.engine.keyspace.store;
    // In a transaction, the writes before REPLICAOF will never reach the stream.
    if (feed.hasUncommittedEffects) this.startOver();
    this.isRelaying = true;
    feed.unsubscribe(this);
  }

  /** Takes up our primary's history, at the place where the snapshot that we have loaded was made. */
  adoptHistory({ id, offset }: Position, db: number): void {
    this.id = id;
    this.offset = offset;
    this.relayedDb = db;
    this.ancestor = undefined;
    this.hasStrayed = false;
    this.backlog = this.newBacklog();
  }

  /** Passes on a part of our primary's stream that we have run, after which `db` is selected. */
  relay(bytes: Bytes, db: number): void {
    this.relayedDb = db;
    this.send(bytes);
  }

  /** Carries the history on under another id. Replicas learn it when they come back, and need no snapshot. */
  continueAs(id: string): void {
    if (id === this.id) return;
    this.ancestor = { id: this.id, offset: this.offset };
    this.id = id;
    this.dismissReplicas();
  }

  stopRelaying(): void {
    this.isRelaying = false;
    this.desertedAt = undefined;
    if (this.hasStrayed) this.startOver();
    else this.continueAs(newId());
    this.encoder.restart();
    if (this.backlog !== undefined) this.engine.keyspace.store.feed.subscribe(this);
  }

  runPeriodicWork(): void {
    if (this.backlog === undefined) return;
    const { config } = this.engine;
    const now = monotonicNow();
    const { lastRoundAt } = this;
    this.lastRoundAt = now;
    this.attached = this.replicas;
    if (this.attached.length === 0) {
      const patience = config.get('repl-backlog-ttl') * 1000;
      this.desertedAt ??= now;
      if (!this.isRelaying && patience > 0 && now - this.desertedAt > patience) this.startOver();
      return;
    }
    const isPingDue = now - this.pingedAt >= config.get('repl-ping-replica-period') * 1000;
    if (isPingDue && !this.isRelaying && !this.engine.pauses.isActive) {
      this.pingedAt = now;
      this.send(PING);
    }
    for (const replica of this.attached) {
      replica.noticeInput();
      const mayBeSilent = replica.state === 'online' && !replica.acknowledges;
      // Up to the last round only: if we have stalled since, what it sent meanwhile is still unread.
      const silentSeconds = Math.floor((lastRoundAt - replica.heardAt) / 1000);
      if (!mayBeSilent && silentSeconds > config.get('repl-timeout')) this.drop(replica, 'it has timed out');
    }
  }

  /** All that a replica lacks, if its history is ours and the backlog goes back far enough. */
  private streamFrom({ id, offset }: Position): Buffer | undefined {
    const { ancestor, backlog } = this;
    const isOurs = id === this.id || (id === ancestor?.id && offset <= ancestor.offset + 1);
    const missing = this.offset + 1 - offset;
    return isOurs && backlog && missing >= 0 && missing <= backlog.length ? backlog.last(missing) : undefined;
  }

  private newBacklog(): Backlog {
    return new Backlog(Math.min(this.engine.config.get('repl-backlog-size'), MAX_BACKLOG_BYTES));
  }

  private dismissReplicas(): void {
    for (const { client } of this.attached.splice(0)) client.hangUp();
  }

  private send(bytes: Bytes): void {
    this.offset += bytes.length;
    this.backlog?.append(bytes);
    for (const replica of this.attached) {
      if (replica.client.closing) continue;
      replica.send(bytes);
      if (replica.state === 'online') continue;
      const { hardBytes } = this.engine.config.get('client-output-buffer-limit').slave;
      if (hardBytes > 0 && replica.held.length > hardBytes) this.drop(replica, 'it reached client-output-buffer-limit');
    }
  }

  private drop({ client }: LinkToReplica, reason: string): void {
    this.engine.log.warn({ replica: client.link.address }, `Dropping a replica: ${reason}`);
    client.hangUp();
  }
}

function newId(): string {
  return randomBytes(20).toString('hex');
}

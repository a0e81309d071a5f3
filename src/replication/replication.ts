import { outgoingTlsOptions } from '../config/tls-options';
import type { Engine } from '../engine/engine';
import type { LoadOptions, LoadReport } from '../persistence/keyspace-loader';
import type { Persistence } from '../persistence/persistence';
import { RdbReader } from '../rdb/reader';
import { messageOf } from '../support/errors';
import { nextTurn } from '../support/real-time';
import { Acknowledgements } from './acknowledgements';
import { Failover } from './failover';
import type { Inbox } from './inbox';
import { keepAlive } from './keep-alive';
import { type Handover, type LinkHost, LinkToPrimary } from './link-to-primary';
import { OwnKeys } from './own-keys';
import { Peer } from './peer';
import { Primary } from './primary';
import { Spool } from './spool';
import { receiveSnapshot, requestSync } from './sync';
import type { Target } from './target';

const READ_ONLY = "READONLY You can't write against a read only replica.";
const TOO_FEW_REPLICAS = 'NOREPLICAS Not enough good replicas to write.';
const CUT_OFF = "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.";
const DEMOTED = 'UNBLOCKED force unblock from blocking operation, instance state changed (master -> replica?)';

interface Host {
  readonly port: number;
  dataReplaced(): void;
}

/** A server's place among others. A replica may have replicas too, to which it relays its primary's stream. */
export class Replication {
  readonly primary: Primary;
  readonly acknowledgements: Acknowledgements;
  readonly failover: Failover;
  linkToPrimary: LinkToPrimary | undefined = undefined;
  /** A test wants this replica to fall behind. */
  isHeldBack = false;
  private ownKeys: OwnKeys | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    private readonly persistence: Persistence,
    private readonly server: Host,
  ) {
    this.primary = new Primary(engine, persistence.dataset);
    this.acknowledgements = new Acknowledgements(engine, this.primary);
    this.failover = new Failover(engine, this);
    for (const name of [
      'replica-ignore-maxmemory',
      'replica-read-only',
      'replica-serve-stale-data',
      'min-replicas-to-write',
      'min-replicas-max-lag',
    ] as const) {
      engine.config.watch(name, () => this.review());
    }
  }

  /** Those that count towards `min-replicas-to-write`. */
  get goodReplicaCount(): number {
    const maxLag = this.engine.config.get('min-replicas-max-lag');
    return this.primary.replicas.filter(({ state, lagSeconds }) => state === 'online' && lagSeconds <= maxLag).length;
  }

  /** Takes up the `replicaof` setting. */
  start(): void {
    const address = this.engine.config.get('replicaof');
    if (address === undefined) return;
    if (this.engine.cluster.isEnabled) throw new Error('replicaof is not allowed with cluster-enabled');
    this.follow(address.host, address.port);
  }

  follow(host: string, port: number, handover?: Handover): void {
    const { engine } = this;
    engine.config.record('replicaof', `${host} ${port}`);
    if (this.ownKeys === undefined) {
      // The primary's keys now expire, and by default are evicted, only when it says so.
      engine.keyspace.store.expiry.suspensions++;
      this.ownKeys = new OwnKeys(engine);
      engine.keyspace.store.feed.subscribe(this.ownKeys);
      this.primary.startRelaying();
    }
    this.linkToPrimary?.stop();
    this.linkToPrimary = new LinkToPrimary(host, port, this.linkHost(), handover);
    for (const client of engine.clients.values()) engine.blocking.interrupt(client, DEMOTED);
    this.review();
  }

  /** REPLICAOF NO ONE. */
  detach(): void {
    if (this.ownKeys === undefined) return;
    this.linkToPrimary?.stop();
    this.engine.keyspace.store.feed.unsubscribe(this.ownKeys);
    this.linkToPrimary = this.ownKeys = undefined;
    this.primary.stopRelaying();
    this.engine.keyspace.store.expiry.suspensions--;
    this.engine.config.record('replicaof', '');
    this.review();
  }

  /** Takes another server's data, once. */
  async clone(source: Target): Promise<void> {
    const { config, log } = this.engine;
    const target = { ...source, tls: source.tls && outgoingTlsOptions(config) };
    const peer = new Peer(target, config.get('repl-timeout') * 1000);
    const from = `${target.host}:${target.port}`;
    try {
      log.info({ from }, 'Asking for a snapshot to clone');
      const { inbox } = await requestSync(peer, target, [['rdb-only', '1']]);
      const { loaded } = await this.adoptSnapshot(peer, inbox, () => true, {});
      log.info({ from, keys: loaded }, 'Cloned');
    } catch (cause) {
      throw new Error(`can't clone ${from}: ${messageOf(cause)}`, { cause });
    } finally {
      peer.close();
    }
  }

  /** Call when a replica has come, gone or spoken, or our own link has changed. */
  review(): void {
    const { config, conditions, keyspace } = this.engine;
    const { linkToPrimary } = this;
    if (linkToPrimary === undefined) {
      const isShort =
        config.get('min-replicas-max-lag') > 0 && this.goodReplicaCount < config.get('min-replicas-to-write');
      conditions.replicationError = isShort ? TOO_FEW_REPLICAS : undefined;
    } else {
      conditions.replicationError = config.get('replica-read-only') ? READ_ONLY : undefined;
    }
    keyspace.expiry.isEvictingReplica = linkToPrimary !== undefined && !config.get('replica-ignore-maxmemory');
    const isCutOff = linkToPrimary !== undefined && linkToPrimary.state !== 'connected';
    conditions.staleError = isCutOff && !config.get('replica-serve-stale-data') ? CUT_OFF : undefined;
    this.acknowledgements.review();
  }

  runPeriodicWork(): void {
    this.primary.runPeriodicWork();
    this.linkToPrimary?.runPeriodicWork();
    this.ownKeys?.expireSome();
    this.review();
  }

  close(): void {
    this.failover.forget();
    this.linkToPrimary?.stop();
  }

  private linkHost(): LinkHost {
    return {
      engine: this.engine,
      downstream: this.primary,
      port: () => this.server.port,
      isHeldBack: () => this.isHeldBack,
      adoptSnapshot: (peer, inbox, isWanted) => this.adoptSnapshot(peer, inbox, isWanted, { keepsOverdue: true }),
      syncLog: () => this.persistence.aof.trySync(),
      stateChanged: () => this.review(),
    };
  }

  private async adoptSnapshot(
    peer: Peer,
    inbox: Inbox,
    isWanted: () => boolean,
    options: LoadOptions,
  ): Promise<LoadReport> {
    const { engine } = this;
    const { dataset } = this.persistence;
    const progressed = keepAlive((text) => peer.socket.write(text));
    const spool = new Spool(engine.config.get('dir'));
    try {
      await receiveSnapshot(inbox, spool, engine.log, progressed);
      while (engine.conditions.isBusy) await nextTurn();
      if (!isWanted()) throw new Error('the sync was called off');
      engine.stopwatch.tick();
      await dataset.replaceInSlices(() => new RdbReader(spool.open(progressed)), options);
    } finally {
      spool.close();
    }
    this.server.dataReplaced();
    engine.work.finish();
    return dataset.lastLoad;
  }
}

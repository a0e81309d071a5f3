/*
 * An orderly stop has three steps: a script that has written is left to end, lagging replicas catch up while writes
 * are paused, and the data is saved. Usually there is nothing to wait for, and all three happen within `begin`.
 */
import type { Services, ShutdownControl, ShutdownOptions } from '../commands/framework/services';
import type { Engine } from '../engine/engine';
import type { LinkToReplica } from '../replication/link-to-replica';
import { messageOf } from '../support/errors';
import { monotonicNow, nextTurn, sleep } from '../support/real-time';

type Parts = Pick<Engine, 'config' | 'keyspace' | 'log' | 'pauses' | 'stopwatch' | 'work'>;

const REPLICA_CHECK_MS = 10;

interface ReplicaWait {
  /** Where the stream stood when writes were paused. */
  readonly offset: number;
  /** Monotonic, like every timeout of a link. */
  readonly deadline: number;
  readonly resumeWrites: () => void;
}

interface Attempt {
  options: ShutdownOptions;
  replicaWait?: ReplicaWait;
  readonly failureListeners: ((error: unknown) => void)[];
}

export class Shutdown implements ShutdownControl {
  private attempt: Attempt | undefined = undefined;

  constructor(
    private readonly engine: Parts,
    private readonly parts: Pick<Services, 'persistence' | 'replication' | 'scripting'>,
    private readonly closeServer: () => void,
  ) {}

  get isWaiting(): boolean {
    return this.attempt !== undefined;
  }

  get millisecondsLeft(): number | undefined {
    const wait = this.attempt?.replicaWait;
    return wait && Math.max(0, Math.ceil(wait.deadline - monotonicNow()));
  }

  begin(options: ShutdownOptions): void {
    const isNew = this.attempt === undefined;
    this.attempt ??= { options, failureListeners: [] };
    const { attempt } = this;
    attempt.options = options;
    this.advance(attempt);
    if (!isNew || !this.isWaiting) return;
    this.engine.log.info(`Waiting for ${attempt.replicaWait ? 'replicas' : 'the script to end'} before shutting down`);
    // A failure has been logged, and told to the listeners.
    this.keepAdvancing(attempt).catch(() => this.engine.work.finish());
  }

  onFailure(listener: (error: unknown) => void): void {
    this.attempt?.failureListeners.push(listener);
  }

  abort(): void {
    this.engine.log.info('Shutdown manually aborted');
    this.callOff(new Error('the shutdown was aborted'));
  }

  /** Has a shutdown that is waiting wait no more. */
  hurry(): void {
    if (this.attempt !== undefined) this.attempt.options = { ...this.attempt.options, now: true, abandonsScript: true };
  }

  /** For a server that is closing. Writes stay paused: one that ran now would be acknowledged, and lost. */
  forget(): void {
    this.attempt = undefined;
  }

  private async keepAdvancing(attempt: Attempt): Promise<void> {
    while (this.attempt === attempt) {
      // A script is watched at every turn, so that the one behind it can't start first.
      await (attempt.replicaWait === undefined ? nextTurn() : sleep(REPLICA_CHECK_MS));
      if (this.attempt !== attempt) return;
      this.engine.stopwatch.tick();
      this.advance(attempt);
    }
  }

  /** Closes the server, unless there is something to wait for. If it throws, the shutdown is off. */
  private advance(attempt: Attempt): void {
    const { config } = this.engine;
    const { scripting } = this.parts;
    const { save, force, now, abandonsScript } = attempt.options;
    const savesDump = save ?? config.get('save').length > 0;
    if (scripting.isHalfwayThroughWrites) {
      const keepsData = save ?? (savesDump || config.get('appendonly'));
      if (keepsData && !abandonsScript) return;
    } else {
      scripting.stopBusyScript();
      this.engine.keyspace.store.feed.commit();
      if (!now && this.waitsForReplicas(attempt)) return;
    }
    this.reportReplicas(attempt);
    try {
      this.persist(savesDump);
    } catch (error) {
      this.engine.log.error(`Errors trying to shut down: ${messageOf(error)}`);
      if (!force) {
        this.engine.log.error("Error trying to save the DB, can't exit.");
        this.callOff(error);
        throw error;
      }
    }
    this.closeServer();
  }

  private waitsForReplicas(attempt: Attempt): boolean {
    const { config, pauses } = this.engine;
    const { primary } = this.parts.replication;
    if (this.laggingReplicas(attempt).length === 0) return false;
    if (attempt.replicaWait === undefined) {
      const pause = pauses.begin('WRITE');
      const deadline = monotonicNow() + config.get('shutdown-timeout') * 1000;
      attempt.replicaWait = { offset: primary.offset, deadline, resumeWrites: () => pauses.end(pause) };
      primary.askForAcknowledgements();
    }
    return monotonicNow() < attempt.replicaWait.deadline;
  }

  /** A client that only takes a copy, or that never acknowledges, isn't worth waiting for. */
  private laggingReplicas({ replicaWait }: Attempt): LinkToReplica[] {
    const { primary } = this.parts.replication;
    const needed = replicaWait?.offset ?? primary.offset;
    return primary.replicas
      .filter(({ wants, acknowledges }) => wants === 'stream' && acknowledges)
      .filter(({ state, offset }) => state !== 'online' || offset < needed);
  }

  private reportReplicas(attempt: Attempt): void {
    const { log } = this.engine;
    const lagging = this.laggingReplicas(attempt);
    const { length } = this.parts.replication.primary.replicas;
    for (const { client, offset } of lagging) log.warn({ replica: client.link.address, offset }, 'Lagging replica');
    if (length > 0) log.info(`${length - lagging.length} of ${length} replicas are in sync when shutting down`);
  }

  private persist(savesDump: boolean): void {
    const { aof, dump } = this.parts.persistence;
    if (!this.parts.scripting.isHalfwayThroughWrites) {
      aof.sync();
      if (savesDump) dump.save();
      return;
    }
    // A snapshot begun now would hold half of the script, and syncing may begin one. One begun earlier holds none of it.
    if (aof.isRewriting) aof.sync();
    if (savesDump) this.engine.log.warn('Not saving the dump: a script is halfway through its writes');
  }

  private callOff(error: unknown): void {
    const { attempt } = this;
    this.attempt = undefined;
    attempt?.replicaWait?.resumeWrites();
    for (const listener of attempt?.failureListeners ?? []) listener(error);
  }
}

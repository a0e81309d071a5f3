/*
 * FAILOVER: a primary changes places with one of its replicas, and there are never two primaries. Writes are paused
 * until the replica has them all. The primary then follows it, with a PSYNC that also tells it to take over.
 */

import type { Engine } from '../engine/engine';
import { monotonicNow, sleep } from '../support/real-time';
import type { Handover } from './link-to-primary';
import type { LinkToReplica } from './link-to-replica';
import type { Primary } from './primary';

type Parts = Pick<Engine, 'conditions' | 'log' | 'pauses' | 'stopwatch' | 'work'>;

const CHECK_EVERY_MS = 5;

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface FailoverPlan {
  /** Without one, the first replica to catch up takes over. */
  target?: Address;
  /** Milliseconds to wait for it to catch up. */
  timeout?: number;
  /** When the time is up, the target takes over anyway. */
  isForced: boolean;
}

interface Roles {
  readonly primary: Primary;
  follow(host: string, port: number, handover: Handover): void;
  detach(): void;
}

interface Attempt extends FailoverPlan {
  state: 'waiting-for-sync' | 'failover-in-progress';
  /** The id of the history that is to be handed over. */
  readonly history: string;
  /** Monotonic, like every timeout of a link. */
  readonly deadline: number;
  readonly resumeWrites: () => void;
  /** Where the stream stood before and after we last asked for acknowledgements. An answer leaves out the question. */
  asked?: { readonly before: number; readonly after: number };
}

export class Failover {
  private attempt: Attempt | undefined = undefined;

  constructor(
    private readonly engine: Parts,
    private readonly roles: Roles,
  ) {}

  /** In INFO's words. */
  get state(): Attempt['state'] | 'no-failover' {
    return this.attempt?.state ?? 'no-failover';
  }

  get isUnderWay(): boolean {
    return this.attempt !== undefined;
  }

  begin(plan: FailoverPlan): void {
    const { log, pauses } = this.engine;
    const pause = pauses.begin('WRITE');
    const deadline = monotonicNow() + (plan.timeout ?? Number.POSITIVE_INFINITY);
    const history = this.roles.primary.id;
    this.attempt = { ...plan, state: 'waiting-for-sync', history, deadline, resumeWrites: () => pauses.end(pause) };
    log.info(`FAILOVER requested to ${nameOf(plan.target)}.`);
    void this.waitForSync(this.attempt);
  }

  abort(reason: string): void {
    this.engine.log.warn(`FAILOVER to ${nameOf(this.attempt?.target)} aborted: ${reason}`);
    if (this.state === 'failover-in-progress') this.roles.detach();
    this.end();
  }

  /** For a server that is closing. Writes stay paused. */
  forget(): void {
    this.attempt = undefined;
  }

  private async waitForSync(attempt: Attempt): Promise<void> {
    while (attempt.state === 'waiting-for-sync') {
      // Even the first look comes later, since FAILOVER may be in a transaction that has writes.
      await sleep(CHECK_EVERY_MS);
      if (this.attempt !== attempt) return;
      if (!this.engine.conditions.isBusy) this.asUnitOfWork(() => this.advance(attempt));
    }
  }

  private advance(attempt: Attempt): void {
    const { log } = this.engine;
    const { target, isForced, deadline } = attempt;
    const successor = this.findSuccessor(attempt);
    if (successor !== undefined) {
      log.info(`Failover target ${nameOf(successor)} is synced, failing over.`);
      this.handOver(attempt, successor);
    } else if (this.roles.primary.id !== attempt.history) {
      // As when the data is replaced. Every replica now needs a sync, which none may have during a failover.
      this.abort('The replication history has ended');
    } else if (monotonicNow() >= deadline) {
      if (isForced && target !== undefined) {
        log.warn(`FAILOVER to ${nameOf(target)} time out exceeded, failing over.`);
        this.handOver(attempt, target);
      } else {
        this.abort('Replica never caught up before timeout');
      }
    }
  }

  /** A replica that may take over and has every write. While there is none, it sees that they have been asked. */
  private findSuccessor(attempt: Attempt): LinkToReplica | undefined {
    const { primary } = this.roles;
    const { target, asked } = attempt;
    const hasAsked = asked?.after === primary.offset;
    const needed = hasAsked ? asked.before : primary.offset;
    const successor = primary.replicas.find(
      (replica) => (target === undefined || replica.isAt(target)) && replica.hasRun(needed),
    );
    if (successor === undefined && !hasAsked) {
      primary.askForAcknowledgements();
      attempt.asked = { before: needed, after: primary.offset };
    }
    return successor;
  }

  private handOver(attempt: Attempt, { host, port }: Address): void {
    attempt.state = 'failover-in-progress';
    attempt.target = { host, port };
    this.roles.follow(host, port, {
      accepted: () => this.asUnitOfWork(() => this.end()),
      refused: () => this.asUnitOfWork(() => this.abort('Failover target rejected psync request')),
    });
  }

  private end(): void {
    this.attempt?.resumeWrites();
    this.attempt = undefined;
  }

  /** Outside a command, nothing else would run the writes that were waiting. */
  private asUnitOfWork(step: () => void): void {
    this.engine.stopwatch.tick();
    step();
    this.engine.work.finish();
  }
}

function nameOf(target: Address | undefined): string {
  return target === undefined ? 'any replica' : `${target.host}:${target.port}`;
}

/*
 * What a cluster and a Sentinel group have in common: servers in one process, on one clock, that replicate over real
 * sockets. The group sees inside all of them, so it changes their roles in one step, with no messages or votes.
 */

import { findSetting } from '../config/catalog';
import type { EmbeddedServer } from '../embed/embedded-server';
import type { ServerOptions } from '../embed/options';
import type { ResetOptions } from '../embed/reset';
import { monotonicNow, nextTurn, sleep } from '../support/real-time';
import { type Hold, Member, type MemberParts } from './member';
import { SharedClock } from './shared-clock';

/** Real time, like every timeout of a link. The first is how long Redis gives a planned failover. */
const SWITCH_PATIENCE_MS = 5000;
const SYNC_PATIENCE_MS = 60_000;
/** A wait looks at every turn of the event loop for this long, and then once a millisecond. */
const EAGER_MS = 20;

export class Group {
  readonly members: Member[] = [];
  readonly clock: SharedClock;
  isClosed = false;
  private readonly listeners: ((member: Member) => void)[] = [];
  /** The primaries that are handing over. */
  private readonly switching = new Set<Member>();

  constructor(private readonly clockSource: ServerOptions['clock'] = 'real') {
    this.clock = new SharedClock(clockSource === 'date', () => this.started.map(({ server }) => server));
  }

  /** A member that has yet to `start`. */
  create(): Member {
    const member = new Member(this.clock, () => this.changed(member));
    this.members.push(member);
    return member;
  }

  /** Starts one more server. If that fails, close the group. */
  async add(options: ServerOptions, parts?: MemberParts, member: Member = this.create()): Promise<Member> {
    await member.start({ ...withPrimaryPassword(options), clock: this.clockSource }, parts);
    return member;
  }

  /** The listener is called when a member has gone down or come up again, which may be in the middle of a command. */
  watch(listener: (member: Member) => void): void {
    this.listeners.push(listener);
  }

  /** For a server that a test has passed in. */
  memberOf(server: EmbeddedServer): Member {
    if (this.isClosed) throw new Error('the servers are closed');
    const member = this.members.find(({ face }) => face === server);
    if (member === undefined) throw new TypeError("that isn't one of these servers");
    return member;
  }

  replicasOf(primary: Member): Member[] {
    return this.members.filter((member) => member.primary === primary);
  }

  /** The replica that is up and has the most of the primary's writes. */
  successorOf(primary: Member, isEligible: (replica: Member) => boolean = () => true): Member | undefined {
    const candidates = this.replicasOf(primary).filter((replica) => replica.isUp && isEligible(replica));
    return candidates.sort((a, b) => b.offset - a.offset || Number(a.isHeldBack) - Number(b.isHeldBack))[0];
  }

  holdBack(server: EmbeddedServer): Hold {
    const member = this.memberOf(server);
    if (member.primary === undefined) throw new Error('only a replica can be held back');
    return member.holdBack();
  }

  /** Puts a replica in its primary's place at once. The writes that it lacks are lost. */
  takeOver(replica: Member): void {
    const { primary } = replica;
    if (primary === undefined) return;
    replica.promote();
    for (const member of [primary, ...this.replicasOf(primary)]) member.follow(replica);
  }

  /**
   * Pauses the primary's writes until the replica has them all, and then calls `swap`, which must `takeOver`. The writes
   * that waited then run on what has become a replica. If it rejects, no role has changed.
   */
  async switchOver(replica: Member, swap: () => void = () => this.takeOver(replica)): Promise<void> {
    const { primary } = replica;
    if (primary === undefined) throw new Error('only a replica can take over');
    if (this.switching.has(primary)) throw new Error('a failover is already under way');
    const { server } = primary;
    const pause = server.engine.pauses.begin('WRITE');
    this.switching.add(primary);
    const trySwap = (): boolean => {
      if (!primary.isUp || primary.server !== server) throw new Error("can't fail over: the primary is down");
      if (!replica.isUp) throw new Error("can't fail over: the replica is down");
      if (replica.primary !== primary) throw new Error("can't fail over: the roles have changed meanwhile");
      const isBusy = [primary, replica].some((member) => member.server.engine.conditions.isBusy);
      if (isBusy || !replica.hasReached(primary.offset)) return false;
      swap();
      return true;
    };
    try {
      // Even the first look comes later, since the request may be in a transaction that has writes.
      await nextTurn();
      await this.until(trySwap, SWITCH_PATIENCE_MS, "can't fail over: the replica didn't catch up");
    } finally {
      this.switching.delete(primary);
      server.engine.pauses.end(pause);
      primary.finishWork();
    }
  }

  /** Resolves once every replica has the writes made so far, apart from those that are held back or cut off. */
  async caughtUp(): Promise<void> {
    const goals = this.members.map((replica) => ({ replica, offset: replica.primary?.offset ?? 0 }));
    const isDone = ({ replica, offset }: (typeof goals)[number]): boolean => {
      const { primary } = replica;
      if (!primary?.isUp || !replica.isUp || replica.isHeldBack) return true;
      // A primary that has restarted or been replaced may never get as far again.
      return replica.hasReached(Math.min(offset, primary.offset));
    };
    await this.until(() => goals.every(isDone), SYNC_PATIENCE_MS, "a replica didn't catch up");
  }

  /** Acts once the command that is running has ended, and no member is halfway through a script. */
  async betweenCommands(act: () => void): Promise<void> {
    await Promise.resolve();
    while (this.started.some(({ server }) => server.engine.conditions.isBusy && !server.isClosing)) await nextTurn();
    if (this.isClosed) throw new Error('the servers are closed');
    act();
  }

  /** Brings back the members that are down, unless they were closed, and releases those that are held back. */
  async revive(): Promise<void> {
    if (this.isClosed) throw new Error('the servers are closed');
    for (const member of this.members) {
      member.releaseHolds();
      if (member.isUp || member.isClosed) continue;
      await (member.server.isClosing ? member.face.restart() : member.face.start());
    }
  }

  /** Revives and resets every member. `rearrange` may change their roles first. */
  async reset(options: ResetOptions = {}, rearrange?: () => void): Promise<void> {
    await this.revive();
    await this.until(() => this.switching.size === 0, SYNC_PATIENCE_MS, "a failover didn't end");
    // First, since a replica that is already empty may still be sent old writes, and must not become a primary then.
    rearrange?.();
    const open = this.members.filter(({ isClosed }) => !isClosed);
    await Promise.all(open.map(({ face }) => face.reset(options)));
    await this.caughtUp();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.clock.close();
    for (const { replication, server } of this.started) {
      // Or replicas would try to reach their primaries again, and those would wait for them.
      replication.linkToPrimary?.stop();
      server.listeners.dropConnections();
    }
    const outcomes = await Promise.allSettled(this.started.map(({ face }) => face.close()));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private get started(): Member[] {
    return this.members.filter(({ hasStarted }) => hasStarted);
  }

  private changed(member: Member): void {
    if (this.isClosed) return;
    // They would try again by themselves, but only a second later.
    if (member.isUp) for (const replica of this.replicasOf(member)) replica.follow(member);
    for (const listener of this.listeners) listener(member);
  }

  private async until(isDone: () => boolean, patience: number, failure: string): Promise<void> {
    const started = monotonicNow();
    for (;;) {
      if (this.isClosed) throw new Error('the servers are closed');
      if (isDone()) return;
      const waited = monotonicNow() - started;
      if (waited > patience) throw new Error(`${failure} in ${patience / 1000} seconds`);
      await (waited < EAGER_MS ? nextTurn() : sleep(1));
    }
  }
}

/** Any member may become a replica, and would then need the password that they all ask for. */
function withPrimaryPassword(options: ServerOptions): ServerOptions {
  const { settings = {} } = options;
  const password = Object.entries(settings).find(([name]) => findSetting(name) === 'requirepass')?.[1];
  return password === undefined ? options : { ...options, settings: { masterauth: password, ...settings } };
}

/*
 * A group's time. Each server keeps a clock of its own, because time must stand still for one that is halfway through
 * a script while the others carry on. They all read the same source, and every move by hand is copied to each.
 */

import { createServerClock, type ServerClock } from '../embed/clock';
import type { Server } from '../server/server';
import { Alarms } from '../support/alarms';
import { Clock } from '../support/clock';
import { clearTimeout, setTimeout } from '../support/real-time';

/** Nothing announces that a faked `Date` has moved. */
const DATE_POLL_MS = 4;

export class SharedClock {
  /** What a test is given. */
  readonly face: ServerClock = createServerClock(
    () => this.now,
    (move) => this.move(move),
  );
  private readonly clock: Clock;
  private readonly alarms: Alarms;
  private readonly listeners: (() => void)[] = [];
  private poll: NodeJS.Timeout | undefined = undefined;
  private isClosed = false;

  constructor(
    followsDate: boolean,
    private readonly servers: () => Server[],
  ) {
    this.clock = new Clock(followsDate);
    this.alarms = new Alarms(this.clock, () => this.ringAlarms());
    if (followsDate) this.watchDate();
  }

  get now(): number {
    this.clock.followWallClock();
    return this.clock.now;
  }

  /** For a server that is starting. */
  copy(): Clock {
    return this.clock.copy();
  }

  /** Calls back, between commands, once this much of the group's time has passed. Returns a function that cancels. */
  after(milliseconds: number, ring: () => void): () => void {
    if (this.isClosed) return () => {};
    const alarm = this.alarms.set(this.now + milliseconds, ring);
    return () => this.alarms.cancel(alarm);
  }

  afterMoves(listener: () => void): void {
    this.listeners.push(listener);
  }

  reset(): void {
    this.move((clock) => clock.reset());
  }

  close(): void {
    this.isClosed = true;
    this.alarms.stop();
    clearTimeout(this.poll);
  }

  private move(move: (clock: Clock) => void): void {
    if (this.isClosed) throw new Error('the servers are closed');
    const servers = this.servers().filter(({ isClosing }) => !isClosing);
    if (servers.some(({ engine }) => engine.conditions.isBusy)) throw new Error('a server is busy running a script');
    this.clock.followWallClock();
    move(this.clock);
    for (const { clock } of servers) clock.agreeWith(this.clock);
    this.ringAlarms();
    for (const listener of this.listeners) listener();
  }

  private ringAlarms(): void {
    this.clock.followWallClock();
    if (!this.isClosed) this.alarms.ringDue();
  }

  private watchDate(): void {
    this.poll = setTimeout(() => {
      this.watchDate();
      this.ringAlarms();
    }, DATE_POLL_MS).unref();
  }
}

import { MONOTONIC_ORIGIN, monotonicNow, wallClockNow } from './real-time';

/** Disagreement with the wall clock below this is rounding, not drift. */
const DRIFT_TOLERANCE_MS = 2;

/** Late in the year 2527. An entry's access time has 44 bits. */
export const LATEST_TIME = 2 ** 44 - 1;

/**
 * A server's idea of the time. It moves only when `tick` is called, which the engine does between commands, so
 * time stands still within a command, a transaction or a script.
 */
export class Clock {
  /** Unix time in whole milliseconds. */
  now = 0;
  /** The same moment, with its fraction. */
  precise = 0;
  private origin = MONOTONIC_ORIGIN;
  /** How far this clock has been moved from real time. */
  private offset = 0;
  private frozen = false;
  private readonly listeners: (() => void)[] = [];

  /** With `followsDate`, the time comes from the global `Date`, which a test runner may have faked. */
  constructor(readonly followsDate = false) {
    this.followWallClock();
  }

  tick(monotonic: number = monotonicNow()): void {
    if (this.frozen) return;
    this.precise = this.sourceTime(monotonic) + this.offset;
    this.now = Math.floor(this.precise);
  }

  /** The monotonic timer misses a laptop's sleep and corrections to the system time; this catches up with them. */
  followWallClock(): void {
    const monotonic = monotonicNow();
    const drift = wallClockNow() - (this.origin + monotonic);
    if (Math.abs(drift) > DRIFT_TOLERANCE_MS) this.origin += drift;
    this.tick(monotonic);
  }

  get isFrozen(): boolean {
    return this.frozen;
  }

  advance(milliseconds: number): void {
    this.tick();
    this.set(this.precise + milliseconds);
  }

  set(unixMilliseconds: number): void {
    this.precise = unixMilliseconds;
    this.now = Math.floor(unixMilliseconds);
    this.rebase();
  }

  freeze(): void {
    this.tick();
    this.frozen = true;
  }

  resume(): void {
    if (!this.frozen) return;
    this.frozen = false;
    this.rebase();
  }

  /** Undoes every move by hand. */
  reset(): void {
    this.frozen = false;
    this.offset = 0;
    this.tick();
    this.announceJump();
  }

  /** A clock that agrees with this one until either is moved. */
  copy(followsDate: boolean = this.followsDate): Clock {
    const copy = new Clock(followsDate);
    copy.agreeWith(this);
    if (followsDate !== this.followsDate) copy.rebase();
    return copy;
  }

  /** Takes another clock's time, and runs or stands as that one does. It counts as a move by hand. */
  agreeWith({ now, precise, origin, offset, frozen }: Clock): void {
    Object.assign(this, { now, precise, origin, offset, frozen });
    this.announceJump();
  }

  /** Calls back whenever the clock is moved by hand. */
  onJump(listener: () => void): void {
    this.listeners.push(listener);
  }

  private sourceTime(monotonic: number): number {
    // `Date` is looked up each time, since fake timers replace the global.
    return this.followsDate ? Math.min(Math.max(Date.now(), 0), LATEST_TIME) : this.origin + monotonic;
  }

  private rebase(): void {
    this.offset = this.precise - this.sourceTime(monotonicNow());
    this.announceJump();
  }

  private announceJump(): void {
    for (const listener of this.listeners) listener();
  }
}

import { monotonicNow, sleep } from '../support/real-time';

const LONGEST_SLEEP_MS = 20;

/** The pause for each key with which tests hold a save or a load open. Clients are served during it. */
export class KeyDelay {
  private readonly perKeyMs: number;
  private owedMs = 0;

  /** A negative setting means one microsecond for every so many keys. */
  constructor(microseconds: number) {
    this.perKeyMs = (microseconds < 0 ? -1 / microseconds : microseconds) / 1000;
  }

  /** Timers can't wait for less than a millisecond, so shorter pauses add up first. */
  get isDue(): boolean {
    return this.owedMs >= 1;
  }

  countKey(): void {
    this.owedMs += this.perKeyMs;
  }

  async wait(isCancelled: () => boolean): Promise<void> {
    const until = monotonicNow() + this.owedMs;
    this.owedMs = 0;
    while (!isCancelled() && monotonicNow() < until) await sleep(Math.min(until - monotonicNow(), LONGEST_SLEEP_MS));
  }
}

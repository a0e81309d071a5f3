import type { Engine } from '../engine/engine';
import { clearTimeout, setTimeout } from '../support/real-time';

const POLL_MS = 4;

/** Nothing announces that a faked `Date` has moved, so a server whose clock follows it has to keep looking. */
export class DateFollower {
  private timer: NodeJS.Timeout | undefined = undefined;
  private lastSeen = Number.NaN;

  /** `moved` does whatever has fallen due. */
  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'conditions' | 'stopwatch'>,
    private readonly moved: () => void,
  ) {}

  start(): void {
    this.timer = setTimeout(() => {
      this.start();
      this.look();
    }, POLL_MS).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Call only between commands. */
  look(): void {
    const { clock, conditions, stopwatch } = this.engine;
    if (this.timer === undefined || conditions.isBusy) return;
    stopwatch.tick();
    if (clock.now === this.lastSeen) return;
    this.lastSeen = clock.now;
    this.moved();
  }
}

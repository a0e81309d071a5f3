import { clearImmediate, clearTimeout, type ImmediateHandle, setImmediate, setTimeout } from '../support/real-time';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Calls `expired` once it has run for `patience` milliseconds without being restarted. With 0 it never does. */
export class Watchdog {
  private timer: NodeJS.Timeout | undefined = undefined;
  private verdict: ImmediateHandle | undefined = undefined;

  constructor(
    private readonly patience: number,
    private readonly expired: () => void,
  ) {}

  restart(): void {
    this.stop();
    if (this.patience > 0) this.timer = setTimeout(this.lookOnceMore, Math.min(this.patience, LONGEST_TIMER_MS));
  }

  stop(): void {
    clearTimeout(this.timer);
    clearImmediate(this.verdict);
  }

  /** After a stall of our own, timers run before the sockets are read, where the sign of life may be waiting. */
  private readonly lookOnceMore = (): void => {
    this.verdict = setImmediate(this.expired);
  };
}

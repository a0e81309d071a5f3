import type { Clock } from '../support/clock';
import { monotonicNow } from '../support/real-time';
import type { Conditions } from './conditions';

/** Reads the monotonic timer once for each command: the end of one command is the start of the next. */
export class Stopwatch {
  /** In milliseconds. */
  lastReading = monotonicNow();

  constructor(
    private readonly clock: Clock,
    private readonly conditions: Conditions,
  ) {}

  read(): void {
    this.lastReading = monotonicNow();
  }

  /** Call before a run of work. It also moves the server's clock, unless that stands still for a busy script. */
  tick(): void {
    this.read();
    if (!this.conditions.isBusy) this.clock.tick(this.lastReading);
  }
}

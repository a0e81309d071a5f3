import { HeapGuard } from '../../../engine/heap-guard';
import { fail } from '../../../support/errors';
import { monotonicNow } from '../../../support/real-time';
import { isList, type Value } from '../expressions/value';

const STEPS_PER_CLOCK_READING = 256;

/** The time and memory that an aggregation may take. Its rows and groups are objects on V8's heap. */
export class Budget {
  isOutOfTime = false;
  private readonly heap = new HeapGuard();
  private readonly deadline: number;
  private steps = 0;
  private bytes = 0;

  /** Zero is no limit. */
  constructor(timeoutMs: number) {
    this.deadline = timeoutMs === 0 ? Number.POSITIVE_INFINITY : monotonicNow() + timeoutMs;
  }

  /** Counts some work on a row, and says whether there is time for it. */
  allows(steps: number): boolean {
    this.steps += steps;
    if (this.steps >= STEPS_PER_CLOCK_READING) {
      if (this.heap.refuses(this.bytes, this.steps)) fail('OOM Not enough memory available to execute the query');
      this.steps = 0;
      this.isOutOfTime = monotonicNow() > this.deadline;
    }
    return !this.isOutOfTime;
  }

  /** A long value brings the next check nearer. */
  count(value: Value): void {
    if (isList(value)) this.steps += value.length;
    if (typeof value !== 'string') return;
    this.bytes += value.length;
    this.steps += value.length >> 10;
  }
}

import type { Clock } from './clock';
import { Heap } from './heap';
import { clearTimeout, setTimeout } from './real-time';

/** A real timer is never set further ahead than this, in case the machine sleeps or its time is corrected. */
const LONGEST_WAIT_MS = 1000;

export interface Alarm {
  time: number;
  readonly order: number;
  readonly ring: () => void;
  /** -1 once it has rung or been cancelled. */
  position: number;
}

/** Timeouts on the injected clock, behind a single real timer. Alarms set for the same time ring in the order set. */
export class Alarms {
  private readonly heap = new Heap<Alarm>(
    (a, b) => (a.time === b.time ? a.order < b.order : a.time < b.time),
    (alarm, position) => {
      alarm.position = position;
    },
  );
  private lastOrder = 0;
  private lastSeen = 0;
  private timer: NodeJS.Timeout | undefined = undefined;
  private timerDue = Number.POSITIVE_INFINITY;

  /** `wake` is called when an alarm may be due, and should call `ringDue`. */
  constructor(
    private readonly clock: Clock,
    private readonly wake: () => void,
  ) {}

  set(time: number, ring: () => void): Alarm {
    this.followBackwards();
    const alarm = { time, order: ++this.lastOrder, ring, position: -1 };
    this.heap.push(alarm);
    if (time < this.timerDue) this.arm();
    return alarm;
  }

  /** Leaves the real timer be: one early wake-up is cheaper than resetting it for every served client. */
  cancel(alarm: Alarm | undefined): void {
    if (alarm === undefined || alarm.position < 0) return;
    this.heap.removeAt(alarm.position);
    alarm.position = -1;
  }

  ringDue(): void {
    this.followBackwards();
    for (
      let alarm = this.heap.first;
      alarm !== undefined && alarm.time <= this.clock.precise;
      alarm = this.heap.first
    ) {
      this.cancel(alarm);
      alarm.ring();
    }
    this.arm();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timerDue = Number.POSITIVE_INFINITY;
  }

  /** When a test fakes `Date` into the past, or stops faking the future, each alarm keeps the time it had left. */
  private followBackwards(): void {
    const step = this.lastSeen - this.clock.precise;
    this.lastSeen = this.clock.precise;
    if (step <= 0 || !this.clock.followsDate) return;
    const alarms: Alarm[] = [];
    for (let alarm = this.heap.first; alarm !== undefined; alarm = this.heap.first) {
      this.cancel(alarm);
      alarms.push(alarm);
    }
    for (const alarm of alarms) {
      alarm.time -= step;
      this.heap.push(alarm);
    }
  }

  private arm(): void {
    this.stop();
    const next = this.heap.first;
    if (next === undefined || this.clock.isFrozen) return;
    const wait = Math.min(next.time - this.clock.precise, LONGEST_WAIT_MS);
    this.timerDue = this.clock.precise + wait;
    this.timer = setTimeout(this.wake, Math.ceil(wait)).unref();
  }
}

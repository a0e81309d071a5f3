import type { Engine } from '../engine/engine';
import { clearTimeout, monotonicNow, setImmediate, setTimeout } from '../support/real-time';

type Parts = Pick<Engine, 'clock' | 'conditions' | 'config' | 'diagnostics' | 'keyspace' | 'stopwatch' | 'work'>;

/** Expiry gives way to clients after this long, and carries on straight afterwards. */
const SLICE_MS = 2;
const TIMERS_PER_CLOCK_READING = 256;

/** The work that no command asks for, done `hz` times a second. */
export class Housekeeper {
  private timer: NodeJS.Timeout | undefined;
  private sweeping = false;

  constructor(
    private readonly engine: Parts,
    private readonly periodicWork: readonly (() => void)[],
  ) {}

  start(): void {
    // The listeners decide whether the process stays alive, not this.
    this.timer = setTimeout(() => this.round(), 1000 / this.engine.config.get('hz')).unref();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Expires everything that is overdue, however long it takes. */
  expireAll(): void {
    if (this.engine.conditions.isBusy) return;
    this.engine.keyspace.expireOverdue(Number.POSITIVE_INFINITY);
    this.engine.work.finish();
  }

  private round(): void {
    this.start();
    if (this.engine.conditions.isBusy) return;
    this.engine.clock.followWallClock();
    if (!this.sweeping) this.sweep();
    this.engine.keyspace.store.spill?.shrinkFile();
    this.evict();
    this.engine.keyspace.store.entries.trim();
    for (const work of this.periodicWork) work();
  }

  /** Commands evict before they run, so the last one may have left memory over the limit. */
  private evict(): void {
    const started = monotonicNow();
    this.engine.keyspace.makeRoom();
    this.engine.diagnostics.latency.observe('eviction-cycle', monotonicNow() - started);
    this.engine.work.finish();
  }

  private sweep(): void {
    const { engine } = this;
    this.sweeping = false;
    if (this.timer === undefined || engine.conditions.isBusy) return;
    engine.stopwatch.tick();
    const started = engine.stopwatch.lastReading;
    do {
      this.sweeping = !engine.keyspace.expireOverdue(TIMERS_PER_CLOCK_READING);
      engine.work.finish();
    } while (this.sweeping && monotonicNow() < started + SLICE_MS);
    engine.diagnostics.latency.observe('expire-cycle', monotonicNow() - started);
    if (this.sweeping) setImmediate(() => this.sweep());
  }
}

import type { Keyspace } from '../keyspace/keyspace';
import type { Alarms } from '../support/alarms';
import type { Clock } from '../support/clock';
import { nextTurn } from '../support/real-time';
import type { Blocking } from './blocking';
import type { Conditions } from './conditions';
import type { Pauses } from './pauses';
import type { Stopwatch } from './stopwatch';
import type { Tracking } from './tracking';

interface Parts {
  readonly alarms: Alarms;
  readonly blocking: Blocking;
  readonly clock: Clock;
  readonly conditions: Conditions;
  readonly keyspace: Keyspace;
  readonly pauses: Pauses;
  readonly stopwatch: Stopwatch;
  readonly tracking: Tracking;
}

/** What happens between units of work. A unit is a command, a transaction, a script or a round of expiry. */
export class Work {
  constructor(private readonly parts: Parts) {}

  /** Ends a unit. Stored bytes may move, so nothing may hold a view of them across this. */
  finish(): void {
    const { blocking, clock, conditions, keyspace, pauses, stopwatch, tracking } = this.parts;
    if (conditions.isBusy) return;
    keyspace.store.feed.commit();
    // Before anyone is served, since a key may have expired while the work went on.
    clock.tick(stopwatch.lastReading);
    if (blocking.hasReadyKeys) blocking.serveReadyKeys();
    keyspace.keepWithinLimits();
    keyspace.store.entries.compact();
    if (tracking.isInUse) tracking.sendInvalidations();
    if (pauses.hasEnded) pauses.runPostponed();
  }

  /** For work that comes from outside a command: resolves once no script is halfway, with the time read. */
  async whenIdle(): Promise<void> {
    while (this.parts.conditions.isBusy) await nextTurn();
    this.parts.stopwatch.tick();
  }

  /** Rings the alarms that are due, as one unit. */
  ringAlarms(): void {
    this.parts.stopwatch.tick();
    this.parts.alarms.ringDue();
    this.finish();
  }
}

import type { Engine } from '../../../engine/engine';
import type { Alarm } from '../../../support/alarms';
import { Cursors } from '../aggregate/cursors';

/** How soon to look again while the server may not delete data unasked, as on a replica or during a pause. */
const RETRY_MS = 1000;

/** How an index has been used, and for a temporary one, the alarm that ends it. */
export class Usage {
  count = 0;
  readonly cursors: Cursors;
  private lastUsed = 0;
  private alarm: Alarm | undefined = undefined;

  constructor(
    private readonly engine: Pick<Engine, 'alarms' | 'clock' | 'conditions' | 'keyspace' | 'random'>,
    private readonly idleSeconds: number | undefined,
    private readonly expire: () => void,
  ) {
    this.cursors = new Cursors(engine.alarms, engine.random);
  }

  /** The alarm isn't moved for each use. It finds out when it rings. */
  note(): void {
    this.count++;
    this.lastUsed = this.engine.clock.now;
    if (this.idleSeconds !== undefined && this.alarm === undefined) this.wakeAt(this.deadline);
  }

  end(): void {
    this.engine.alarms.cancel(this.alarm);
    this.cursors.clear();
  }

  private get deadline(): number {
    return this.lastUsed + (this.idleSeconds ?? Number.POSITIVE_INFINITY) * 1000;
  }

  private wakeAt(time: number): void {
    this.alarm = this.engine.alarms.set(time, () => this.ring());
  }

  private ring(): void {
    const { clock, conditions, keyspace } = this.engine;
    if (clock.now < this.deadline) this.wakeAt(this.deadline);
    else if (conditions.isBusy || conditions.isLoading || !keyspace.expiry.sweeps) this.wakeAt(clock.now + RETRY_MS);
    else this.expire();
  }
}

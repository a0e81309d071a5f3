import type { ExpiryMode } from '../keyspace/expiry-mode';
import type { Args } from '../protocol/args';
import type { Alarm, Alarms } from '../support/alarms';
import type { Clock } from '../support/clock';
import type { Client, Suspender } from './client';
import type { Demands } from './command';

/** A reason for commands to wait. */
interface Pause {
  readonly scope: 'WRITE' | 'ALL';
}

interface PauseHost {
  readonly clock: Clock;
  readonly alarms: Alarms;
  readonly dispatcher: { execute(client: Client, args: Args): void };
}

/** Keeps the data still, for CLIENT PAUSE and MIGRATE. Commands that meet a pause are run when it is over. */
export class Pauses implements Suspender {
  /** A pause has ended, and `runPostponed` should be called once no command is running. */
  hasEnded = false;
  private readonly pauses = new Set<Pause>();
  private timed: { readonly pause: Pause; readonly alarm: Alarm } | undefined = undefined;
  private postponed = new Map<Client, Args>();

  constructor(
    private readonly engine: PauseHost,
    private readonly expiry: ExpiryMode,
  ) {}

  get isActive(): boolean {
    return this.pauses.size > 0;
  }

  get clientCount(): number {
    return this.postponed.size;
  }

  begin(scope: Pause['scope']): Pause {
    const pause = { scope };
    this.pauses.add(pause);
    this.expiry.suspensions++;
    return pause;
  }

  end(pause: Pause): void {
    if (!this.pauses.delete(pause)) return;
    this.expiry.suspensions--;
    this.hasEnded = true;
  }

  /** CLIENT PAUSE. Of two, the later end and the wider scope count. */
  beginTimed(scope: Pause['scope'], milliseconds: number): void {
    const { alarms, clock } = this.engine;
    const time = Math.max(clock.precise + milliseconds, this.timed?.alarm.time ?? 0);
    const pause = this.begin(this.timed?.pause.scope === 'ALL' ? 'ALL' : scope);
    this.endTimed();
    this.timed = { pause, alarm: alarms.set(time, () => this.endTimed()) };
  }

  endTimed(): void {
    if (this.timed === undefined) return;
    this.engine.alarms.cancel(this.timed.alarm);
    this.end(this.timed.pause);
    this.timed = undefined;
  }

  /** Suspends the client and returns true, if its command has to wait. */
  postpones(client: Client, { write, may_replicate }: Demands, args: Args): boolean {
    if (client.role === 'replica') return false;
    if (!write && !may_replicate && ![...this.pauses].some(({ scope }) => scope === 'ALL')) return false;
    this.postponed.set(client, args.clone());
    client.suspend(this);
    return true;
  }

  runPostponed(): void {
    const { postponed } = this;
    this.hasEnded = false;
    this.postponed = new Map();
    for (const [client, args] of postponed) {
      if (!client.closing) client.resume(() => this.engine.dispatcher.execute(client, args));
    }
  }

  release(client: Client): void {
    this.postponed.delete(client);
  }
}

import type { ExpiryMode } from '../keyspace/expiry-mode';
import type { Args } from '../protocol/args';
import type { Client } from './client';
import type { Demands } from './command';

/** A reason for commands to wait. */
export interface Pause {
  readonly scope: 'WRITE' | 'ALL';
}

/** Keeps the data still, for CLIENT PAUSE and MIGRATE. Commands that meet a pause are run when it is over. */
export class Pauses {
  private readonly pauses = new Set<Pause>();
  private postponed = new Map<Client, Args>();

  constructor(
    private readonly expiry: ExpiryMode,
    private readonly execute: (client: Client, args: Args) => void,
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
    this.expiry.holds++;
    return pause;
  }

  /** Follow with `runPostponed`, once no command is running. */
  end(pause: Pause): void {
    if (this.pauses.delete(pause)) this.expiry.holds--;
  }

  /** Suspends the client and returns true, if its command has to wait. */
  postpones(client: Client, { write, may_replicate }: Demands, args: Args): boolean {
    if (!write && !may_replicate && ![...this.pauses].some(({ scope }) => scope === 'ALL')) return false;
    this.postponed.set(client, args.clone());
    client.suspended = true;
    return true;
  }

  runPostponed(): void {
    const { postponed } = this;
    this.postponed = new Map();
    for (const [client, args] of postponed) {
      if (client.closing) continue;
      client.suspended = false;
      this.execute(client, args);
      if (!client.suspended) client.resume();
    }
  }

  release(client: Client): void {
    this.postponed.delete(client);
  }
}

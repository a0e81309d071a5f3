/*
 * The one way in for requests, whatever brings them. A front end makes a client, calls `begin`, submits requests for
 * as long as the client is neither suspended nor closing, and then has its replies delivered. If the client was
 * suspended, its link is woken once the answer is there.
 */
import type { Client } from '../engine/client';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import type { Args } from '../protocol/args';

type Parts = Pick<Engine, 'clients' | 'clock' | 'commands' | 'dispatcher' | 'stopwatch' | 'work'>;

/** A front end's side of one client whose replies are ready. */
export interface Outlet {
  readonly client: Client;
  sendReplies(): void;
  /** The replies acknowledge a write that the append-only file lacks, and so must not be sent. */
  withholdReplies(): void;
}

/** An outlet that leaves work for the end of a turn of the event loop. */
export interface TurnTaker extends Outlet {
  /** Runs requests that had to wait. */
  catchUp(): void;
  /** The same, however long it takes. */
  catchUpFully(): void;
}

/** How long one client may run before the others get a turn. */
export const TURN_MS = 5;

/** Sees each request first, and returns true if it has dealt with it. */
type Interceptor = (client: Client, command: Command | undefined, args: Args) => boolean;

export class RequestDriver {
  intercept: Interceptor | undefined = undefined;
  /** Called before each run of requests. */
  prepare: (() => void) | undefined = undefined;

  /** `logWrites` writes the append-only file, and returns false if writes must not be acknowledged. */
  constructor(
    private readonly parts: Parts,
    private readonly logWrites: () => boolean,
  ) {}

  /** Reads the time, before a run of requests. From there each command's end moves the clock on. */
  begin(client: Client): void {
    this.prepare?.();
    this.parts.stopwatch.tick();
    client.activeAt = this.parts.clock.now;
    client.heardAt = this.parts.stopwatch.lastReading;
  }

  submit(client: Client, args: Args): void {
    const { commands, dispatcher } = this.parts;
    if (!this.intercept?.(client, commands.resolve(args), args)) dispatcher.execute(client, args);
  }

  /** Writes the append-only file, once for all of these clients, and only then lets their replies leave. */
  deliver(outlets: Iterable<Outlet>): void {
    const areLogged = this.logWrites();
    for (const outlet of outlets) {
      const isInDoubt = outlet.client.hasUnloggedWrites && !areLogged;
      outlet.client.hasUnloggedWrites = isInDoubt;
      if (isInDoubt) outlet.withholdReplies();
      else outlet.sendReplies();
    }
  }

  /** For a client that has gone. Those who waited for its leases are served, so don't call it within a command. */
  end(client: Client): void {
    const { clients, stopwatch, work } = this.parts;
    clients.disconnect(client);
    stopwatch.tick();
    work.finish();
  }
}

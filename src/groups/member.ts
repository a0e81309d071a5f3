import { createOwnedServer, type EmbeddedServer } from '../embed/embedded-server';
import type { ServerOptions } from '../embed/options';
import type { Replication } from '../replication/replication';
import type { Server, ServerParts } from '../server/server';
import type { SharedClock } from './shared-clock';

/** Keeps a replica from taking anything from its primary. */
export interface Hold {
  /** Lets it catch up. A promotion or a reset does this too. */
  release(): void;
}

/** What sets a member's server apart. `prepare` is called again for the new server that each restart makes. */
export type MemberParts = Pick<ServerParts, 'commands' | 'modules' | 'prepare'>;

/** One server of a group, seen from inside. It outlives a restart, and so does its place in replication. */
export class Member {
  /** The member that the group has told it to follow. */
  primary: Member | undefined = undefined;
  /** Whether clients can reach it. */
  isUp = false;
  isClosed = false;
  private current: Server | undefined = undefined;
  private embedded: EmbeddedServer | undefined = undefined;
  private readonly holds = new Set<Hold>();

  /** `changed` is called when it has gone down or come up again. */
  constructor(
    private readonly clock: SharedClock,
    private readonly changed: (member: Member) => void,
  ) {}

  /** What a test is given. */
  get face(): EmbeddedServer {
    if (this.embedded === undefined) throw new Error("the server hasn't started");
    return this.embedded;
  }

  /** Don't keep it, since a restart makes another. */
  get server(): Server {
    if (this.current === undefined) throw new Error("the server hasn't started");
    return this.current;
  }

  /** Where it listens, or last did. */
  get host(): string {
    return (this.embedded ?? this.server.listeners).host;
  }

  get port(): number {
    return (this.embedded ?? this.server.listeners).port;
  }

  get hasStarted(): boolean {
    return this.embedded !== undefined;
  }

  get replication(): Replication {
    return this.server.services.replication;
  }

  /** How much of its shard's stream it has written or run. */
  get offset(): number {
    return this.replication.primary.offset;
  }

  get isHeldBack(): boolean {
    return this.holds.size > 0;
  }

  async start(options: ServerOptions, parts: MemberParts = {}): Promise<void> {
    const { clock } = this;
    const prepare = (server: Server): void => {
      this.current = server;
      server.services.replication.isHeldBack = this.isHeldBack;
      parts.prepare?.(server);
    };
    this.embedded = await createOwnedServer(options, {
      clock: clock.face,
      parts: () => ({ ...parts, prepare, clock: clock.copy() }),
      afterClockMoves: (listener) => clock.afterMoves(listener),
      resetClock: () => clock.reset(),
      wentDown: () => this.setUp(false),
      cameUp: () => this.setUp(true),
      closed: () => {
        this.isClosed = true;
      },
    });
    this.isUp = true;
  }

  /** Makes it a replica. If it is down, it connects when it comes up. */
  follow(primary: Member): void {
    this.primary = primary;
    if (this.server.isClosing) return;
    this.replication.follow(primary.host, primary.port);
    if (this.isUp) this.replication.linkToPrimary?.connectNow();
    else this.replication.linkToPrimary?.stop();
  }

  /**
   * Call before a first `follow`, for servers that started with no data. While neither has been written to they are in
   * the same state, so the replica needs no snapshot, which is the greater part of what a group costs to start.
   */
  shareHistoryOf(primary: Member): void {
    if ([this, primary].some(({ server }) => server.engine.keyspace.store.feed.changes > 0)) return;
    this.replication.primary.adoptHistory(primary.replication.primary.beginStream(), 0);
  }

  /** Makes it a primary, with whatever data it has. */
  promote(): void {
    this.primary = undefined;
    this.replication.detach();
    this.releaseHolds();
  }

  holdBack(): Hold {
    const hold = {
      release: (): void => {
        this.holds.delete(hold);
        this.replication.isHeldBack = this.isHeldBack;
      },
    };
    this.holds.add(hold);
    this.replication.isHeldBack = true;
    return hold;
  }

  releaseHolds(): void {
    for (const hold of this.holds) hold.release();
  }

  /** Whether it is linked to its primary, and has run that one's stream this far. */
  hasReached(offset: number): boolean {
    const link = this.replication.linkToPrimary;
    if (link?.state !== 'connected' || link.position === undefined) return false;
    return link.position.id === this.primary?.replication.primary.id && link.position.offset >= offset;
  }

  /** Runs the requests that a change from outside has freed. Call only between commands. */
  finishWork(): void {
    if (this.server.isClosing) return;
    this.server.engine.stopwatch.tick();
    this.server.engine.work.finish();
  }

  private setUp(isUp: boolean): void {
    if (isUp === this.isUp) return;
    this.isUp = isUp;
    // A stop closes only the connections that others made.
    if (!isUp) this.replication.linkToPrimary?.stop();
    else if (this.primary !== undefined) this.follow(this.primary);
    this.changed(this);
  }
}

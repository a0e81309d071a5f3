import type { ServerClock } from '../../embed/clock';
import type { EmbeddedServer } from '../../embed/embedded-server';
import type { ResetOptions } from '../../embed/reset';
import { decodeUtf8 } from '../../support/bytes';
import type { Group } from '../group';
import type { Hold } from '../member';
import type { Watch } from './watch';

/** The public face of a primary, its replicas and the sentinels that watch them. */
export class EmbeddedSentinelGroup {
  /** The name that clients ask the sentinels for. */
  readonly name: string;
  /** The time of all its servers. */
  readonly clock: ServerClock;
  readonly #group: Group;
  readonly #watch: Watch;

  /** @internal */
  constructor(group: Group, watch: Watch) {
    this.name = decodeUtf8(watch.name);
    this.clock = group.clock.face;
    this.#group = group;
    this.#watch = watch;
  }

  get sentinels(): EmbeddedServer[] {
    return this.#watch.sentinels.map(({ face }) => face);
  }

  /** The server that the sentinels name now, even if it is stopped. */
  get primary(): EmbeddedServer {
    return this.#watch.primary.face;
  }

  get replicas(): EmbeddedServer[] {
    return this.#watch.replicas.map(({ face }) => face);
  }

  /** Promotes the best replica. If the primary is up, no write that it acknowledged is lost. */
  async failover(): Promise<void> {
    if (this.#group.isClosed) throw new Error('the servers are closed');
    const { sentinels, successor, isFailingOver } = this.#watch;
    const leader = sentinels.find(({ isUp }) => isUp);
    if (isFailingOver) throw new Error('a failover is already under way');
    if (leader === undefined) throw new Error("can't fail over: every sentinel is down");
    if (successor === undefined) throw new Error("can't fail over: no replica can take over");
    await this.#watch.failOver(leader, successor);
    await this.#group.caughtUp();
  }

  /** Keeps a replica from taking its primary's writes, until `release`. */
  holdBack(replica: EmbeddedServer): Hold {
    return this.#group.holdBack(replica);
  }

  /** Resolves once every replica has the writes made so far, apart from those that are held back or cut off. */
  caughtUp(): Promise<void> {
    return this.#group.caughtUp();
  }

  /** Starts the servers that are stopped, releases those that are held back, and resets each. Roles stay as they are. */
  reset(options?: ResetOptions): Promise<void> {
    return this.#group.reset(options);
  }

  close(): Promise<void> {
    return this.#group.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

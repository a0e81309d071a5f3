import type { Keyspace } from '../keyspace/keyspace';
import type { Reply } from '../protocol/reply';
import type { Clock } from '../support/clock';
import type { Access } from './acl/access';
import { Client, type Link } from './client';
import type { Diagnostics } from './diagnostics/diagnostics';
import type { Leases } from './leases';
import type { PubSub } from './pubsub';
import type { Stats } from './stats';
import type { Stopwatch } from './stopwatch';
import type { Tracking } from './tracking';
import type { Watches } from './watches';

interface Parts {
  readonly access: Access;
  readonly clock: Clock;
  readonly diagnostics: Diagnostics;
  readonly keyspace: Keyspace;
  readonly leases: Leases;
  readonly pubSub: PubSub;
  readonly stats: Stats;
  readonly stopwatch: Stopwatch;
  readonly tracking: Tracking;
  readonly watches: Watches;
}

/** Makes what a client's handlers are given. */
export type ContextFactory = (client: Client) => unknown;

/** Makes clients, lists those that are connected, and clears up after them. */
export class ClientRegistry {
  /**
   * A Map's outgrown tables keep what they held until a full collection. With a client for each HTTP request, that
   * would move most requests' objects to the old generation. So it holds slots, which are emptied as clients leave.
   */
  private readonly listed = new Map<number, { client: Client | undefined }>();
  private lastId = 0;

  constructor(
    private readonly parts: Parts,
    private readonly createContext: ContextFactory,
  ) {}

  get size(): number {
    return this.listed.size;
  }

  get(id: number): Client | undefined {
    return this.listed.get(id)?.client;
  }

  has(id: number): boolean {
    return this.listed.has(id);
  }

  *values(): IterableIterator<Client> {
    for (const { client } of this.listed.values()) if (client !== undefined) yield client;
  }

  /** A client of the server's own: it has every right, and CLIENT LIST doesn't show it. */
  create<Output extends Reply>(link: Link, reply: Output): Client<Output> {
    const { keyspace, clock } = this.parts;
    const client = new Client(++this.lastId, link, reply, keyspace.databases[0], clock.now);
    client.authenticated = true;
    client.context = this.createContext(client);
    return client;
  }

  /** Lets other clients see one that `create` made. */
  list(client: Client): void {
    this.listed.set(client.id, { client });
  }

  /** A client from outside, which starts as the default user. */
  connect<Output extends Reply>(link: Link, reply: Output): Client<Output> {
    const { access, stats, stopwatch } = this.parts;
    stopwatch.tick();
    const client = this.create(link, reply);
    access.logOut(client);
    this.list(client);
    stats.connections++;
    return client;
  }

  disconnect(client: Client): void {
    client.closing = true;
    this.reset(client);
    const slot = this.listed.get(client.id);
    if (slot !== undefined) slot.client = undefined;
    this.listed.delete(client.id);
  }

  /** Ends everything the client has going on. */
  reset(client: Client): void {
    const { diagnostics, leases, pubSub, tracking } = this.parts;
    client.replies = 'on';
    this.endTransaction(client);
    client.abandonRequest();
    leases.release(client);
    pubSub.release(client);
    tracking.release(client);
    diagnostics.monitors.release(client);
  }

  endTransaction(client: Client): void {
    client.transaction = undefined;
    this.parts.watches.release(client);
  }
}

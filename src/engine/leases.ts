import type { Author, ChangeFeed, ChangeListener } from '../keyspace/change-feed';
import { type FeedEvent, isSilent } from '../keyspace/key-events';
import { Args } from '../protocol/args';
import type { Alarm, Alarms } from '../support/alarms';
import { Bytes } from '../support/bytes';
import type { Clock } from '../support/clock';
import type { Blocking } from './blocking';
import type { Client } from './client';
import type { Command } from './command';
import type { CommandTable } from './command-table';
import { KeyInterests } from './key-interests';

interface Lease {
  readonly db: number;
  readonly key: string;
  readonly token: string;
  readonly holder: Client;
  /** It outlives its holder's connection. */
  readonly isDetached: boolean;
  readonly alarm: Alarm;
}

interface LeaseHost {
  readonly runId: string;
  readonly clock: Clock;
  readonly alarms: Alarms;
  readonly blocking: Blocking;
}

/** The request that the holder of a key's lease must have the right to make. */
export function fillRequest(commands: CommandTable, key: Bytes): [Command, Args] {
  const args = new Args([Bytes.of('cache.fill'), key, Bytes.of('token'), Bytes.of('value')]);
  const command = commands.resolveDeclared(args);
  if (command === undefined) throw new Error('CACHE.FILL is not declared');
  return [command, args];
}

/**
 * Who is loading which key, for CACHE.FETCH. The others wait as blocked clients do, and fetch again whenever the key
 * changes or its lease ends: the first to find neither a value nor a lease is the next loader.
 */
export class Leases implements ChangeListener {
  private readonly byKey = new KeyInterests<Lease>();
  private readonly byHolder = new Map<Client, Set<Lease>>();
  private granted = 0;

  constructor(
    private readonly engine: LeaseHost,
    private readonly feed: ChangeFeed,
  ) {}

  has(db: number, key: Bytes): boolean {
    return this.find(db, key) !== undefined;
  }

  /** For a key that has no lease. Returns the token. */
  grant(db: number, key: Bytes, holder: Client, milliseconds: number, isDetached: boolean): string {
    const { runId, clock, alarms } = this.engine;
    const token = `${runId.slice(0, 12)}-${++this.granted}`;
    const alarm = alarms.set(clock.precise + milliseconds, () => this.end(lease));
    const lease: Lease = { db, key: key.toString(), token, holder, isDetached, alarm };
    this.byKey.add(db, lease.key, lease);
    this.byHolder.set(holder, (this.byHolder.get(holder) ?? new Set<Lease>()).add(lease));
    this.feed.subscribe(this);
    return token;
  }

  /** Ends the key's lease if this is its token, and says whether it was. */
  redeem(db: number, key: Bytes, token: string): boolean {
    const lease = this.find(db, key);
    if (lease?.token === token) this.end(lease);
    return lease?.token === token;
  }

  /** Ends the leases that depend on a client's connection. */
  release(holder: Client): void {
    for (const lease of this.byHolder.get(holder) ?? []) if (!lease.isDetached) this.end(lease);
  }

  /** Ends a client's leases, except on the keys that it `keeps`. */
  revoke(holder: Client, keeps: (key: Bytes) => boolean): void {
    for (const lease of this.byHolder.get(holder) ?? []) if (!keeps(Bytes.of(lease.key))) this.end(lease);
  }

  changed(db: number, key: Bytes, event: FeedEvent, author: Author): void {
    // Expiry and eviction don't make the value being loaded out of date, so the lease stands.
    if (author === 'command' && !isSilent(event)) this.invalidated(db, key);
  }

  invalidated(db: number, key: Bytes): void {
    const lease = this.find(db, key);
    if (lease !== undefined) this.end(lease);
  }

  willReplace(dbs: readonly number[]): void {
    for (const db of dbs) for (const [, [lease]] of this.byKey.keysIn(db)) this.end(lease);
  }

  private find(db: number, key: Bytes): Lease | undefined {
    const [lease] = this.byKey.get(db, key) ?? [];
    return lease;
  }

  private end(lease: Lease): void {
    const held = this.byHolder.get(lease.holder);
    if (held?.delete(lease) && held.size === 0) this.byHolder.delete(lease.holder);
    this.byKey.delete(lease.db, lease.key, lease);
    if (this.byKey.size === 0) this.feed.unsubscribe(this);
    this.engine.alarms.cancel(lease.alarm);
    this.engine.blocking.signal(lease.db, lease.key);
  }
}

import type { ChangeListener } from '../keyspace/change-feed';
import { concernsGroups, type FeedEvent, isSilent } from '../keyspace/key-events';
import type { Keyspace } from '../keyspace/keyspace';
import { Bytes } from '../support/bytes';
import type { Client } from './client';
import { KeyInterests } from './key-interests';

interface Watcher {
  readonly keys: { readonly db: number; readonly key: string }[];
  disturbed: boolean;
}

/** WATCH: notices when a key changes under a client that is preparing a transaction. */
export class Watches implements ChangeListener {
  private readonly watchers = new Map<Client, Watcher>();
  private readonly interests = new KeyInterests<Watcher>();

  constructor(private readonly keyspace: Keyspace) {}

  get clientCount(): number {
    return this.watchers.size;
  }

  get keyCount(): number {
    return this.interests.size;
  }

  /** The client's watches as they stand. */
  of(client: Client): Readonly<Watcher> | undefined {
    return this.watchers.get(client);
  }

  watch(client: Client, key: Bytes): void {
    // A key that is already overdue goes now, so that its removal doesn't count as a change.
    client.db.peek(key);
    const watcher = this.watchers.get(client) ?? { keys: [], disturbed: false };
    const watched = { db: client.db.number, key: key.toString() };
    if (this.interests.add(watched.db, watched.key, watcher)) watcher.keys.push(watched);
    this.watchers.set(client, watcher);
    this.keyspace.store.feed.subscribe(this);
  }

  /** Whether everything the client watches is as it was. */
  hold(client: Client): boolean {
    const watcher = this.watchers.get(client);
    if (watcher === undefined) return true;
    // A lookup expires a key that has fallen due since WATCH, which counts as a change.
    for (const { db, key } of watcher.keys) this.keyspace.databases[db].peek(Bytes.of(key));
    return !watcher.disturbed;
  }

  release(client: Client): void {
    const watcher = this.watchers.get(client);
    if (watcher === undefined) return;
    for (const { db, key } of watcher.keys) this.interests.delete(db, key, watcher);
    this.watchers.delete(client);
    if (this.watchers.size === 0) this.keyspace.store.feed.unsubscribe(this);
  }

  created(db: number, key: Bytes): void {
    this.disturb(db, key);
  }

  changed(db: number, key: Bytes, event: FeedEvent): void {
    if (!isSilent(event) && !concernsGroups(event)) this.disturb(db, key);
  }

  willReplace(dbs: readonly number[], how: 'flush' | 'swap'): void {
    for (const db of dbs) {
      const involved = (how === 'swap' ? dbs : [db]).map((number) => this.keyspace.databases[number]);
      for (const [key, watchers] of this.interests.keysIn(db)) {
        if (involved.every((database) => database.peek(Bytes.of(key)) === undefined)) continue;
        for (const watcher of watchers) watcher.disturbed = true;
      }
    }
  }

  private disturb(db: number, key: Bytes): void {
    for (const watcher of this.interests.get(db, key) ?? []) watcher.disturbed = true;
  }
}

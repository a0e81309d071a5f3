/*
 * Client-side caching: tells clients when keys that they may have cached change.
 *
 * By default the server remembers which clients have read each key, and forgets the key once it has told them. In
 * broadcast mode it remembers nothing, and tells of every change under a prefix. Either way a key is just a name: as
 * in Redis, databases aren't told apart.
 */

import type { Config } from '../config/config';
import type { Author, ChangeFeed, ChangeListener } from '../keyspace/change-feed';
import { concernsGroups, type FeedEvent, isSilent } from '../keyspace/key-events';
import type { Args } from '../protocol/args';
import type { Bytes } from '../support/bytes';
import type { Client, Tracker } from './client';
import type { Command } from './command';

/** Well within what a Map can hold. */
const MOST_KEYS = 2 ** 23;

interface TrackingHost {
  readonly config: Config;
  readonly clients: { get(id: number): Client | undefined };
  readonly dispatcher: { readonly running: Client | undefined };
}

interface Broadcast {
  readonly clients: Set<Client>;
  /** The keys that have changed, each with who changed it last. */
  readonly changes: Map<string, Client | undefined>;
}

export class Tracking implements ChangeListener {
  readonly clients = new Set<Client>();
  /** By id, so that a client that leaves needn't be searched for. */
  readonly readersByKey = new Map<string, Set<number>>();
  readonly broadcasts = new Map<string, Broadcast>();
  readerCount = 0;
  private readonly due = new Set<Broadcast>();

  constructor(
    private readonly engine: TrackingHost,
    private readonly feed: ChangeFeed,
  ) {}

  get isInUse(): boolean {
    return this.clients.size > 0;
  }

  enable(client: Client, tracker: Tracker): void {
    client.tracker = tracker;
    this.clients.add(client);
    for (const prefix of tracker.prefixes) {
      const broadcast = this.broadcasts.get(prefix) ?? { clients: new Set(), changes: new Map() };
      this.broadcasts.set(prefix, broadcast);
      broadcast.clients.add(client);
    }
    this.feed.subscribe(this);
  }

  release(client: Client): void {
    if (!this.clients.delete(client)) return;
    for (const prefix of client.tracker?.prefixes ?? []) {
      const clients = this.broadcasts.get(prefix)?.clients;
      if (clients?.delete(client) && clients.size === 0) this.broadcasts.delete(prefix);
    }
    client.tracker = undefined;
    if (this.clients.size > 0) return;
    this.forgetKeys();
    this.due.clear();
    this.feed.unsubscribe(this);
  }

  /** Call after each command of a tracking client, and each of its scripts'. */
  ran(client: Client, tracker: Tracker, command: Command, args: Args): void {
    const { mode, isFlipped } = tracker;
    const remembers = mode !== 'BCAST' && (mode === 'OPTIN') === isFlipped;
    // A script's keys are those that its commands read.
    if (remembers && command.flags.readonly && command.group !== 'scripting') {
      for (const { index } of command.findKeys(args) ?? []) this.remember(args.words[index].toString(), client);
    }
    // CLIENT CACHING covers the next command, script or transaction.
    const isOver = client.lastCommand === command && client.transaction === undefined && !client.suspended;
    if (isOver && command.name !== 'client|caching') tracker.isFlipped = false;
  }

  /** Covers a key made by XGROUP CREATE, whose own event `changed` ignores. */
  created(db: number, name: Bytes): void {
    this.changed(db, name, 'set', 'command');
  }

  changed(_db: number, name: Bytes, event: FeedEvent, author: Author): void {
    if (isSilent(event) || concernsGroups(event)) return;
    const key = name.toString();
    const { running } = this.engine.dispatcher;
    const writer = author === 'server' ? undefined : (running?.caller ?? running);
    for (const [prefix, broadcast] of this.broadcasts) {
      if (!key.startsWith(prefix)) continue;
      broadcast.changes.set(key, writer);
      this.due.add(broadcast);
    }
    this.invalidate(key, writer);
  }

  willReplace(_dbs: readonly number[], how: 'flush' | 'swap'): void {
    if (how === 'swap') return;
    for (const client of this.clients) this.send(client, undefined);
    this.forgetKeys();
  }

  /** Between commands: sends the broadcasts, and keeps the table within its limit. */
  sendInvalidations(): void {
    for (const { clients, changes } of this.due) {
      for (const client of clients) {
        const keys = [...changes.keys()].filter(
          (key) => !client.tracker?.skipsOwnChanges || changes.get(key) !== client,
        );
        if (keys.length > 0) this.send(client, keys);
      }
      changes.clear();
    }
    this.due.clear();
    const limit = Math.min(this.engine.config.get('tracking-table-max-keys') || MOST_KEYS, MOST_KEYS);
    if (this.readersByKey.size <= limit) return;
    // Finding a Map's oldest key passes over those deleted before it, so they go in batches.
    const target = limit - Math.floor(limit / 1000);
    for (const key of this.readersByKey.keys()) {
      if (this.readersByKey.size <= target) break;
      this.invalidate(key, undefined);
    }
  }

  private remember(key: string, { id }: Client): void {
    const readers = this.readersByKey.get(key) ?? new Set<number>();
    if (!readers.has(id)) this.readerCount++;
    this.readersByKey.set(key, readers.add(id));
  }

  private invalidate(key: string, author: Client | undefined): void {
    const readers = this.readersByKey.get(key);
    if (readers === undefined) return;
    this.readersByKey.delete(key);
    this.readerCount -= readers.size;
    for (const id of readers) {
      const client = this.engine.clients.get(id);
      if (client?.tracker === undefined || client.tracker.mode === 'BCAST') continue;
      if (client !== author || !client.tracker.skipsOwnChanges) this.send(client, [key]);
    }
  }

  /** No keys means all of them. */
  private send(client: Client, keys: readonly string[] | undefined): void {
    const { tracker } = client;
    if (tracker === undefined) return;
    const target = tracker.redirect === 0 ? client : this.engine.clients.get(tracker.redirect);
    if (target === undefined) {
      tracker.isRedirectBroken = true;
      if (client.reply.protocol === 3) pushWords(client, ['tracking-redir-broken'], tracker.redirect);
    } else if (target.reply.protocol === 3) {
      pushWords(target, ['invalidate'], keys ?? null);
    } else if (tracker.redirect !== 0 && target.subscriptions > 0) {
      pushWords(target, ['message', '__redis__:invalidate'], keys ?? null);
    }
  }

  private forgetKeys(): void {
    this.readersByKey.clear();
    this.readerCount = 0;
  }
}

function pushWords(client: Client, words: readonly string[], last: readonly string[] | number | null): void {
  client.push((reply) => {
    reply.push(words.length + 1);
    for (const word of words) reply.bulk(word);
    reply.value(last);
  });
}

/*
 * Clients that are waiting for something, and the commands behind them that wait too.
 *
 * A client waits for keys by leaving its command here. Changes only mark those keys as ready; once the command,
 * transaction or script that made them has ended, each waiter's command is simply run again, in order of arrival. It
 * either answers or blocks again and keeps its place. So a blocking command has one handler, not one per outcome.
 */

import type { ChangeListener } from '../keyspace/change-feed';
import { concernsGroups, type FeedEvent, isSilent } from '../keyspace/key-events';
import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import type { Alarm, Alarms } from '../support/alarms';
import { Bytes } from '../support/bytes';
import type { Clock } from '../support/clock';
import type { Client, Suspender } from './client';
import type { Command } from './command';
import { KeyInterests } from './key-interests';
import type { Stats } from './stats';

export interface Wait {
  /** In milliseconds; 0 waits for ever. */
  readonly timeout: number;
  /** Writes the reply for a wait that came to nothing. By default, a null array. */
  timedOut?(): void;
  /** CLIENT UNBLOCK leaves it alone. */
  readonly isUninterruptible?: boolean;
  /** Called when the wait is over, however it ended. */
  ended?(): void;
}

export interface KeyWait extends Wait {
  readonly keys: readonly Bytes[];
  /** The command runs again when one of the keys changes and holds this type. */
  readonly type: string;
  /** It also runs again when a key is deleted or takes another type. */
  readonly wakesOnLoss?: boolean;
  /** What to run on waking, if not the same request: XREAD's `$`, for one, has to be replaced by an id. */
  readonly retry?: Args;
  /** It also runs again at this time, if that is finite. Each time that it blocks, it says when. */
  readonly retryAt?: number;
}

interface Waiter {
  readonly client: Client;
  readonly command: Command;
  readonly wait: Wait;
  readonly alarm: Alarm | undefined;
  readonly on: KeysAwaited | undefined;
  reminder: Alarm | undefined;
}

interface KeysAwaited {
  readonly db: number;
  readonly keys: readonly string[];
  readonly type: string;
  readonly wakesOnLoss: boolean;
  readonly retry: Args;
}

interface BlockingHost {
  readonly keyspace: Keyspace;
  readonly clock: Clock;
  readonly alarms: Alarms;
  readonly stats: Stats;
  readonly dispatcher: {
    runAgain(client: Client, command: Command, args: Args): void;
    replyWithError(client: Client, message: string): void;
  };
}

export class Blocking implements ChangeListener, Suspender {
  private readonly waiters = new Map<Client, Waiter>();
  private readonly interests = new KeyInterests<Waiter>();
  /** Keys that changed while awaited, in order and each once. */
  private readonly ready = new Map<ReadonlySet<Waiter>, { readonly db: number; readonly key: string }>();
  private waitersWakingOnLoss = 0;

  constructor(private readonly engine: BlockingHost) {}

  get clientCount(): number {
    return this.waiters.size;
  }

  get keyCount(): number {
    return this.interests.size;
  }

  get hasReadyKeys(): boolean {
    return this.ready.size > 0;
  }

  get timedClientCount(): number {
    return [...this.waiters.values()].filter(({ alarm }) => alarm !== undefined).length;
  }

  /** How many keys have a waiter that their deletion would wake. */
  get keyCountWakingOnLoss(): number {
    const awaited = [...this.waiters.values()].flatMap(({ on }) => (on?.wakesOnLoss ? [on] : []));
    return new Set(awaited.flatMap(({ db, keys }) => keys.map((key) => `${db} ${key}`))).size;
  }

  has(client: Client): boolean {
    return this.waiters.has(client);
  }

  /** Suspends the client that is running `command`, until its keys are ready or someone calls `finish`. */
  block(client: Client, command: Command, wait: Wait | KeyWait): void {
    client.suspend(this);
    const waiter = this.waiters.get(client) ?? this.enlist(client, command, wait);
    const { alarms } = this.engine;
    const { on } = waiter;
    alarms.cancel(waiter.reminder);
    if (on === undefined || !('retryAt' in wait) || !Number.isFinite(wait.retryAt)) return;
    waiter.reminder = alarms.set(wait.retryAt as number, () => {
      for (const key of on.keys) this.signal(on.db, key);
    });
  }

  /** Ends a wait as if it had timed out, or with an error. False if the client wasn't waiting. */
  interrupt(client: Client, error?: string): boolean {
    const waiter = this.waiters.get(client);
    if (waiter === undefined || waiter.wait.isUninterruptible) return false;
    this.finish(client, () => {
      if (error !== undefined) {
        this.engine.stats.of(waiter.command).failed++;
        this.engine.dispatcher.replyWithError(client, error);
      } else if (waiter.wait.timedOut) {
        waiter.wait.timedOut();
      } else {
        client.reply.nullArray();
      }
    });
    return true;
  }

  /** Times out every wait that may be interrupted, and says whether there was one. */
  interruptAll(): boolean {
    return [...this.waiters.keys()].filter((client) => this.interrupt(client)).length > 0;
  }

  /** Ends the waits for keys that `errorFor` has an error for. It is shown the first key of each. */
  interruptKeyWaits(errorFor: (client: Client, command: Command, key: Bytes) => string | undefined): void {
    for (const { client, command, on } of [...this.waiters.values()]) {
      const error = on && errorFor(client, command, Bytes.of(on.keys[0]));
      if (error !== undefined) this.interrupt(client, error);
    }
  }

  /** Ends a wait with the reply that `answer` writes. */
  finish(client: Client, answer: () => void): void {
    const waiter = this.waiters.get(client);
    if (waiter === undefined) return;
    client.answer(answer);
    this.engine.stats.countCall(waiter.command);
    this.release(client);
  }

  /** Forgets a client's wait, and tells it nothing. */
  release(client: Client): void {
    const waiter = this.waiters.get(client);
    if (waiter === undefined) return;
    this.waiters.delete(client);
    this.engine.alarms.cancel(waiter.alarm);
    this.engine.alarms.cancel(waiter.reminder);
    const { on } = waiter;
    if (on !== undefined) {
      if (on.wakesOnLoss) this.waitersWakingOnLoss--;
      for (const key of on.keys) this.interests.delete(on.db, key, waiter);
      if (this.interests.size === 0) this.engine.keyspace.store.feed.unsubscribe(this);
    }
    waiter.wait.ended?.();
  }

  /** Serving a waiter can make more keys ready; those are served in the same call. */
  serveReadyKeys(): void {
    for (const [waiters, { db, key }] of this.ready) {
      this.ready.delete(waiters);
      const database = this.engine.keyspace.databases[db];
      const name = Bytes.of(key);
      for (const waiter of waiters) {
        const type = database.peek(name)?.type.name;
        // Looking may have expired the key.
        this.engine.keyspace.store.feed.commit();
        // Once the key is gone the remaining waiters can't be served, and there may be thousands.
        if (type === undefined && this.waitersWakingOnLoss === 0) break;
        if (waiter.on !== undefined && (waiter.on.type === type || waiter.on.wakesOnLoss))
          this.retry(waiter, waiter.on);
      }
    }
  }

  changed(db: number, key: Bytes, event: FeedEvent): void {
    if (isSilent(event)) return;
    // Of the changes to a stream's groups, Redis wakes readers only for the loss of one.
    if (concernsGroups(event) && event !== 'xgroup-destroy') return;
    this.signal(db, key);
  }

  /** Has those who wait for a key try again. */
  signal(db: number, key: Bytes | string): void {
    const waiters = this.interests.get(db, key);
    if (waiters !== undefined) this.ready.set(waiters, { db, key: key.toString() });
  }

  willReplace(dbs: readonly number[]): void {
    for (const db of dbs) {
      for (const [key, waiters] of this.interests.keysIn(db)) this.ready.set(waiters, { db, key });
    }
  }

  private enlist(client: Client, command: Command, wait: Wait | KeyWait): Waiter {
    const { alarms, clock, keyspace } = this.engine;
    const alarm = wait.timeout > 0 ? alarms.set(clock.precise + wait.timeout, () => this.interrupt(client)) : undefined;
    const on = 'keys' in wait ? keysAwaited(client, wait) : undefined;
    const waiter = { client, command, wait, alarm, on, reminder: undefined };
    this.waiters.set(client, waiter);
    if (on === undefined) return waiter;
    if (on.wakesOnLoss) this.waitersWakingOnLoss++;
    for (const key of on.keys) this.interests.add(on.db, key, waiter);
    keyspace.store.feed.subscribe(this);
    return waiter;
  }

  private retry({ client, command }: Waiter, { retry }: KeysAwaited): void {
    client.answer(() => this.engine.dispatcher.runAgain(client, command, retry));
    this.engine.keyspace.store.feed.commit();
    if (!client.suspended) this.release(client);
  }
}

function keysAwaited({ db, args }: Client, { keys, type, wakesOnLoss = false, retry }: KeyWait): KeysAwaited {
  return { db: db.number, keys: keys.map(String), type, wakesOnLoss, retry: retry ?? args.clone() };
}

import type { Client } from '../engine/client';
import type { ChangeListener, Removal } from '../keyspace/change-feed';
import type { Store } from '../keyspace/store';
import type { Args } from '../protocol/args';
import type { EntryId } from '../storage/column';
import { Bytes, decodeUtf8 } from '../support/bytes';
import { typeOf, type Value } from '../types/collection';
import type { PlainValue } from '../types/value-type';
import { warn } from './warnings';

/** What TYPE answers. A module's type has a name of nine characters, such as `ReJSON-RL`. */
type TypeName = 'string' | 'hash' | 'list' | 'set' | 'zset' | 'stream' | 'array' | (string & {});

export interface KeyRemovedEvent {
  readonly db: number;
  readonly key: string;
  readonly type: TypeName;
  /** What the key held when it went, with its text decoded as UTF-8. */
  readonly value: PlainValue;
  readonly keyBuffer: Buffer;
  /** For a string. */
  readonly valueBuffer: Buffer | undefined;
}

export interface CommandEvent {
  readonly db: number;
  /** In upper case. A subcommand is the first of `args`. */
  readonly name: string;
  readonly args: readonly string[];
  readonly clientId: number;
}

export interface ServerEvents {
  expired: KeyRemovedEvent;
  evicted: KeyRemovedEvent;
  deleted: KeyRemovedEvent;
  /** A client has sent a request, whether or not it will succeed. */
  command: CommandEvent;
}

export type Listener<Name extends keyof ServerEvents> = (event: ServerEvents[Name]) => unknown;

type Repeat = 'always' | 'once';
type Listeners<Name extends keyof ServerEvents> = Map<Listener<Name>, Repeat>;

/**
 * Things happen in the middle of commands, where a listener could do harm. So they are copied then, and delivered once
 * the command is over, which is still before its reply leaves.
 */
export class Events implements ChangeListener {
  private readonly listeners: { [Name in keyof ServerEvents]: Listeners<Name> } = {
    expired: new Map(),
    evicted: new Map(),
    deleted: new Map(),
    command: new Map(),
  };
  private pending: (() => void)[] = [];
  private isDelivering = false;

  constructor(private readonly store: () => Store) {}

  of<Name extends keyof ServerEvents>(name: Name): Listeners<Name> {
    if (!Object.hasOwn(this.listeners, name)) {
      throw new TypeError(`unknown event "${name}": the events are ${Object.keys(this.listeners).join(', ')}`);
    }
    return this.listeners[name];
  }

  add<Name extends keyof ServerEvents>(name: Name, listener: Listener<Name>, repeat: Repeat): void {
    if (typeof listener !== 'function') throw new TypeError('a listener must be a function');
    this.of(name).set(listener, repeat);
  }

  willRemove(db: number, id: EntryId, reason: Removal): void {
    const name = reason === 'del' ? 'deleted' : reason;
    if (this.listeners[name].size === 0) return;
    const store = this.store();
    const keyBuffer = store.keyOf(id).clone().buffer;
    const stored = readForEvent(store, id, name);
    if (stored === undefined) return;
    const type = typeOf(stored);
    const valueBuffer = stored instanceof Bytes ? stored.clone().buffer : undefined;
    // A collection's memory is about to be reused, so it can't wait for a listener to ask.
    const value = type.toPlain(stored);
    this.queue(name, () => ({
      db,
      key: keyBuffer.toString(),
      type: type.name,
      value,
      keyBuffer,
      valueBuffer,
    }));
  }

  received({ db, id }: Client, request: Args): void {
    if (this.listeners.command.size === 0) return;
    const [name, ...args] = request.toStrings().map(decodeUtf8);
    this.queue('command', () => ({ db: db.number, name: name.toUpperCase(), args, clientId: id }));
  }

  /** Call only between commands. What a listener causes is delivered after it returns. */
  deliver(): void {
    if (this.isDelivering) return;
    this.isDelivering = true;
    while (this.pending.length > 0) {
      const { pending } = this;
      this.pending = [];
      for (const deliverOne of pending) deliverOne();
    }
    this.isDelivering = false;
  }

  private queue<Name extends keyof ServerEvents>(name: Name, describe: () => ServerEvents[Name]): void {
    // A promise, because test runners fake `queueMicrotask` and `process.nextTick`.
    if (this.pending.length === 0) void Promise.resolve().then(() => this.deliver());
    this.pending.push(() => {
      const listeners = this.of(name);
      for (const [listener, repeat] of [...listeners]) {
        if (repeat === 'once') listeners.delete(listener);
        void callSafely(name, () => listener(describe()));
      }
    });
  }
}

/** A value that the disk has lost must not keep its key from going. */
function readForEvent(store: Store, id: EntryId, name: string): Value | undefined {
  try {
    return store.values.peek(id);
  } catch (error) {
    warn(`A '${name}' event was dropped`, error);
    return undefined;
  }
}

async function callSafely(name: string, listener: () => unknown): Promise<void> {
  try {
    await listener();
  } catch (error) {
    warn(`A listener for '${name}' failed`, error);
  }
}

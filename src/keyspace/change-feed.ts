import type { EntryId } from '../storage/column';
import type { Bytes } from '../support/bytes';
import { LongEffect, type Word } from './effects';
import type { KeyEvent } from './key-events';

/** Where an effect goes. A message, such as PUBLISH, is for replicas but has no place in a file; scripts may choose. */
export const Destinations = { FILE: 1, REPLICAS: 2, EVERYWHERE: 3 } as const;

/** A command that repeats a change exactly, whenever and wherever it is run. */
export interface Effect {
  readonly db: number;
  readonly words: readonly string[];
  /** Bits of `Destinations`. */
  readonly destinations: number;
  /** The lifetimes of the command's key, for files. Redis has no command that could say them. */
  readonly note?: string;
}

export type Removal = 'del' | 'expired' | 'evicted';

/**
 * Who made a change. Expiry and eviction are the server's, even when a command's lookup sets them off: they have
 * effects of their own, and never make that command look as if it had changed something.
 */
export type Author = 'command' | 'server';

/** Listeners are called in the middle of commands. They must not change the keyspace, or keep a `key` they are lent. */
export interface ChangeListener {
  /** An entry may be about to change or go; it still holds its old key, value and deadline. */
  willChange?(id: EntryId): void;
  /** A key is about to be removed on its own, rather than replaced, renamed or flushed. A `changed` follows. */
  willRemove?(db: number, id: EntryId, reason: Removal): void;
  /** A key now exists that didn't, as the entry `id`. A `changed` follows. */
  created?(db: number, key: Bytes, id: EntryId): void;
  changed?(db: number, key: Bytes, event: KeyEvent, author: Author): void;
  /** A read found no such key. */
  missed?(db: number, key: Bytes): void;
  /** A command deleted a key that wasn't there, which still says that its source has changed. */
  invalidated?(db: number, key: Bytes): void;
  /** These databases are about to be emptied, or to trade contents. No `changed` is sent for their keys. */
  willReplace?(dbs: readonly number[], how: 'flush' | 'swap'): void;
  /** The effects of one command, transaction or script, to be applied together or not at all. */
  committed?(effects: readonly Effect[]): void;
}

/** The one point that every change passes. Features subscribe only while in use, so an idle one costs nothing. */
export class ChangeFeed {
  /** How many changes commands have made, ever. */
  changes = 0;
  /** How many the server has made by itself: expiries and evictions. */
  housekeeping = 0;
  /** Where the effects of commands go. A script can narrow it; the server's own effects go everywhere. */
  destinations: number = Destinations.EVERYWHERE;
  wantsEffects = false;
  wantsEntries = false;
  private effects: Effect[] = [];
  /** Replaced rather than edited, so that a listener can leave while it is being called. */
  private listeners: readonly ChangeListener[] = [];

  get hasUncommittedEffects(): boolean {
    return this.effects.length > 0;
  }

  subscribe(listener: ChangeListener): void {
    if (!this.listeners.includes(listener)) this.setListeners([...this.listeners, listener]);
  }

  unsubscribe(listener: ChangeListener): void {
    this.setListeners(this.listeners.filter((other) => other !== listener));
  }

  willChange(id: EntryId): void {
    if (this.wantsEntries) for (const listener of this.listeners) listener.willChange?.(id);
  }

  willRemove(db: number, id: EntryId, reason: Removal): void {
    if (this.listeners.length > 0) for (const listener of this.listeners) listener.willRemove?.(db, id, reason);
  }

  created(db: number, key: Bytes, id: EntryId): void {
    if (this.listeners.length > 0) for (const listener of this.listeners) listener.created?.(db, key, id);
  }

  changed(db: number, key: Bytes, event: KeyEvent, author: Author): void {
    if (author === 'server') this.housekeeping++;
    else this.changes++;
    if (this.listeners.length > 0) for (const listener of this.listeners) listener.changed?.(db, key, event, author);
  }

  missed(db: number, key: Bytes): void {
    if (this.listeners.length > 0) for (const listener of this.listeners) listener.missed?.(db, key);
  }

  invalidated(db: number, key: Bytes): void {
    for (const listener of this.listeners) listener.invalidated?.(db, key);
  }

  willReplace(dbs: readonly number[], how: 'flush' | 'swap'): void {
    this.changes++;
    for (const listener of this.listeners) listener.willReplace?.(dbs, how);
  }

  /** Effects gather until `commit`. */
  addEffect(db: number, words: readonly Word[], author: Author, note?: string): void {
    this.addEffectFor(author === 'server' ? Destinations.EVERYWHERE : this.destinations, db, words, note);
  }

  /** Starts an effect whose other words come one at a time. Undefined if nobody wants effects. */
  beginEffect(db: number, words: readonly Word[], author: Author): LongEffect | undefined {
    return this.wantsEffects ? new LongEffect(words, (all) => this.addEffect(db, all, author)) : undefined;
  }

  addEffectFor(destinations: number, db: number, words: readonly Word[], note?: string): void {
    if (destinations !== 0) this.effects.push({ db, words: words.map(String), destinations, note });
  }

  commit(): void {
    if (this.effects.length === 0) return;
    const { effects } = this;
    this.effects = [];
    for (const listener of this.listeners) listener.committed?.(effects);
  }

  private setListeners(listeners: readonly ChangeListener[]): void {
    this.listeners = listeners;
    this.wantsEffects = listeners.some((listener) => listener.committed !== undefined);
    this.wantsEntries = listeners.some((listener) => listener.willChange !== undefined);
  }
}

import type { Args } from '../protocol/args';
import type { EntryId } from '../storage/column';
import type { Bytes } from '../support/bytes';
import type { Value } from '../types/collection';
import type { ValueType } from '../types/value-type';
import { type Effects, LongEffect, PendingEffects, type Word } from './effects';
import type { FeedEvent, KeyEvent, SilentEvent } from './key-events';

/** Where an effect goes. A message, such as PUBLISH, is for replicas but has no place in a file; scripts may choose. */
export const Destinations = { FILE: 1, REPLICAS: 2, EVERYWHERE: 3 } as const;

export type Removal = 'del' | 'expired' | 'evicted';

/**
 * Who made a change. Expiry and eviction are the server's, even when a command's lookup sets them off: they have
 * effects of their own, and never make that command look as if it had changed something.
 */
export type Author = 'command' | 'server';

/** The fields of a hash that a change concerns. They are certain to be named only while the feed `wantsFields`. */
export type Fields = readonly (Bytes | string)[];

/** Listeners are called in the middle of commands. They must not change the keyspace, or keep a `key` they are lent. */
export interface ChangeListener {
  /** An entry may be about to change or go; it still holds its old key, value and deadline. */
  willChange?(id: EntryId): void;
  /** A key is about to be removed on its own, rather than replaced, renamed or flushed. A `changed` follows. */
  willRemove?(db: number, id: EntryId, reason: Removal): void;
  /** A key is about to be removed to make way for another of its name. A silent `changed` follows. */
  willVacate?(id: EntryId): void;
  /** A value of this type is about to make way for a whole new one. A `changed` follows. */
  willOverwrite?(type: ValueType<Value>): void;
  /** An id has been taken for a new entry, which is not yet fit to be read. */
  allocated?(id: EntryId): void;
  /** A key now exists that didn't, and it has its value and its deadline. A `changed` follows. */
  created?(db: number, key: Bytes, isLoaded: boolean): void;
  /** A key's value or deadline has changed, or it has gone. Listeners that speak to clients pass over silent events. */
  changed?(db: number, key: Bytes, event: FeedEvent, author: Author): void;
  /** Follows the `changed` for a hash whose fields were written, retimed or removed. */
  fieldsChanged?(db: number, key: Bytes, event: KeyEvent, fields: Fields): void;
  /** A read found no such key. */
  missed?(db: number, key: Bytes): void;
  /** A command deleted a key that wasn't there, which still says that its source has changed. */
  invalidated?(db: number, key: Bytes): void;
  /** These databases are about to be emptied, or to trade contents. No `changed` is sent for their keys. */
  willReplace?(dbs: readonly number[], how: 'flush' | 'swap'): void;
  /** The effects of one command, transaction or script, to be applied together or not at all. They are only lent. */
  committed?(effects: Effects): void;
}

/** The one point that every change passes. Features subscribe only while in use, so an idle one costs nothing. */
export class ChangeFeed {
  /** How many changes commands have made, ever. In a collection, each element gained or lost is one. */
  changes = 0;
  /** How many the server has made by itself: expiries and evictions. */
  housekeeping = 0;
  /** Where the effects of commands go. A script can narrow it; the server's own effects go everywhere. */
  destinations: number = Destinations.EVERYWHERE;
  wantsEffects = false;
  wantsEntries = false;
  wantsFields = false;
  private readonly effects = new PendingEffects();
  /** Replaced rather than edited, so that a listener can leave while it is being called. */
  private listeners: readonly ChangeListener[] = [];

  get hasUncommittedEffects(): boolean {
    return !this.effects.isEmpty;
  }

  get hasListeners(): boolean {
    return this.listeners.length > 0;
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

  willVacate(id: EntryId): void {
    for (const listener of this.listeners) listener.willVacate?.(id);
  }

  willOverwrite(type: ValueType<Value>): void {
    for (const listener of this.listeners) listener.willOverwrite?.(type);
  }

  allocated(id: EntryId): void {
    if (this.wantsEntries) for (const listener of this.listeners) listener.allocated?.(id);
  }

  created(db: number, key: Bytes, isLoaded: boolean): void {
    for (const listener of this.listeners) listener.created?.(db, key, isLoaded);
  }

  /** Adds to neither count. */
  changedSilently(db: number, key: Bytes, event: SilentEvent, author: Author): void {
    for (const listener of this.listeners) listener.changed?.(db, key, event, author);
  }

  changed(db: number, key: Bytes, event: KeyEvent, author: Author, fields?: Fields): void {
    if (author === 'server') this.housekeeping++;
    else this.changes++;
    if (this.listeners.length === 0) return;
    for (const listener of this.listeners) listener.changed?.(db, key, event, author);
    if (fields?.length) for (const listener of this.listeners) listener.fieldsChanged?.(db, key, event, fields);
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

  /** Effects gather until `commit`. The words are copied. */
  addEffect(db: number, words: readonly Word[], author: Author, note?: string): void {
    const destinations = this.destinationsOf(author);
    if (destinations !== 0) this.effects.add(db, destinations, words, words.length, note);
  }

  /** Adds a command's own request as an effect, for those of the current destinations that are in `only`. */
  addRequest(db: number, { words, count }: Args, only: number = Destinations.EVERYWHERE): void {
    const destinations = this.destinations & only;
    if (destinations !== 0) this.effects.add(db, destinations, words, count);
  }

  /** Starts an effect whose other words come one at a time. Undefined if nobody wants it. */
  beginEffect(db: number, words: readonly Word[], author: Author): LongEffect | undefined {
    const destinations = this.destinationsOf(author);
    if (!this.wantsEffects || destinations === 0) return undefined;
    return new LongEffect(words, (encoded, count) => this.effects.addEncoded(db, destinations, encoded, count));
  }

  commit(): void {
    const { effects } = this;
    if (effects.isEmpty) return;
    try {
      for (const listener of this.listeners) listener.committed?.(effects);
    } finally {
      effects.clear();
    }
  }

  private destinationsOf(author: Author): number {
    return author === 'server' ? Destinations.EVERYWHERE : this.destinations;
  }

  private setListeners(listeners: readonly ChangeListener[]): void {
    this.listeners = listeners;
    this.wantsEffects = listeners.some((listener) => listener.committed !== undefined);
    this.wantsEntries = listeners.some((listener) => listener.willChange !== undefined);
    this.wantsFields = listeners.some((listener) => listener.fieldsChanged !== undefined);
  }
}

import { type ChangeFeed, Destinations } from '../keyspace/change-feed';
import type { LongEffect, Word } from '../keyspace/effects';
import type { Args } from '../protocol/args';

/**
 * Tells the feed what each command did, as commands that would do it again. A write
 * that changed something stands for itself, unless its handler names its effects: it must when it depends on time or
 * chance, or is newer than Redis 7.0.
 */
export class Journal {
  private db = 0;
  private changesBefore = 0;
  private named = false;

  constructor(private readonly feed: ChangeFeed) {}

  /** Narrows where the effects of commands go, or widens it again. */
  set destinations(destinations: number) {
    this.feed.destinations = destinations;
  }

  /** Whether anyone wants effects. Worth asking only before building a costly one. */
  get isRecording(): boolean {
    return this.feed.wantsEffects;
  }

  /** Names one effect of the running command. An array among the words is flattened. */
  record(...words: readonly (Word | readonly Word[])[]): void {
    if (!this.feed.wantsEffects) return;
    this.named = true;
    this.feed.addEffect(this.db, flatten(words), 'command');
  }

  /** Like `record`, for an effect with any number of words after these. Undefined if nobody wants effects. */
  begin(...words: readonly Word[]): LongEffect | undefined {
    this.named = true;
    return this.feed.beginEffect(this.db, words, 'command');
  }

  /** For a command whose effects the keyspace records itself. */
  recordNothing(): void {
    this.named = true;
  }

  /** Names an effect of a command that isn't declared as a write. */
  recordIn(db: number, words: readonly Word[]): void {
    if (this.feed.wantsEffects) this.feed.addEffect(db, words, 'command');
  }

  /** Passes on a request that changes no data, but that the clients of replicas must hear of. */
  relay(db: number, args: Args): void {
    if (this.feed.wantsEffects) this.feed.addRequest(db, args, Destinations.REPLICAS);
  }

  /** Function libraries have no keys, but a change to them is saved and passed on like any other. */
  countKeylessChange(): void {
    this.feed.changes++;
  }

  beginWrite(db: number): void {
    this.db = db;
    this.changesBefore = this.feed.changes;
    this.named = false;
  }

  endWrite(args: Args): void {
    if (this.feed.wantsEffects && !this.named && this.feed.changes !== this.changesBefore) {
      this.feed.addRequest(this.db, args);
    }
  }
}

/** `Array.prototype.flat` takes longer than the rest of recording an effect. */
function flatten(parts: readonly (Word | readonly Word[])[]): Word[] {
  const words: Word[] = [];
  for (const part of parts) {
    if (Array.isArray(part)) for (const word of part) words.push(word);
    else words.push(part as Word);
  }
  return words;
}

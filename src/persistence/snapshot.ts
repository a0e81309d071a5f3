/*
 * A point in time, written out while the data changes, with no fork.
 *
 * Entries are written in order of id, a slice at a time. When a command is about to change one that the walk hasn't
 * reached, it is written there and then, and marked. An entry made since the start is just marked. The walk passes
 * over marks, so each entry goes out exactly once, as it was. A large value would take too long to write there and
 * then, so it is frozen instead, by borrowing its pages, and written in slices too.
 */
import type { ChangeListener } from '../keyspace/change-feed';
import type { Store } from '../keyspace/store';
import { type EntryId, NO_ENTRY } from '../storage/column';
import { CommandError } from '../support/errors';
import { monotonicNow, nextTurn } from '../support/real-time';
import { KeyDelay } from './key-delay';
import type { SnapshotOutput } from './snapshot-output';

const SLICE_MS = 2;
const STEPS_PER_CLOCK_READING = 32;

export class Snapshot implements ChangeListener {
  /** Ids from here up were not in use at the start. */
  private readonly limit: EntryId;
  /** A bit for each id. */
  private readonly marks: Uint8Array;
  private cursor = NO_ENTRY;
  private isOver = false;
  /** A failure in the middle of someone's command is kept for the next slice to throw. */
  private failure: unknown = undefined;

  constructor(
    private readonly output: SnapshotOutput,
    private readonly store: Store,
    withKeys: boolean,
    private delay: KeyDelay,
  ) {
    this.limit = withKeys ? this.store.entries.idLimit : 0;
    this.marks = new Uint8Array(Math.ceil(this.limit / 8));
    this.store.feed.subscribe(this);
  }

  /** Writes all that is left. */
  finish(): void {
    this.delay = new KeyDelay(0);
    this.advance(Number.POSITIVE_INFINITY);
  }

  /** Writes it in slices, awaiting `pause` before each. It also resolves if it is cancelled or finished meanwhile. */
  async finishInSlices(pause: () => Promise<unknown> = nextTurn): Promise<void> {
    do {
      if (this.delay.isDue) await this.delay.wait(() => this.isOver);
      await pause();
    } while (!this.advance(SLICE_MS));
  }

  cancel(): void {
    this.isOver = true;
    this.output.queue.cancel();
    this.store.feed.unsubscribe(this);
  }

  willChange(id: EntryId): void {
    if (!this.claim(id)) return;
    try {
      this.output.add(id);
    } catch (error) {
      this.failure = asError(error);
      this.cancel();
    }
  }

  allocated(id: EntryId): void {
    this.claim(id);
  }

  /** Writes one slice, and returns whether there is nothing left to do. */
  advance(milliseconds: number): boolean {
    if (this.failure !== undefined) throw this.failure;
    if (this.isOver) return true;
    try {
      if (!this.walkUntil(monotonicNow() + milliseconds)) return false;
      this.output.finish();
    } catch (error) {
      this.cancel();
      throw asError(error);
    }
    this.cancel();
    return true;
  }

  private walkUntil(time: number): boolean {
    const { entries } = this.store;
    const { queue } = this.output;
    for (let count = 1; count % STEPS_PER_CLOCK_READING !== 0 || monotonicNow() < time; count++) {
      if (!queue.isEmpty) {
        queue.step();
        continue;
      }
      const id = entries.after(this.cursor);
      if (id === NO_ENTRY || id >= this.limit) return true;
      this.cursor = id;
      if (!this.claim(id)) continue;
      this.output.add(id);
      this.delay.countKey();
      if (this.delay.isDue) return false;
    }
    return false;
  }

  /** Marks an entry, and says whether it was still to be written. */
  private claim(id: EntryId): boolean {
    const bit = 1 << (id & 7);
    if (id >= this.limit || (this.marks[id >> 3] & bit) !== 0) return false;
    this.marks[id >> 3] |= bit;
    return true;
  }
}

/** A value that can't be read from disk fails as a command would, and a snapshot's callers expect an Error. */
function asError(thrown: unknown): unknown {
  return thrown instanceof CommandError ? new Error(thrown.message) : thrown;
}

/*
 * A hierarchical timer wheel (Varghese and Lauck) over entry ids, at one-millisecond resolution.
 *
 * Read times as base-64 numbers. A timer is filed by the highest digit in which it differs from the cursor: that
 * digit's position is its level, and the digit is its slot. When the cursor reaches a slot, the slot's timers are
 * filed again, and land on lower levels or fall due. So setting and cancelling are O(1), a timer is handled at most
 * once per level each time it is set, and timers fire in order.
 *
 * The cursor jumps from one occupied slot to the next, so a leap of years costs only what it expires. A slot that is
 * reached moves whole onto a waiting list, which lets the work stop after any timer and carry on later.
 */
import { type Column, type EntryId, NO_ENTRY, rowOf } from '../storage/column';
import { EntryLists } from '../storage/entry-lists';
import type { EntryTable } from '../storage/entry-table';

const SLOTS = 64;
/** Nine digits cover every safe integer. */
const LEVELS = 9;
const WAITING = LEVELS * SLOTS;
const SLOT_SPAN = Float64Array.from({ length: LEVELS + 1 }, (_, level) => SLOTS ** level);

/** What one timer costs: its time and two links. */
export const TIMER_BYTES = 16;

export class TimerWheel {
  size = 0;
  private cursor = 0;
  private readonly times: Column<Float64Array>;
  private readonly lists: EntryLists;

  constructor(entries: EntryTable) {
    this.times = entries.addColumn((rows) => new Float64Array(rows));
    const column = entries.addColumn((rows) => new Int32Array(rows * 2));
    this.lists = new EntryLists({ column, stride: 2, offset: 0 }, WAITING + 1);
  }

  timeOf(id: EntryId): number {
    return this.times.page(id)[rowOf(id)];
  }

  add(id: EntryId, time: number): void {
    this.times.page(id)[rowOf(id)] = time;
    this.file(id, time);
    this.size++;
  }

  /** A later time needs no filing: the timer is filed again anyway, when the cursor reaches the slot that it is in. */
  move(id: EntryId, time: number): void {
    const isSooner = time < this.timeOf(id);
    this.times.page(id)[rowOf(id)] = time;
    if (!isSooner) return;
    this.lists.remove(id);
    this.file(id, time);
  }

  remove(id: EntryId): void {
    this.lists.remove(id);
    this.size--;
  }

  clear(): void {
    this.lists.clear();
    this.size = 0;
  }

  /**
   * Calls `fire`, which must remove the timer, for each timer set at or before `time`. Gives up after handling
   * `budget` timers, and returns whether it finished.
   */
  advance(time: number, budget: number, fire: (id: EntryId) => void): boolean {
    // Nothing is due before 1970, where a faked clock may stand, and the cursor has no digits for a negative time.
    if (time < 0) return true;
    if (this.size === 0) {
      this.cursor = time;
      return true;
    }
    if (time < this.cursor) this.rewind(time);
    for (let handled = 0; handled < budget; handled++) {
      const id = this.lists.first(WAITING);
      if (id === NO_ENTRY) {
        if (!this.reachNextSlot(time)) return true;
      } else if (this.timeOf(id) <= this.cursor) {
        fire(id);
      } else {
        this.lists.remove(id);
        this.file(id, this.timeOf(id));
      }
    }
    return false;
  }

  private file(id: EntryId, time: number): void {
    if (time <= this.cursor) {
      this.lists.append(WAITING, id);
      return;
    }
    const capped = Math.min(time, Number.MAX_SAFE_INTEGER);
    let level = 0;
    while (leadingDigits(capped, level + 1) !== leadingDigits(this.cursor, level + 1)) level++;
    this.lists.append(level * SLOTS + (leadingDigits(capped, level) & (SLOTS - 1)), id);
  }

  /** Moves the cursor to the next occupied slot, or to `limit` and returns false if that comes first. */
  private reachNextSlot(limit: number): boolean {
    for (let level = 0; level < LEVELS; level++) {
      const position = leadingDigits(this.cursor, level);
      const digit = position & (SLOTS - 1);
      for (let slot = digit + 1; slot < SLOTS; slot++) {
        const start = (position - digit + slot) * SLOT_SPAN[level];
        if (start > limit) break;
        if (this.lists.first(level * SLOTS + slot) === NO_ENTRY) continue;
        this.cursor = start;
        this.lists.splice(level * SLOTS + slot, WAITING);
        return true;
      }
    }
    this.cursor = limit;
    return false;
  }

  /** The clock was set back, so every timer has to be filed again. */
  private rewind(time: number): void {
    for (let list = 0; list < WAITING; list++) this.lists.splice(list, WAITING);
    this.cursor = time;
  }
}

/** `time` without its lowest `level` digits. */
function leadingDigits(time: number, level: number): number {
  return Math.floor(time / SLOT_SPAN[level]);
}

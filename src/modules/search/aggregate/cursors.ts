import type { Alarm, Alarms } from '../../../support/alarms';
import { fail } from '../../../support/errors';
import type { Random } from '../../../support/random';
import type { Pipeline } from './pipeline';

export interface Cursor {
  readonly id: number;
  readonly pipeline: Pipeline;
  readonly maxIdleMs: number;
  /** How many rows a read gives. One that names a count changes it. */
  count: number;
}

/** One index's unfinished aggregations. Each is dropped once it has been idle too long, by the server's clock. */
export class Cursors {
  private readonly idle = new Map<number, { readonly cursor: Cursor; readonly alarm: Alarm }>();

  constructor(
    private readonly alarms: Alarms,
    private readonly random: Random,
  ) {}

  get size(): number {
    return this.idle.size;
  }

  /** Fails if there are `limit` cursors already. */
  unusedId(limit: number): number {
    if (this.size >= limit) fail(`INDEX_CURSOR_LIMIT of ${limit} has been reached for an index`);
    for (;;) {
      const id = this.random.int32() >>> 1;
      if (id !== 0 && !this.idle.has(id)) return id;
    }
  }

  keep(cursor: Cursor, now: number): void {
    const alarm = this.alarms.set(now + cursor.maxIdleMs, () => this.idle.delete(cursor.id));
    this.idle.set(cursor.id, { cursor, alarm });
  }

  /** It is gone unless it is kept again. */
  take(id: number): Cursor | undefined {
    const entry = this.idle.get(id);
    this.idle.delete(id);
    this.alarms.cancel(entry?.alarm);
    return entry?.cursor;
  }

  clear(): void {
    for (const id of this.idle.keys()) this.take(id);
  }
}

import { type Column, type EntryId, rowOf } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import { HAS_LIFETIMES, IS_EXEMPT, SLIDES } from './entry-flags';

/** What decides the deadline of a key given MAXAGE, IDLE or STALE. Times are Unix milliseconds; 0 means none. */
export interface Lifetimes {
  readonly createdAt: number;
  readonly freshUntil: number;
  readonly idle: number;
  /** How long it outlives `freshUntil`. */
  readonly stale: number;
}

/** Durations in milliseconds, as commands and settings give them; 0 means none. */
export interface Spans {
  readonly maxAge: number;
  readonly idle: number;
  readonly stale: number;
}

const FIELDS = 4;
export const LIFETIMES_BYTES = FIELDS * 8;

/** How files say that PERSIST has exempted a key from the default lifetimes. */
const EXEMPT_NOTE = 'exempt';

export function lifetimesFrom(createdAt: number, { maxAge, idle, stale }: Spans): Lifetimes {
  return { createdAt, freshUntil: maxAge && createdAt + maxAge, idle, stale };
}

/** The deadline of a key that is used at `now`. */
export function deadlineOf({ freshUntil, idle, stale }: Lifetimes, now: number): number {
  return Math.min(
    freshUntil ? freshUntil + stale : Number.POSITIVE_INFINITY,
    idle ? now + idle : Number.POSITIVE_INFINITY,
  );
}

/** The lifetimes of the entries that have them. Their deadlines are kept with everyone else's. */
export class LifetimeTable {
  size = 0;
  private readonly rows: Column<Float64Array>;

  constructor(private readonly entries: EntryTable) {
    this.rows = entries.addColumn((rows) => new Float64Array(rows * FIELDS));
  }

  has(id: EntryId): boolean {
    return this.entries.hasFlag(id, HAS_LIFETIMES);
  }

  get(id: EntryId): Lifetimes | undefined {
    if (!this.has(id)) return undefined;
    const page = this.rows.page(id);
    const at = rowOf(id) * FIELDS;
    return { createdAt: page[at], freshUntil: page[at + 1], idle: page[at + 2], stale: page[at + 3] };
  }

  set(id: EntryId, { createdAt, freshUntil, idle, stale }: Lifetimes): void {
    this.delete(id);
    this.size++;
    this.entries.setFlag(id, HAS_LIFETIMES | (idle > 0 ? SLIDES : 0), true);
    this.rows.page(id).set([createdAt, freshUntil, idle, stale], rowOf(id) * FIELDS);
  }

  /** Also ends an exemption. */
  delete(id: EntryId): void {
    if (this.has(id)) this.size--;
    this.entries.setFlag(id, HAS_LIFETIMES | SLIDES | IS_EXEMPT, false);
  }

  /** What a file needs, besides the deadline, to bring an entry's lifetimes back. */
  noteOf(id: EntryId): string | undefined {
    if (!this.entries.hasFlag(id, HAS_LIFETIMES | IS_EXEMPT)) return undefined;
    const lifetimes = this.get(id);
    return lifetimes
      ? `${lifetimes.createdAt},${lifetimes.freshUntil},${lifetimes.idle},${lifetimes.stale}`
      : EXEMPT_NOTE;
  }

  /** Returns false if the note is malformed. */
  applyNote(id: EntryId, note: string): boolean {
    if (note === EXEMPT_NOTE) {
      this.entries.setFlag(id, IS_EXEMPT, true);
      return true;
    }
    if (!/^-?\d{1,16},-?\d{1,16},\d{1,16},\d{1,16}$/.test(note)) return false;
    const [createdAt, freshUntil, idle, stale] = note.split(',').map(Number);
    this.set(id, { createdAt, freshUntil, idle, stale });
    return freshUntil !== 0 || idle !== 0;
  }
}

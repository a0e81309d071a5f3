/*
 * The keys of each slot, as a doubly linked list through a column of the entries, newest first. No key is copied, a
 * key joins or leaves in constant time, and listing a slot reads only that slot's rows. A cluster has one database.
 */

import type { ChangeListener } from '../../keyspace/change-feed';
import { Entries } from '../../keyspace/entry';
import type { KeyTable } from '../../keyspace/key-table';
import { Column, type EntryId, NO_ENTRY, rowOf } from '../../storage/column';
import type { Bytes } from '../../support/bytes';
import { SLOT_COUNT, slotOf } from './key-slot';

/** A row's fields. SLOT is one more than the slot, so that 0 means an entry that is in no list. */
const [NEXT, PREVIOUS, SLOT] = [0, 1, 2];
const FIELDS = 3;

export type { SlotIndex };

/** The table must still be empty. */
export function indexBySlot(table: KeyTable): SlotIndex {
  const index = new SlotIndex(table);
  table.store.feed.subscribe(index);
  table.store.indexBytesPerKey += FIELDS * Int32Array.BYTES_PER_ELEMENT;
  return index;
}

class SlotIndex implements ChangeListener {
  private readonly rows = new Column((rows) => new Int32Array(rows * FIELDS));
  private readonly heads = new Int32Array(SLOT_COUNT);
  private readonly counts = new Int32Array(SLOT_COUNT);

  constructor(private readonly table: KeyTable) {}

  count(slot: number): number {
    return this.counts[slot];
  }

  list(slot: number, limit: number): Entries {
    const ids = new Int32Array(Math.min(limit, this.counts[slot]));
    for (let at = 0, id = this.heads[slot]; at < ids.length; at++, id = this.get(id, NEXT)) ids[at] = id;
    return new Entries(this.table, ids);
  }

  created(_db: number, key: Bytes): void {
    const id = this.table.findEvenOverdue(key);
    // A renamed key keeps its id.
    this.unlink(id);
    const slot = slotOf(key);
    const next = this.heads[slot];
    this.set(id, SLOT, slot + 1);
    this.set(id, PREVIOUS, NO_ENTRY);
    this.set(id, NEXT, next);
    if (next !== NO_ENTRY) this.set(next, PREVIOUS, id);
    this.heads[slot] = id;
    this.counts[slot]++;
  }

  willRemove(_db: number, id: EntryId): void {
    this.unlink(id);
  }

  willVacate(id: EntryId): void {
    this.unlink(id);
  }

  willReplace(): void {
    this.rows.clear();
    this.heads.fill(NO_ENTRY);
    this.counts.fill(0);
  }

  private unlink(id: EntryId): void {
    const slot = this.get(id, SLOT) - 1;
    if (slot < 0) return;
    const next = this.get(id, NEXT);
    const previous = this.get(id, PREVIOUS);
    if (next !== NO_ENTRY) this.set(next, PREVIOUS, previous);
    if (previous === NO_ENTRY) this.heads[slot] = next;
    else this.set(previous, NEXT, next);
    this.set(id, SLOT, 0);
    this.counts[slot]--;
  }

  private get(id: EntryId, field: number): number {
    return this.rows.page(id)[rowOf(id) * FIELDS + field];
  }

  private set(id: EntryId, field: number, value: number): void {
    this.rows.page(id)[rowOf(id) * FIELDS + field] = value;
  }
}

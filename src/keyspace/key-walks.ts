import { NO_ENTRY } from '../storage/column';
import { Int32List } from '../support/int32-list';
import { Entries, Entry } from './entry';
import type { KeyTable } from './key-table';

const MAX_RANDOM_TRIES = 100;

/** The ways to reach a database's keys without knowing their names. None counts as an access. */
export class KeyWalks {
  constructor(private readonly table: KeyTable) {}

  /** Overdue keys are among them. */
  all(): Entries {
    return new Entries(this.table, this.table.index.ids());
  }

  /** About `count` keys, overdue or not, and the cursor to resume from: 0 after the last page. */
  page(cursor: number, count: number): { readonly cursor: number; readonly entries: Entries } {
    const ids = new Int32List();
    return { cursor: this.table.index.scan(cursor, count, ids), entries: new Entries(this.table, ids.view()) };
  }

  random(): Entry | undefined {
    const { table } = this;
    let id = table.index.randomId();
    // Where overdue keys are only hidden, there may be no other kind.
    let tries = table.store.expiry.suspensions > 0 ? MAX_RANDOM_TRIES : Number.POSITIVE_INFINITY;
    while (id !== NO_ENTRY && !table.survives(id) && --tries > 0) id = table.index.randomId();
    return id === NO_ENTRY ? undefined : new Entry(table, id);
  }

  /** Overdue keys are passed over, since expiring one would disturb the walk. */
  inEvictionOrder(reversed: boolean, count: number): Entries {
    const { index, store } = this.table;
    const ids = new Int32List();
    for (const id of store.ranking.order(reversed)) {
      if (ids.length >= Math.min(count, index.size)) break;
      if (store.entries.tag(id) === index.tag && !store.isOverdue(id)) ids.push(id);
    }
    return new Entries(this.table, ids.view());
  }
}

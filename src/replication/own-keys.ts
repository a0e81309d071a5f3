import type { Engine } from '../engine/engine';
import type { Author, ChangeListener } from '../keyspace/change-feed';
import type { FeedEvent } from '../keyspace/key-events';
import type { KeyTable } from '../keyspace/key-table';
import { NO_ENTRY } from '../storage/column';
import { Bytes } from '../support/bytes';

const VISITS_PER_ROUND = 1000;
/** A larger Set can fail to take a member. */
const MAX_NAMES = 2 ** 23;

/** The keys that clients have written to a replica. Its primary will never delete them, so it expires them itself. */
export class OwnKeys implements ChangeListener {
  /** By database, in the order of their next visit. A visit forgets a key that has no deadline. */
  private readonly names = new Map<number, Set<string>>();
  private recentWrites = 0;

  constructor(private readonly engine: Pick<Engine, 'keyspace' | 'stopwatch' | 'work'>) {}

  changed(db: number, key: Bytes, event: FeedEvent, author: Author): void {
    if (author === 'server') return;
    if (this.engine.keyspace.store.expiry.isReplaying) {
      // The deadline is now the primary's.
      if (event === 'expire') this.names.get(db)?.delete(key.toString());
      return;
    }
    const names = this.namesIn(db);
    if (names.size < MAX_NAMES) names.add(key.toString());
    this.recentWrites++;
  }

  willReplace(dbs: readonly number[], how: 'flush' | 'swap'): void {
    if (how === 'flush') {
      for (const db of dbs) this.names.delete(db);
    } else {
      const [first, second] = dbs.map((db) => this.namesIn(db));
      this.names.set(dbs[0], second).set(dbs[1], first);
    }
  }

  /** Visits some of the keys: more than were written since the last round, so that it keeps up. */
  expireSome(): void {
    if (this.names.size === 0) return;
    const { tables, store } = this.engine.keyspace;
    const visits = VISITS_PER_ROUND + 2 * this.recentWrites;
    this.engine.stopwatch.tick();
    // Only the replica's own hold on expiry is lifted. That of a pause still counts.
    store.expiry.suspensions--;
    if (store.expiry.sweeps) for (const [db, names] of this.names) this.visit(tables[db], names, visits);
    store.expiry.suspensions++;
    this.recentWrites = 0;
    this.engine.work.finish();
  }

  private visit(table: KeyTable, names: Set<string>, limit: number): void {
    const { deadlines, fieldDeadlines, feed } = table.store;
    let left = Math.min(limit, names.size);
    for (const name of names) {
      if (left-- === 0) return;
      const id = table.find(Bytes.of(name));
      feed.commit();
      names.delete(name);
      if (id !== NO_ENTRY && (deadlines.has(id) || fieldDeadlines.has(id))) names.add(name);
    }
  }

  private namesIn(db: number): Set<string> {
    const names = this.names.get(db) ?? new Set();
    this.names.set(db, names);
    return names;
  }
}

/*
 * Finds series by their labels. Each label gives two terms, one for its name and one for its name and value, and the
 * index holds the keys that have each term. A query starts from whichever of its matchers has the fewest keys, and tests
 * those against the rest, so it costs what its narrowest matcher finds.
 *
 * A database gets an index when it is first queried, and from then on the change feed keeps it up to date. The feed
 * calls in the middle of commands, so a key that comes or changes is only noted, and its labels are read by the next query.
 */
import type { ChangeListener } from '../../../keyspace/change-feed';
import type { Database } from '../../../keyspace/database';
import type { FeedEvent } from '../../../keyspace/key-events';
import type { Keyspace } from '../../../keyspace/keyspace';
import { Bytes } from '../../../support/bytes';
import type { Value } from '../../../types/collection';
import type { ValueType } from '../../../types/value-type';
import type { Series } from '../series';
import { TIME_SERIES } from '../type';

/** A series passes if it has any of the terms or, when negated, none. */
export interface Matcher {
  readonly terms: ReadonlySet<string>;
  readonly isNegated: boolean;
  /** False if it asks only whether there is such a label. */
  readonly namesValues: boolean;
}

/** Names and values may hold any byte, so the length keeps them apart. */
export function termFor(name: string, value?: string): string {
  return value === undefined ? `${name.length}:${name}` : `${name.length}:${name}=${value}`;
}

/** With creation and overwriting, these are all that can change which series a key holds, or its labels. */
const RELEVANT_EVENTS: ReadonlySet<FeedEvent> = new Set<FeedEvent>([
  ...(['ts.alter', 'del', 'expired', 'evicted', 'replaced'] as const),
  ...(['rename_from', 'rename_to', 'move_from', 'move_to'] as const),
]);

/** The keys that have a term. */
interface Posting {
  readonly term: string;
  readonly keys: Set<string>;
}

class DatabaseIndex {
  private readonly postings = new Map<string, Posting>();
  private readonly postingsByKey = new Map<string, Posting[]>();
  private readonly unread = new Set<string>();

  constructor(db: Database) {
    for (const entry of db.walk.all()) if (entry.type === TIME_SERIES) this.unread.add(entry.key.toString());
  }

  note(db: Database, key: Bytes): void {
    const name = key.toString();
    this.remove(name);
    if (db.peekEvenOverdue(key)?.type === TIME_SERIES) this.unread.add(name);
  }

  find(db: Database, matchers: readonly Matcher[]): string[] {
    for (const key of this.unread) this.add(key, db.peekEvenOverdue(Bytes.of(key))?.value as Series | undefined);
    this.unread.clear();
    const found = new Set<string>();
    for (const { keys } of this.narrowest(matchers)) {
      for (const key of keys) {
        const own = this.postingsByKey.get(key) ?? [];
        if (matchers.every(({ terms, isNegated }) => own.some(({ term }) => terms.has(term)) !== isNegated))
          found.add(key);
      }
    }
    return [...found];
  }

  private narrowest(matchers: readonly Matcher[]): Posting[] {
    let best: Posting[] = [];
    let fewest = Number.POSITIVE_INFINITY;
    for (const { terms, isNegated } of matchers) {
      if (isNegated) continue;
      const postings = [...terms].flatMap((term) => this.postings.get(term) ?? []);
      const count = postings.reduce((sum, { keys }) => sum + keys.size, 0);
      if (count < fewest) [best, fewest] = [postings, count];
    }
    return best;
  }

  private add(key: string, series: Series | undefined): void {
    if (series === undefined || series.labels.length === 0) return;
    const terms = series.labels.flatMap(([name, value]) => [termFor(name), termFor(name, value)]);
    const postings = terms.map((term) => {
      const posting = this.postings.get(term) ?? { term, keys: new Set() };
      if (posting.keys.size === 0) this.postings.set(term, posting);
      posting.keys.add(key);
      return posting;
    });
    this.postingsByKey.set(key, postings);
  }

  private remove(key: string): void {
    for (const { term, keys } of this.postingsByKey.get(key) ?? []) {
      keys.delete(key);
      if (keys.size === 0) this.postings.delete(term);
    }
    this.postingsByKey.delete(key);
    this.unread.delete(key);
  }
}

class LabelIndex implements ChangeListener {
  private readonly indexes: (DatabaseIndex | undefined)[] = [];
  private isOverwriting = false;

  constructor(private readonly keyspace: Keyspace) {}

  of(db: Database): DatabaseIndex {
    this.keyspace.store.feed.subscribe(this);
    const index = this.indexes[db.number] ?? new DatabaseIndex(db);
    this.indexes[db.number] = index;
    return index;
  }

  created(number: number, key: Bytes): void {
    const db = this.keyspace.databases[number];
    if (db.peekEvenOverdue(key)?.type === TIME_SERIES) this.indexes[number]?.note(db, key);
  }

  willOverwrite(type: ValueType<Value>): void {
    if (type === TIME_SERIES) this.isOverwriting = true;
  }

  changed(number: number, key: Bytes, event: FeedEvent): void {
    if (!this.isOverwriting && !RELEVANT_EVENTS.has(event)) return;
    this.isOverwriting = false;
    this.indexes[number]?.note(this.keyspace.databases[number], key);
  }

  willReplace(numbers: readonly number[], how: 'flush' | 'swap'): void {
    const { indexes } = this;
    const [first, second] = numbers;
    if (how === 'swap') [indexes[first], indexes[second]] = [indexes[second], indexes[first]];
    else for (const number of numbers) indexes[number] = undefined;
    if (indexes.every((index) => index === undefined)) this.keyspace.store.feed.unsubscribe(this);
  }
}

const labelIndexes = new WeakMap<Keyspace, LabelIndex>();

/** The keys of the series that pass every matcher. Some may be overdue. */
export function findSeries(keyspace: Keyspace, db: Database, matchers: readonly Matcher[]): string[] {
  const index = labelIndexes.get(keyspace) ?? new LabelIndex(keyspace);
  labelIndexes.set(keyspace, index);
  return index.of(db).find(db, matchers);
}

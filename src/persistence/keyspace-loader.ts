import { LoadGuard } from '../engine/capacity';
import type { Database } from '../keyspace/database';
import type { Keyspace } from '../keyspace/keyspace';
import { RdbError } from '../rdb/format';
import type { Functions } from '../scripting/functions';
import type { Bytes } from '../support/bytes';
import { isVacant } from '../types/collection';
import type { Keyless, KeylessKind, PendingRecord } from './keyless';
import type { SnapshotEntry, SnapshotVisitor } from './rdb/snapshot-reader';

export interface LoadOptions {
  /** For a snapshot that commands will follow, which may use an overdue key or give it more time. */
  readonly keepsOverdue?: boolean;
  /** Without this, a key or a library that is there already is an error. */
  readonly overwrites?: boolean;
}

export interface LoadReport {
  readonly loaded: number;
  readonly expired: number;
  /** If it came from a primary: the database that the stream after it starts in. */
  readonly streamDb: number;
}

/** Puts a snapshot's entries into a keyspace. */
export class KeyspaceLoader implements SnapshotVisitor {
  private readonly guard: LoadGuard;
  private loaded = 0;
  private expired = 0;
  private streamDb = 0;
  private hasIdleTimes = false;

  constructor(
    private readonly keyspace: Keyspace,
    private readonly functions: Functions,
    private readonly keyless: Keyless,
    private readonly options: LoadOptions,
  ) {
    this.guard = new LoadGuard(keyspace);
  }

  static databaseAt({ databases }: Keyspace, number: number): Database {
    if (number < databases.length) return databases[number];
    throw new RdbError(`it is in database ${number}, but the databases setting is ${databases.length}`);
  }

  get keylessKinds(): readonly KeylessKind[] {
    return this.keyless.kinds;
  }

  note(name: string, value: Bytes): void {
    if (name === 'repl-stream-db') this.streamDb = Number(value.toString());
  }

  library(code: string): void {
    this.functions.load(code, this.options.overwrites === true);
  }

  keylessRecord(addTo: PendingRecord): void {
    addTo(this.keyless);
  }

  entry(entry: SnapshotEntry): void {
    const { key, value, deadline, idleSeconds, frequency } = entry;
    const { store } = this.keyspace;
    const db = KeyspaceLoader.databaseAt(this.keyspace, entry.db);
    if (deadline !== undefined && deadline < store.clock.now && !this.options.keepsOverdue) {
      this.expired++;
      return;
    }
    if (isVacant(value)) return;
    const shortage = this.guard.check();
    if (shortage !== undefined) throw new RdbError(shortage);
    const sizeBefore = db.size;
    const stored = db.put(key, value, deadline);
    stored.restoreUse(idleSeconds, frequency);
    const isWellFormed = stored.restoreLifetimes(entry.lifetimes);
    stored.loaded();
    if (db.size === sizeBefore && !this.options.overwrites) throw new RdbError('the key appears twice');
    if (!isWellFormed) throw new RdbError('its lifetimes are malformed');
    this.hasIdleTimes ||= idleSeconds !== undefined;
    this.loaded++;
    store.spill?.relieve();
    // Commands that follow may need any key.
    if (!this.options.keepsOverdue) this.trim();
  }

  finish(): LoadReport {
    if (this.hasIdleTimes) this.keyspace.store.ranking.sortByAccessTime();
    return { loaded: this.loaded, expired: this.expired, streamDb: this.streamDb };
  }

  private trim(): void {
    if (!this.keyspace.store.ranking.evicts) return;
    this.keyspace.makeRoom();
    this.keyspace.store.entries.compact();
  }
}

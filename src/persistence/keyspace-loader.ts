import type { Deadline } from '../keyspace/deadlines';
import type { Keyspace } from '../keyspace/keyspace';
import type { Value } from '../keyspace/values';
import type { Functions } from '../scripting/functions';
import { Bytes } from '../support/bytes';
import { RdbError } from './rdb/format';
import type { SnapshotVisitor } from './rdb/snapshot-reader';

/** Puts a snapshot's entries into an empty keyspace. */
export class KeyspaceLoader implements SnapshotVisitor {
  loaded = 0;
  expired = 0;

  constructor(
    private readonly keyspace: Keyspace,
    private readonly functions: Functions,
  ) {}

  library(code: string): void {
    this.functions.load(code, false);
  }

  entry(number: number, key: Bytes, value: Value, deadline: Deadline | undefined): void {
    const { databases, store } = this.keyspace;
    if (number >= databases.length) {
      throw new RdbError(`it is in database ${number}, but the databases setting is ${databases.length}`);
    }
    if (deadline !== undefined && deadline < store.clock.now) {
      this.expired++;
      return;
    }
    // No key may hold an empty collection, other than a stream.
    if (!(value instanceof Bytes) && value.size === 0 && value.type !== 'stream') return;
    const db = databases[number];
    const sizeBefore = db.size;
    db.put(key, value, deadline);
    if (db.size === sizeBefore) throw new RdbError('the key appears twice');
    this.loaded++;
  }
}

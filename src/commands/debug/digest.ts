import type { Keyspace } from '../../keyspace/keyspace';
import type { Store } from '../../keyspace/store';
import type { EntryId } from '../../storage/column';
import { Fingerprint } from '../../support/fingerprint';
import { typeOf } from '../../types/collection';

export function digestEntry(store: Store, id: EntryId, fingerprint = new Fingerprint()): Fingerprint {
  const value = store.values.get(id);
  const type = typeOf(value);
  type.digest(value, fingerprint.chainNumber(type.digestCode));
  return store.deadlines.has(id) ? fingerprint.combine('!!expire!!') : fingerprint;
}

/** Equal to Redis's, for equal data. */
export function digestOf({ databases, store }: Keyspace): Fingerprint {
  const fingerprint = new Fingerprint();
  for (const db of databases.filter(({ size }) => size > 0)) {
    fingerprint.chainNumber(db.number);
    for (const id of db.index.ids())
      fingerprint.combine(digestEntry(store, id, new Fingerprint().chain(store.keyOf(id))));
  }
  return fingerprint;
}

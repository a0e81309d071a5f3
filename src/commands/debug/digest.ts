import type { Entry } from '../../keyspace/entry';
import type { Keyspace } from '../../keyspace/keyspace';
import { Fingerprint } from '../../support/fingerprint';

export function digestEntry({ type, value, deadline }: Entry, fingerprint = new Fingerprint()): Fingerprint {
  type.digest(value, fingerprint.chainNumber(type.digestCode));
  return deadline !== undefined ? fingerprint.combine('!!expire!!') : fingerprint;
}

/** Equal to Redis's, for equal data. */
export function digestOf({ databases }: Keyspace): Fingerprint {
  const fingerprint = new Fingerprint();
  for (const db of databases.filter(({ size }) => size > 0)) {
    fingerprint.chainNumber(db.number);
    for (const entry of db.walk.all()) fingerprint.combine(digestEntry(entry, new Fingerprint().chain(entry.key)));
  }
  return fingerprint;
}

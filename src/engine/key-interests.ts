import type { Bytes } from '../support/bytes';

/** Who is interested in which key of which database, each in order of arrival. */
export class KeyInterests<Party> {
  /** How many keys have anyone interested. */
  size = 0;
  private readonly databases = new Map<number, Map<string, Set<Party>>>();

  get(db: number, key: Bytes | string): ReadonlySet<Party> | undefined {
    return this.databases.get(db)?.get(key.toString());
  }

  keysIn(db: number): Iterable<[key: string, parties: ReadonlySet<Party>]> {
    return this.databases.get(db) ?? [];
  }

  /** False if it was there already. */
  add(db: number, key: string, party: Party): boolean {
    const keys = this.databases.get(db) ?? new Map<string, Set<Party>>();
    const parties = keys.get(key) ?? new Set<Party>();
    if (parties.has(party)) return false;
    if (parties.size === 0) this.size++;
    this.databases.set(db, keys.set(key, parties.add(party)));
    return true;
  }

  delete(db: number, key: string, party: Party): void {
    const keys = this.databases.get(db);
    const parties = keys?.get(key);
    if (!keys || !parties?.delete(party) || parties.size > 0) return;
    this.size--;
    keys.delete(key);
    if (keys.size === 0) this.databases.delete(db);
  }
}

/** Finds the items whose prefixes a key has, with one lookup for each length of prefix, however many items there are. */
export class PrefixTable<Item> {
  private readonly byLength = new Map<number, Map<string, Set<Item>>>();

  add(item: Item, prefixes: readonly string[]): void {
    for (const prefix of prefixes) {
      const byPrefix = this.byLength.get(prefix.length) ?? new Map<string, Set<Item>>();
      this.byLength.set(prefix.length, byPrefix.set(prefix, (byPrefix.get(prefix) ?? new Set<Item>()).add(item)));
    }
  }

  delete(item: Item, prefixes: readonly string[]): void {
    for (const prefix of prefixes) {
      const byPrefix = this.byLength.get(prefix.length);
      const items = byPrefix?.get(prefix);
      items?.delete(item);
      if (items?.size === 0) byPrefix?.delete(prefix);
      if (byPrefix?.size === 0) this.byLength.delete(prefix.length);
    }
  }

  /** Undefined if there are none. The set is only lent. */
  find(key: string): ReadonlySet<Item> | undefined {
    let found: ReadonlySet<Item> | undefined;
    for (const [length, byPrefix] of this.byLength) {
      const items = length <= key.length ? byPrefix.get(key.slice(0, length)) : undefined;
      if (items !== undefined) found = found === undefined ? items : new Set([...found, ...items]);
    }
    return found;
  }
}

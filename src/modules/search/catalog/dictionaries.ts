/** The word lists of FT.DICTADD, by name. A list with no words doesn't exist. */
export class Dictionaries {
  private readonly lists = new Map<string, Set<string>>();

  constructor(private readonly willAdd: () => void = () => {}) {}

  get all(): ReadonlyMap<string, ReadonlySet<string>> {
    return this.lists;
  }

  get(name: string): ReadonlySet<string> | undefined {
    return this.lists.get(name);
  }

  /** Gives how many were new. */
  add(name: string, words: Iterable<string>): number {
    this.willAdd();
    const list = this.lists.get(name) ?? new Set();
    const before = list.size;
    for (const word of words) list.add(word);
    if (list.size > 0) this.lists.set(name, list);
    return list.size - before;
  }

  /** Gives how many were there. */
  remove(name: string, words: Iterable<string>): number {
    const list = this.lists.get(name);
    if (list === undefined) return 0;
    const before = list.size;
    for (const word of words) list.delete(word);
    if (list.size === 0) this.lists.delete(name);
    return before - list.size;
  }

  clear(): void {
    this.lists.clear();
  }
}

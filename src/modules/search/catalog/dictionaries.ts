import { foldCase } from '../text/folding';

/** A word in lower case, and as it was given. */
export interface FoldedWord {
  readonly text: string;
  readonly word: string;
}

/** The word lists of FT.DICTADD, by name. A list with no words doesn't exist. */
export class Dictionaries {
  private readonly lists = new Map<string, Set<string>>();
  private readonly sortedLists = new WeakMap<Set<string>, FoldedWord[]>();

  constructor(private readonly willAdd: () => void = () => {}) {}

  get all(): ReadonlyMap<string, ReadonlySet<string>> {
    return this.lists;
  }

  get(name: string): ReadonlySet<string> | undefined {
    return this.lists.get(name);
  }

  /** In order of their lower-case forms, for FT.SPELLCHECK. */
  sorted(name: string): readonly FoldedWord[] | undefined {
    const list = this.lists.get(name);
    if (list === undefined) return undefined;
    const sorted =
      this.sortedLists.get(list) ??
      Array.from(list, (word) => ({ text: foldCase(word), word })).sort(
        (a, b) => Number(a.text > b.text) - Number(a.text < b.text),
      );
    this.sortedLists.set(list, sorted);
    return sorted;
  }

  /** Gives how many were new. */
  add(name: string, words: Iterable<string>): number {
    this.willAdd();
    const list = this.lists.get(name) ?? new Set();
    const before = list.size;
    this.sortedLists.delete(list);
    for (const word of words) list.add(word);
    if (list.size > 0) this.lists.set(name, list);
    return list.size - before;
  }

  /** Gives how many were there. */
  remove(name: string, words: Iterable<string>): number {
    const list = this.lists.get(name);
    if (list === undefined) return 0;
    const before = list.size;
    this.sortedLists.delete(list);
    for (const word of words) list.delete(word);
    if (list.size === 0) this.lists.delete(name);
    return before - list.size;
  }

  clear(): void {
    this.lists.clear();
  }
}

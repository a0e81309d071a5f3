import { foldCase } from '../text/folding';

/** Roughly what V8 spends on a string and its place in a set, and on a set and its place in a map. */
const WORD_OVERHEAD = 40;
const LIST_OVERHEAD = 200;

/** A word in lower case, and as it was given. */
export interface FoldedWord {
  readonly text: string;
  readonly word: string;
}

/** The word lists of FT.DICTADD, by name. A list with no words doesn't exist. */
export class Dictionaries {
  private readonly lists = new Map<string, Set<string>>();
  private readonly sortedLists = new WeakMap<Set<string>, FoldedWord[]>();

  /** @param resized Is told of each change in their share of `used_memory`. */
  constructor(
    private readonly willAdd: () => void = () => {},
    private readonly resized: (bytes: number) => void = () => {},
  ) {}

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
    for (const word of words) {
      if (!list.has(word)) this.resized(WORD_OVERHEAD + word.length);
      list.add(word);
    }
    if (before === 0 && list.size > 0) {
      this.lists.set(name, list);
      this.resized(LIST_OVERHEAD + name.length);
    }
    return list.size - before;
  }

  /** Gives how many were there. */
  remove(name: string, words: Iterable<string>): number {
    const list = this.lists.get(name);
    if (list === undefined) return 0;
    const before = list.size;
    this.sortedLists.delete(list);
    for (const word of words) if (list.delete(word)) this.resized(-WORD_OVERHEAD - word.length);
    if (list.size === 0) {
      this.lists.delete(name);
      this.resized(-LIST_OVERHEAD - name.length);
    }
    return before - list.size;
  }

  clear(): void {
    for (const [name, list] of this.lists) {
      for (const word of list) this.resized(-WORD_OVERHEAD - word.length);
      this.resized(-LIST_OVERHEAD - name.length);
    }
    this.lists.clear();
  }
}

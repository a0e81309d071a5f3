import { type Column, type EntryId, NO_ENTRY, rowOf } from './column';

/** Two adjacent words for each entry. */
export interface LinkStore {
  readonly column: Column<Int32Array>;
  readonly stride: number;
  readonly offset: number;
}

const PREVIOUS = 0;
const NEXT = 1;

/**
 * A numbered set of doubly linked lists of entries, each entry in at most one. Every list is a ring through a
 * sentinel, the negative node `~list`, so an entry can leave without anyone knowing which list it is in.
 */
export class EntryLists {
  private readonly column: Column<Int32Array>;
  private readonly stride: number;
  private readonly offset: number;
  private readonly sentinels: Int32Array;

  constructor(store: LinkStore, count: number) {
    this.column = store.column;
    this.stride = store.stride;
    this.offset = store.offset;
    this.sentinels = new Int32Array(count * 2);
    this.clear();
  }

  clear(): void {
    for (let list = 0; list < this.sentinels.length / 2; list++) this.join(~list, ~list);
  }

  /** The entry appended longest ago, or NO_ENTRY. */
  first(list: number): EntryId {
    return Math.max(NO_ENTRY, this.sentinels[list * 2 + NEXT]);
  }

  append(list: number, id: EntryId): void {
    this.join(this.sentinels[list * 2 + PREVIOUS], id);
    this.join(id, ~list);
  }

  remove(id: EntryId): void {
    const page = this.column.page(id);
    const at = rowOf(id) * this.stride + this.offset;
    this.join(page[at + PREVIOUS], page[at + NEXT]);
  }

  /** Moves all of one list to the end of another, in O(1). */
  splice(from: number, to: number): void {
    const first = this.first(from);
    if (first === NO_ENTRY) return;
    const last = this.sentinels[from * 2 + PREVIOUS];
    this.join(this.sentinels[to * 2 + PREVIOUS], first);
    this.join(last, ~to);
    this.join(~from, ~from);
  }

  *entries(list: number, reversed = false): Generator<EntryId> {
    const direction = reversed ? PREVIOUS : NEXT;
    for (let id = this.sentinels[list * 2 + direction]; id > 0; ) {
      yield id;
      id = this.column.page(id)[rowOf(id) * this.stride + this.offset + direction];
    }
  }

  private join(before: number, after: number): void {
    this.link(before, NEXT, after);
    this.link(after, PREVIOUS, before);
  }

  private link(node: number, direction: number, target: number): void {
    if (node < 0) this.sentinels[~node * 2 + direction] = target;
    else this.column.page(node)[rowOf(node) * this.stride + this.offset + direction] = target;
  }
}

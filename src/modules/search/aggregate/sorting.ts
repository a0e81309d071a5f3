import { excerpt, fail } from '../../../support/errors';
import { Heap } from '../../../support/heap';
import { compare } from '../expressions/value';
import type { Row } from './rows';

const MAX_KEYS = 8;

export interface SortKey {
  readonly name: string;
  isDescending: boolean;
}

/** Properties, each of which ASC or DESC may follow. */
export function parseSortKeys(words: readonly string[]): SortKey[] {
  const keys: SortKey[] = [];
  for (const word of words) {
    const last = keys.at(-1);
    if (word.startsWith('@')) keys.push({ name: word.slice(1), isDescending: false });
    else if (!/^(?:ASC|DESC)$/i.test(word)) fail(`MISSING ASC or DESC after sort field (${excerpt(word)})`);
    else if (last !== undefined) last.isDescending = word.toUpperCase() === 'DESC';
  }
  return keys.length > MAX_KEYS ? fail(`Cannot sort by more than ${MAX_KEYS} fields`) : keys;
}

/** The first `capacity` rows in some order, out of any number. */
export class TopRows {
  private readonly rows: Row[] = [];
  /** Made only once there are too many rows, with the last in order on top. */
  private heap: Heap<Row> | undefined = undefined;

  constructor(
    private readonly keys: readonly SortKey[],
    private readonly capacity: number,
  ) {}

  add(row: Row): void {
    if (this.heap === undefined && this.rows.length < this.capacity) {
      this.rows.push(row);
      return;
    }
    this.heap ??= this.heapOfRows();
    const last = this.heap.first;
    if (last === undefined || this.order(row, last) >= 0) return;
    this.heap.removeAt(0);
    this.heap.push(row);
  }

  sorted(): Row[] {
    const { heap, rows } = this;
    if (heap === undefined) return rows.sort((a, b) => this.order(a, b));
    for (; heap.first !== undefined; heap.removeAt(0)) rows.push(heap.first);
    return rows.reverse();
  }

  private heapOfRows(): Heap<Row> {
    const heap = new Heap<Row>((a, b) => this.order(a, b) > 0);
    for (const row of this.rows.splice(0)) heap.push(row);
    return heap;
  }

  /** A row without a value comes last either way. Ties follow the direction of the last key. */
  private order(a: Row, b: Row): number {
    let sign = 1;
    for (const { name, isDescending } of this.keys) {
      sign = isDescending ? -1 : 1;
      const x = a.get(name);
      const y = b.get(name);
      const order =
        x === undefined || y === undefined ? Number(x === undefined) - Number(y === undefined) : sign * compare(x, y);
      if (order !== 0) return order;
    }
    return sign * (a.id - b.id);
  }
}

/** V8 makes an array this small cheaply. Any larger one is slow to make, so the next is a big step. */
const FIRST_CAPACITY = 8;
const SECOND_CAPACITY = 256;

/** The result of a query: rows of a time and `width` values. A reply starts with its length, so they are gathered first. */
export class Rows {
  length = 0;
  private readonly stride: number;
  private cells: Float64Array;

  constructor(readonly width: number) {
    this.stride = width + 1;
    this.cells = new Float64Array(FIRST_CAPACITY);
  }

  time(row: number): number {
    return this.cells[row * this.stride];
  }

  value(row: number, column = 0): number {
    return this.cells[row * this.stride + 1 + column];
  }

  /** Adds a row, whose values are then `set`. */
  open(time: number): void {
    const end = ++this.length * this.stride;
    if (end > this.cells.length) {
      const cells = new Float64Array(Math.max(2 * end, SECOND_CAPACITY));
      cells.set(this.cells);
      this.cells = cells;
    }
    this.cells[end - this.stride] = time;
  }

  set(column: number, value: number): void {
    this.cells[(this.length - 1) * this.stride + 1 + column] = value;
  }
}

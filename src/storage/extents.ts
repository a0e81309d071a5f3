import { Column, rowOf } from './column';

/** Names a run of a file's bytes. Numbers start at 1 and are reused. */
export type Extent = number;
export const NO_EXTENT: Extent = 0;

/** An extent's neighbours in the file. */
export const BEFORE = 0;
export const AFTER = 1;
export const IS_HOLE = 2;
/** The next hole in a bin, the next piece of a record, or the next unused row. */
export const NEXT = 3;
/** The previous hole in a bin. */
export const PREVIOUS = 4;
/** A record has no use for that link, so its first piece keeps a word for the record's owner there. */
export const NOTE = PREVIOUS;

type Field = typeof BEFORE | typeof AFTER | typeof IS_HOLE | typeof NEXT | typeof PREVIOUS;
const FIELDS = 5;
const ROW_BYTES = FIELDS * Int32Array.BYTES_PER_ELEMENT + Float64Array.BYTES_PER_ELEMENT;

/** A file cut into extents, as rows of typed arrays. They follow each other without gaps, and the last has no end. */
export class Extents {
  private readonly starts = new Column((rows) => new Float64Array(rows));
  private readonly fields = new Column((rows) => new Int32Array(rows * FIELDS));
  private rows = 1;
  private unused = NO_EXTENT;
  last: Extent = 1;

  get memoryBytes(): number {
    return this.rows * ROW_BYTES;
  }

  get(extent: Extent, field: Field): number {
    return this.fields.page(extent)[rowOf(extent) * FIELDS + field];
  }

  set(extent: Extent, field: Field, value: number): void {
    this.fields.page(extent)[rowOf(extent) * FIELDS + field] = value;
  }

  start(extent: Extent): number {
    return this.starts.page(extent)[rowOf(extent)];
  }

  end(extent: Extent): number {
    return extent === this.last ? Number.POSITIVE_INFINITY : this.start(this.get(extent, AFTER));
  }

  /** Leaves an extent its first `length` bytes, and returns a new one for the rest. */
  split(extent: Extent, length: number): Extent {
    const rest = this.unused === NO_EXTENT ? ++this.rows : this.unused;
    if (rest === this.unused) this.unused = this.get(rest, NEXT);
    this.starts.page(rest)[rowOf(rest)] = this.start(extent) + length;
    this.link(rest, this.get(extent, AFTER));
    this.link(extent, rest);
    return rest;
  }

  /** Has an extent swallow the one after it. */
  join(extent: Extent): void {
    const swallowed = this.get(extent, AFTER);
    this.link(extent, this.get(swallowed, AFTER));
    this.set(swallowed, NEXT, this.unused);
    this.unused = swallowed;
  }

  private link(before: Extent, after: Extent): void {
    this.set(before, AFTER, after);
    if (after === NO_EXTENT) this.last = before;
    else this.set(after, BEFORE, before);
  }
}

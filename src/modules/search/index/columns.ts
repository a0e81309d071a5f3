import type { DocumentId } from '../matching/matcher';
import type { Renumbering } from './contents';

const FIRST_CAPACITY = 16;
/** What V8 takes for a string's header and for a reference to it. */
const STRING_OVERHEAD = 28;

/** A number for each document. It takes no memory until one differs from `usual`. */
export class NumberColumn {
  private values: Float32Array | Float64Array;

  constructor(
    private readonly Values: Float32ArrayConstructor | Float64ArrayConstructor,
    private readonly usual: number,
  ) {
    this.values = new Values(0);
  }

  get bytes(): number {
    return this.values.byteLength;
  }

  get(id: DocumentId): number {
    return id < this.values.length ? this.values[id] : this.usual;
  }

  set(id: DocumentId, value: number): void {
    if (id >= this.values.length) {
      if (Object.is(value, this.usual)) return;
      const values = this.allocate(Math.max(FIRST_CAPACITY, id + (id >> 1)));
      values.set(this.values);
      this.values = values;
    }
    this.values[id] = value;
  }

  renumber(ids: Renumbering, count: number): void {
    const old = this.values;
    if (old.length === 0) return;
    this.values = this.allocate(count + 1);
    for (let id = Math.min(old.length, ids.length) - 1; id > 0; id--) if (ids[id] !== 0) this.values[ids[id]] = old[id];
  }

  private allocate(capacity: number): Float32Array | Float64Array {
    return new this.Values(capacity).fill(this.usual);
  }
}

/** A string for some documents. */
export class StringColumn {
  bytes = 0;
  private values: (string | undefined)[] = [];

  get(id: DocumentId): string | undefined {
    return id < this.values.length ? this.values[id] : undefined;
  }

  set(id: DocumentId, value: string | undefined): void {
    const old = this.get(id);
    if (value === old) return;
    // Filling the gap keeps V8 from turning the array into a dictionary.
    while (this.values.length < id) this.values.push(undefined);
    this.values[id] = value;
    this.bytes += bytesOf(value) - bytesOf(old);
  }

  renumber(ids: Renumbering): void {
    const old = this.values;
    this.values = [];
    this.bytes = 0;
    for (let id = 1; id < old.length; id++) if (ids[id] !== 0) this.set(ids[id], old[id]);
  }
}

function bytesOf(value: string | undefined): number {
  return value === undefined ? 0 : STRING_OVERHEAD + value.length;
}

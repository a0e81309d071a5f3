import type { DocumentId } from '../matching/matcher';
import type { Field } from '../schema/schema';
import { NumberColumn, StringColumn } from './columns';
import type { Documents, Renumbering } from './contents';
import { DeadlineColumn, NEVER } from './deadline-column';

/** What V8 takes for an entry of a Map, with its share of spare room. */
const MAP_ENTRY_BYTES = 40;

/** All that is known of each document apart from its postings, in a column for each fact. */
export class DocumentTable implements Documents {
  lastId = 0;
  /** The sum of the live documents' weights, and that of those that are gone but still have numbers. */
  liveWeight = 0;
  deadWeight = 0;
  readonly deadlines = new DeadlineColumn();
  private readonly ids = new Map<string, DocumentId>();
  private readonly keys = new StringColumn();
  private readonly payloads = new StringColumn();
  private readonly scores: NumberColumn;
  private readonly weights = new NumberColumn(Float32Array, 0);
  private readonly lengths = new NumberColumn(Float32Array, 0);
  private readonly maxFrequencies = new NumberColumn(Float32Array, 1);
  private readonly sortNumbers = new Map<Field, NumberColumn>();
  private readonly sortStrings = new Map<Field, StringColumn>();
  private readonly columns: (NumberColumn | StringColumn | DeadlineColumn)[];
  private totalLength = 0;

  constructor(usualScore: number) {
    this.scores = new NumberColumn(Float32Array, Math.fround(usualScore));
    const { keys, payloads, scores, weights, lengths, maxFrequencies, deadlines } = this;
    this.columns = [keys, payloads, scores, weights, lengths, maxFrequencies, deadlines];
  }

  get count(): number {
    return this.ids.size;
  }

  get averageLength(): number {
    return this.count === 0 ? 0 : this.totalLength / this.count;
  }

  get bytes(): number {
    let bytes = this.count * MAP_ENTRY_BYTES;
    for (const column of this.columns) bytes += column.bytes;
    return bytes;
  }

  isLive(id: DocumentId): boolean {
    return this.weights.get(id) > 0;
  }

  idOf(key: string): DocumentId | undefined {
    return this.ids.get(key);
  }

  keyOf(id: DocumentId): string {
    return this.keys.get(id) ?? '';
  }

  scoreOf(id: DocumentId): number {
    return this.scores.get(id);
  }

  payloadOf(id: DocumentId): string | undefined {
    return this.payloads.get(id);
  }

  lengthOf(id: DocumentId): number {
    return this.lengths.get(id);
  }

  maxFrequencyOf(id: DocumentId): number {
    return this.maxFrequencies.get(id);
  }

  sortValueOf(id: DocumentId, field: Field): string | number | undefined {
    if (field.type !== 'NUMERIC') return this.sortStrings.get(field)?.get(id);
    const value = this.sortNumbers.get(field)?.get(id);
    return Number.isNaN(value) ? undefined : value;
  }

  /** The key must be new to it. The `weight`, above zero, is a guess at the document's share of the index's memory. */
  add(key: string, weight: number, score: number, payload: string | undefined): DocumentId {
    const id = ++this.lastId;
    this.ids.set(key, id);
    this.keys.set(id, key);
    this.scores.set(id, Math.fround(score));
    this.payloads.set(id, payload);
    this.weights.set(id, weight);
    this.liveWeight += this.weights.get(id);
    return id;
  }

  setTextCounts(id: DocumentId, length: number, maxFrequency: number): void {
    this.lengths.set(id, length);
    this.maxFrequencies.set(id, maxFrequency);
    this.totalLength += this.lengths.get(id);
  }

  setSortValue(id: DocumentId, field: Field, value: string | number): void {
    if (typeof value === 'number') {
      (this.sortNumbers.get(field) ?? this.adopt(this.sortNumbers, field, new NumberColumn(Float64Array, NaN))).set(
        id,
        value,
      );
    } else {
      (this.sortStrings.get(field) ?? this.adopt(this.sortStrings, field, new StringColumn())).set(id, value);
    }
  }

  rename(id: DocumentId, key: string): void {
    this.ids.delete(this.keyOf(id));
    this.ids.set(key, id);
    this.keys.set(id, key);
  }

  remove(id: DocumentId): void {
    const weight = this.weights.get(id);
    this.liveWeight -= weight;
    this.deadWeight += weight;
    this.totalLength -= this.lengths.get(id);
    this.weights.set(id, 0);
    this.deadlines.set(id, NEVER);
    this.ids.delete(this.keyOf(id));
  }

  /** Closes the gaps that removals have left. */
  renumber(): Renumbering {
    const ids = new Int32Array(this.lastId + 1);
    let count = 0;
    for (let id = 1; id <= this.lastId; id++) {
      if (!this.isLive(id)) continue;
      ids[id] = ++count;
      if (count !== id) this.ids.set(this.keyOf(id), count);
    }
    for (const column of this.columns) column.renumber(ids, count);
    this.lastId = count;
    this.deadWeight = 0;
    return ids;
  }

  private adopt<Column extends NumberColumn | StringColumn>(
    byField: Map<Field, Column>,
    field: Field,
    column: Column,
  ): Column {
    byField.set(field, column);
    this.columns.push(column);
    return column;
  }
}

/*
 * One index: its documents, and the structures that find them.
 *
 * Postings are only ever appended to, so a key that changes becomes a new document, and the old one is left in them,
 * dead. Once the dead outweigh half of the living, every structure is renumbered without them, which costs each write a
 * constant share. `used_memory` is charged for the living alone: if evicting a key freed nothing until the next
 * renumbering, eviction would take a third of the keys at once.
 */
import type { Config } from '../../../config/config';
import type { Entry } from '../../../keyspace/entry';
import type { Keyspace } from '../../../keyspace/keyspace';
import { CommandError } from '../../../support/errors';
import type { Collection } from '../../../types/collection';
import type { DocumentId, Matcher } from '../matching/matcher';
import type { Field, GeoField, NumericField, Schema, ShapeField, TagField, VectorField } from '../schema/schema';
import type { TextIndex } from '../text/text-index';
import type { IndexContents, NumberIndex, PlaceIndex, ShapeIndex, TagIndex, VectorIndex } from './contents';
import { NEVER } from './deadline-column';
import { type Document, DocumentReader } from './document-reader';
import { DocumentTable } from './document-table';
import { FailureLog } from './failures';
import { type FieldValue, IndexingFailure } from './field-values';
import { Loader } from './loading';
import { Structures } from './structures';

/** As in Redis, no other can have an index. */
export const INDEXED_DATABASE = 0;

/** Less dead weight than this isn't worth a renumbering. */
const TOLERATED_WEIGHT = 64 * 1024;
const DOCUMENT_WEIGHT = 64;
const NUMBER_WEIGHT = 8;

/** An `Engine` will do. */
export interface Surroundings {
  readonly keyspace: Keyspace;
  readonly config: Config;
}

export class SearchIndex implements IndexContents {
  documents: DocumentTable;
  readonly failures = new FailureLog();
  /** How many documents it has ever taken, which FT.INFO gives as `max_doc_id`. */
  additions = 0;
  /** Its share of `used_memory`. */
  bytes = 0;
  private structures: Structures;
  private readonly reader: DocumentReader;

  /** Fails if the schema's filter isn't an expression. */
  constructor(
    readonly schema: Schema,
    private readonly surroundings: Surroundings,
  ) {
    this.reader = new DocumentReader(schema);
    this.documents = new DocumentTable(schema.score);
    this.structures = new Structures(schema, surroundings.config);
  }

  get text(): TextIndex {
    return this.structures.text;
  }

  tags(field: TagField): TagIndex {
    return this.structures.of(field) as TagIndex;
  }

  numbers(field: NumericField): NumberIndex {
    return this.structures.of(field) as NumberIndex;
  }

  places(field: GeoField): PlaceIndex {
    return this.structures.of(field) as PlaceIndex;
  }

  shapes(field: ShapeField): ShapeIndex {
    return this.structures.of(field) as ShapeIndex;
  }

  vectors(field: VectorField): VectorIndex {
    return this.structures.of(field) as VectorIndex;
  }

  missing(field: Field): Matcher {
    return this.structures.missing(field);
  }

  loader(dialect: number): Loader {
    return new Loader(this.schema, this.surroundings.keyspace.databases[INDEXED_DATABASE], dialect);
  }

  covers(key: string): boolean {
    return this.schema.prefixes.some((prefix) => key.startsWith(prefix));
  }

  /** Takes what a key that it covers holds now, which may be nothing, or a value of another type. */
  update(key: string, entry: Entry | undefined): void {
    this.remove(key);
    if (entry?.type !== this.reader.type) return;
    try {
      const value = entry.value as Collection;
      // A hash is announced without its last field, and then removed.
      const document = value.size === 0 ? undefined : this.reader.read(key, value);
      if (document === undefined) return;
      this.structures.check(document);
      const id = this.add(key, document);
      this.documents.deadlines.set(id, deadlineOf(entry));
      this.recharge();
    } catch (error) {
      // A command's error is a path past its limits, or a value that the disk has lost. Neither is the writer's affair.
      if (!(error instanceof IndexingFailure || error instanceof CommandError)) throw error;
      this.remove(key);
      this.failures.record(key, error instanceof IndexingFailure ? error.field : undefined, error.message);
    }
  }

  /** For a key of which only a deadline has changed. */
  retime(key: string, entry: Entry): void {
    const id = this.documents.idOf(key);
    if (id === undefined) return;
    this.documents.deadlines.set(id, deadlineOf(entry));
    this.recharge();
  }

  /** Says whether there was such a document. */
  rename(from: string, to: string): boolean {
    this.remove(to);
    const id = this.documents.idOf(from);
    if (id !== undefined) this.documents.rename(id, to);
    this.recharge();
    return id !== undefined;
  }

  remove(key: string): void {
    const { documents, structures } = this;
    const id = documents.idOf(key);
    if (id === undefined) return;
    documents.remove(id);
    structures.remove(id);
    if (documents.deadWeight > Math.max(TOLERATED_WEIGHT, documents.liveWeight / 2)) {
      structures.renumber(documents.renumber());
    }
    this.recharge();
  }

  clear(): void {
    this.documents = new DocumentTable(this.schema.score);
    this.structures = new Structures(this.schema, this.surroundings.config);
    this.recharge();
  }

  /** The keys that are past their deadlines, or have a field that is. */
  overdueKeys(now: number): string[] {
    return this.documents.deadlines.overdue(now).map((id) => this.documents.keyOf(id));
  }

  private add(key: string, document: Document): DocumentId {
    const { documents } = this;
    const id = documents.add(key, key.length + weightOf(document), document.score, document.payload);
    this.additions++;
    const { length, maxFrequency } = this.structures.add(id, document);
    documents.setTextCounts(id, length, maxFrequency);
    for (const [field, value] of document.sortValues) documents.setSortValue(id, field, value);
    return id;
  }

  private recharge(): void {
    const { documents, structures } = this;
    const liveShare = documents.count === 0 ? 0 : documents.liveWeight / (documents.liveWeight + documents.deadWeight);
    const bytes = Math.round((documents.bytes + structures.bytes) * liveShare);
    this.surroundings.keyspace.store.moduleBytes += bytes - this.bytes;
    this.bytes = bytes;
  }
}

function deadlineOf({ deadline, fieldDeadline }: Entry): number {
  return Math.min(Number(deadline ?? NEVER), Number(fieldDeadline ?? NEVER));
}

/** Roughly the bytes that were indexed. */
function weightOf({ values, payload }: Document): number {
  let weight = DOCUMENT_WEIGHT + (payload?.length ?? 0);
  for (const each of values) if (each !== undefined) for (const value of each) weight += sizeOf(value);
  return weight;
}

function sizeOf(value: FieldValue): number {
  if (typeof value === 'number') return NUMBER_WEIGHT;
  return Array.isArray(value) ? value.length * NUMBER_WEIGHT : value.length;
}

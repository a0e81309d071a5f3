/** Reads a result's fields from its key, for RETURN, LOAD and SORTBY, and for an index's FILTER. */
import type { Database } from '../../../keyspace/database';
import { Bytes } from '../../../support/bytes';
import { parseDouble } from '../../../support/numbers/double';
import type { Field, Schema } from '../schema/schema';
import { HashReader } from './hash-source';
import { JsonDocumentReader } from './json-source';
import type { LoadedValue, Scalar, Source, SourceReader } from './source';

export type { LoadedValue, MultiValue, Scalar } from './source';

/** From this dialect on, a JSON path gives all that it matches. */
export const MULTI_VALUE_DIALECT = 3;

export function readerFor({ source }: Schema): SourceReader {
  return source === 'HASH' ? new HashReader() : new JsonDocumentReader();
}

/** What a loaded value is sorted and computed with. */
export function scalarOf(value: LoadedValue): Scalar {
  return typeof value === 'object' && value !== null ? value.first : value;
}

/** Serves one query, and may be kept with its cursor. Loading is no use of a key, to eviction or to statistics. */
export class Loader {
  private readonly reader: SourceReader;

  constructor(
    private readonly schema: Schema,
    private readonly db: Database,
    private readonly dialect: number,
  ) {
    this.reader = readerFor(schema);
  }

  /** Undefined if the key has gone. The document must be read before another is opened. */
  open(key: string): StoredDocument | undefined {
    const entry = this.db.peekEvenOverdue(Bytes.of(key));
    if (entry?.type !== this.reader.type || entry.isOverdue) return undefined;
    return new StoredDocument(this.schema, this.reader.open(entry.value), this.dialect >= MULTI_VALUE_DIALECT);
  }
}

export class StoredDocument {
  constructor(
    private readonly schema: Schema,
    private readonly source: Source,
    private readonly isMultiValued: boolean,
  ) {}

  /** By a field's name in the schema, or else by a hash's own field name or a JSONPath. Undefined if there is none. */
  get(name: string): LoadedValue | undefined {
    const { fields } = this.schema;
    const field = fields.find((each) => each.name === name) ?? fields.find((each) => each.path === name);
    if (this.schema.source === 'JSON') return this.fromJson(field?.path ?? name, field);
    if (field === undefined) return this.isHidden(name) ? undefined : this.source.first(name);
    const text = this.source.first(field.path);
    return field.type === 'NUMERIC' && typeof text === 'string' ? (parseDouble(text) ?? text) : text;
  }

  /** What a search returns by default, and `LOAD *`: a hash's fields, or a JSON document under `$`. */
  all(): [name: string, value: string][] {
    const entries = this.source.entries(this.isMultiValued);
    return this.schema.source === 'JSON' ? entries : entries.filter(([name]) => !this.isHidden(name));
  }

  private fromJson(path: string, field: Field | undefined): LoadedValue | undefined {
    if (field === undefined && !path.startsWith('$')) return undefined;
    if (!this.isMultiValued) return this.source.first(path);
    // Redis answers from its copy of a SORTABLE field, which has no brackets if it is a single value.
    return (field?.isSortable ? this.source.sole(path) : undefined) ?? this.source.every(path);
  }

  /** The fields that hold a document's score, language and payload aren't part of its content. */
  private isHidden(name: string): boolean {
    const { scoreField, languageField, payloadField } = this.schema;
    return name === scoreField || name === languageField || name === payloadField;
  }
}

import type { Config } from '../../../config/config';
import { createFieldIndex } from '../fields';
import { MissingIndex } from '../fields/missing';
import { nothing } from '../matching/lists';
import type { DocumentId, Matcher } from '../matching/matcher';
import type { Field, Schema, TextField } from '../schema/schema';
import type { TextSummary } from '../text/document-draft';
import { TextIndex } from '../text/text-index';
import type { FieldIndex, Renumbering, ShapeIndex } from './contents';
import type { Document } from './document-reader';
import { type FieldValue, refuse } from './field-values';

/** The structures that find an index's documents. A field's is made on first use, since FT.ALTER adds fields. */
export class Structures {
  readonly text: TextIndex;
  private readonly byField = new Map<Field, FieldIndex<FieldValue>>();
  private readonly lacking = new Map<Field, MissingIndex>();
  private readonly all: Omit<FieldIndex<never>, 'add'>[] = [];

  constructor(
    private readonly schema: Schema,
    config: Config,
  ) {
    this.text = new TextIndex(schema, () => ({
      minStemLength: config.get('search-min-stem-len'),
      minPhoneticLength: config.get('search-min-phonetic-term-len'),
      multiTextSlop: config.get('search-multi-text-slop'),
    }));
    this.all.push(this.text);
  }

  get bytes(): number {
    let bytes = 0;
    for (const structure of this.all) bytes += structure.bytes;
    return bytes;
  }

  of(field: Exclude<Field, TextField>): FieldIndex<FieldValue> {
    return this.byField.get(field) ?? this.adopt(this.byField, field, createFieldIndex(field));
  }

  missing(field: Field): Matcher {
    return this.lacking.get(field)?.match() ?? nothing();
  }

  /** Throws an `IndexingFailure` for what only a field's own structure can tell is wrong. */
  check({ values }: Document): void {
    for (const [at, field] of this.schema.fields.entries()) {
      if (field.type !== 'GEOSHAPE') continue;
      for (const text of values[at] ?? []) {
        const fault = (this.of(field) as ShapeIndex).faultIn(text as string);
        if (fault !== undefined) refuse(field, `Error indexing geoshape: ${fault}`);
      }
    }
  }

  add(id: DocumentId, document: Document): TextSummary {
    const { fields } = this.schema;
    const texts: [TextField, readonly string[]][] = [];
    for (let at = 0; at < fields.length; at++) {
      const [field, values] = [fields[at], document.values[at]];
      if (values === undefined) {
        if (field.indexesMissing)
          (this.lacking.get(field) ?? this.adopt(this.lacking, field, new MissingIndex())).add(id);
      } else if (field.isIndexed && values.length > 0) {
        if (field.type === 'TEXT') texts.push([field, values as readonly string[]]);
        else this.of(field).add(id, values);
      }
    }
    return this.text.add(id, texts, document.language);
  }

  remove(id: DocumentId): void {
    for (const structure of this.all) structure.remove?.(id);
  }

  renumber(ids: Renumbering): void {
    for (const structure of this.all) structure.renumber(ids);
  }

  private adopt<Kind extends Omit<FieldIndex<never>, 'add'>>(
    byField: Map<Field, Kind>,
    field: Field,
    structure: Kind,
  ): Kind {
    byField.set(field, structure);
    this.all.push(structure);
    return structure;
  }
}

import { CommandError } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { Value } from '../../../types/collection';
import type { ValueType } from '../../../types/value-type';
import { evaluate } from '../expressions/evaluate';
import { parseExpression } from '../expressions/parse';
import type { Expression } from '../expressions/syntax';
import { isTrue } from '../expressions/value';
import { LANGUAGES } from '../schema/languages';
import type { Schema } from '../schema/schema';
import type { FieldValue } from './field-values';
import { readerFor, StoredDocument, scalarOf } from './loading';
import { type SortValue, sortValuesOf } from './sort-values';
import type { Scalar, Source, SourceReader } from './source';

/** All that an index takes from a key. */
export interface Document {
  /** For each of the schema's fields, in order: its values, or undefined if it is missing. */
  readonly values: readonly (readonly FieldValue[] | undefined)[];
  readonly sortValues: readonly SortValue[];
  readonly score: number;
  readonly language: string;
  readonly payload: string | undefined;
}

/** Turns keys into documents, by one schema. */
export class DocumentReader {
  private readonly reader: SourceReader;
  private readonly filter: Expression | undefined;

  constructor(private readonly schema: Schema) {
    this.reader = readerFor(schema);
    this.filter = schema.filter === undefined ? undefined : parseExpression(schema.filter);
  }

  get type(): ValueType<Value> {
    return this.reader.type;
  }

  /** Undefined if the filter leaves it out. Throws an `IndexingFailure` if a value doesn't suit its field. */
  read(key: string, value: Value): Document | undefined {
    const { schema, filter } = this;
    const source = this.reader.open(value);
    if (filter !== undefined && !this.passes(filter, key, source)) return undefined;
    const score = at(source, schema.scoreField);
    const language = at(source, schema.languageField);
    const payload = schema.source === 'HASH' ? at(source, schema.payloadField) : undefined;
    const values = schema.fields.map((field) => source.valuesOf(field));
    return {
      values,
      sortValues: sortValuesOf(schema.fields, values, source),
      score: (typeof score === 'string' ? parseDouble(score) : score) ?? schema.score,
      language: languageNamed(language) ?? schema.language,
      payload: typeof payload === 'string' ? payload : undefined,
    };
  }

  private passes(filter: Expression, key: string, source: Source): boolean {
    const stored = new StoredDocument(this.schema, source, false);
    const get = (name: string): Scalar | undefined => {
      const value = name === '__key' ? key : stored.get(name);
      return value === undefined ? undefined : scalarOf(value);
    };
    try {
      return isTrue(evaluate(filter, { get }));
    } catch (error) {
      // Redis indexes a key that its filter can't judge, such as one that lacks a field.
      if (error instanceof CommandError) return true;
      throw error;
    }
  }
}

function languageNamed(name: Scalar | undefined): string | undefined {
  return typeof name === 'string' ? LANGUAGES.find((each) => each === name.toLowerCase()) : undefined;
}

function at(source: Source, path: string | undefined): Scalar | undefined {
  return path === undefined ? undefined : source.first(path);
}

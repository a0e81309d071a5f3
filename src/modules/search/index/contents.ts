import type { DocumentId, Matcher, Renumbering } from '../matching/matcher';
import type { Circle, Nearest, NumericRange, ShapeTest, VectorRange, Word } from '../query/syntax';
import type { Field, GeoField, NumericField, Schema, ShapeField, TagField, VectorField } from '../schema/schema';
import type { TextIndex } from '../text/text-index';

export type { Renumbering };

/** What a query may read of an index. */
export interface IndexContents {
  readonly schema: Schema;
  readonly documents: Documents;
  readonly text: TextIndex;
  tags(field: TagField): TagIndex;
  numbers(field: NumericField): NumberIndex;
  places(field: GeoField): PlaceIndex;
  shapes(field: ShapeField): ShapeIndex;
  vectors(field: VectorField): VectorIndex;
  missing(field: Field): Matcher;
}

export interface Documents {
  readonly count: number;
  readonly lastId: DocumentId;
  /** The mean of `lengthOf`. */
  readonly averageLength: number;
  /** False once its key has changed or gone. */
  isLive(id: DocumentId): boolean;
  idOf(key: string): DocumentId | undefined;
  keyOf(id: DocumentId): string;
  scoreOf(id: DocumentId): number;
  payloadOf(id: DocumentId): string | undefined;
  lengthOf(id: DocumentId): number;
  maxFrequencyOf(id: DocumentId): number;
  /** For a SORTABLE field. */
  sortValueOf(id: DocumentId, field: Field): string | number | undefined;
}

/**
 * One field's part of an index. Documents are added in rising order. One that goes stays in the postings until
 * `renumber`, which the index calls once enough have gone.
 */
export interface FieldIndex<Value> {
  /** The memory that it takes. It is read after every write, so keep it O(1). */
  readonly bytes: number;
  add(id: DocumentId, values: readonly Value[]): void;
  /** For a structure that can't leave a dead document in place. */
  remove?(id: DocumentId): void;
  renumber(ids: Renumbering): void;
}

/** It is given values whole, and splits and folds them itself. */
export interface TagIndex extends FieldIndex<string> {
  match(tag: Word, weight: number, maxExpansions: number): Matcher;
  /** Those of the living documents, in byte order. */
  values(isLive: (id: DocumentId) => boolean): string[];
}

export interface NumberIndex extends FieldIndex<number> {
  match(range: NumericRange): Matcher;
}

export interface PlaceIndex extends FieldIndex<readonly [longitude: number, latitude: number]> {
  match(circle: Circle): Matcher;
}

/** Its values are well-known text. */
export interface ShapeIndex extends FieldIndex<string> {
  /** Why this can't be indexed, if it can't. */
  faultIn(text: string): string | undefined;
  match(test: ShapeTest): Matcher;
}

export interface Neighbour {
  readonly id: DocumentId;
  readonly distance: number;
}

/** Its values are a hash field's bytes, or a JSON array's numbers. Both searches give the nearest first. */
export interface VectorIndex extends FieldIndex<Buffer | readonly number[]> {
  nearest(query: Nearest, among: Matcher | undefined): Neighbour[];
  within(query: VectorRange): Neighbour[];
}

/*
 * A parsed query, with its parameters filled in and its fields looked up. Words are unescaped, but not yet case-folded,
 * stemmed or expanded. Stop words are gone, and a query of nothing else is `nothing`.
 */

import type { Field, GeoField, NumericField, ShapeField, TagField, TextField, VectorField } from '../schema/schema';

export type Query = Attributes &
  (
    | { readonly kind: 'nothing' | 'everything' }
    | Word
    | { readonly kind: 'all'; readonly parts: readonly Query[]; readonly isPhrase: boolean }
    | { readonly kind: 'any'; readonly parts: readonly Query[] }
    | { readonly kind: 'not' | 'optional'; readonly part: Query }
    | { readonly kind: 'tags'; readonly field: TagField; readonly tags: readonly Word[] }
    | { readonly kind: 'missing'; readonly field: Field }
    | NumericRange
    | Circle
    | ShapeTest
    | Nearest
    | VectorRange
  );

/** What `=> { $weight: 2 }` and `@field:` say of a node. */
export interface Attributes {
  readonly weight?: number;
  readonly slop?: number;
  readonly isInOrder?: boolean;
  readonly isPhonetic?: boolean;
  /** The text fields that its words must be in. Those of the nodes above it narrow them further. */
  readonly fields?: readonly TextField[];
}

export type Word =
  | Term
  | { readonly kind: 'prefix' | 'suffix' | 'infix' | 'wildcard'; readonly text: string }
  | { readonly kind: 'fuzzy'; readonly text: string; readonly distance: number };

export interface Term {
  readonly kind: 'term';
  readonly text: string;
  readonly isVerbatim: boolean;
  /** A tag's words as the query spelled them, for FT.EXPLAIN. */
  readonly spelling?: readonly string[];
}

export interface NumericRange {
  readonly kind: 'range';
  readonly field: NumericField;
  readonly min: number;
  readonly max: number;
  readonly includesMin: boolean;
  readonly includesMax: boolean;
}

export interface Circle {
  readonly kind: 'circle';
  readonly field: GeoField;
  readonly longitude: number;
  readonly latitude: number;
  readonly radius: number;
  readonly unit: 'm' | 'km' | 'mi' | 'ft';
}

export interface ShapeTest {
  readonly kind: 'shape';
  readonly field: ShapeField;
  readonly relation: 'WITHIN' | 'CONTAINS' | 'INTERSECTS' | 'DISJOINT';
  readonly wellKnownText: string;
}

interface VectorQuery {
  readonly field: VectorField;
  /** The vector's bytes, which may be of the wrong length. */
  readonly blob: Buffer;
  /** The parameter that held them. */
  readonly blobName?: string;
  /** The name under which results carry their distance, if they do. */
  readonly distanceName: string | undefined;
  /** EF_RUNTIME, EPSILON and the like, as they were given. */
  readonly tuning: readonly (readonly [name: string, value: string])[];
}

/** KNN, which only the root can be. */
export interface Nearest extends VectorQuery {
  readonly kind: 'nearest';
  readonly count: number;
  readonly among: Query | undefined;
}

export interface VectorRange extends VectorQuery {
  readonly kind: 'within';
  readonly radius: number;
}

/** What FT.CREATE says of an index. It is all that a dump keeps: the contents are rebuilt from the keys. */
export interface Schema {
  readonly name: string;
  readonly source: 'HASH' | 'JSON';
  /** With none given, this is the one empty prefix. */
  readonly prefixes: readonly string[];
  /** The text of an expression that a key must satisfy. */
  readonly filter: string | undefined;
  readonly language: string;
  readonly languageField: string | undefined;
  readonly score: number;
  readonly scoreField: string | undefined;
  readonly payloadField: string | undefined;
  /** Undefined stands for the default list. */
  readonly stopWords: readonly string[] | undefined;
  /** NOOFFSETS, NOHL, NOFIELDS and NOFREQS each turn one of these off. */
  readonly keeps: {
    readonly positions: boolean;
    readonly highlights: boolean;
    readonly fields: boolean;
    readonly frequencies: boolean;
  };
  /** MAXTEXTFIELDS. */
  readonly isWide: boolean;
  readonly skipsInitialScan: boolean;
  /** INDEXALL ENABLE. It is only reported and saved, since `*` never walks deleted documents for long. */
  readonly indexesAll?: boolean;
  /** TEMPORARY: how long it may go unused. */
  readonly idleSeconds: number | undefined;
  /** FT.ALTER adds to these. */
  readonly fields: Field[];
  /** Each term's groups. FT.SYNUPDATE adds to these. */
  readonly synonyms: Map<string, string[]>;
}

export type Field = TextField | TagField | NumericField | GeoField | ShapeField | VectorField;

export interface AnyField {
  /** What queries call it. */
  readonly name: string;
  /** The hash's field, or the JSON path, that it is read from. */
  readonly path: string;
  readonly isSortable: boolean;
  /** UNF: it sorts by its value as given, not case-folded. */
  readonly isUnnormalized: boolean;
  /** False for NOINDEX. */
  readonly isIndexed: boolean;
  readonly indexesMissing: boolean;
}

export interface TextField extends AnyField {
  readonly type: 'TEXT';
  /** Its number among the text fields. */
  readonly textId: number;
  readonly weight: number;
  readonly isStemmed: boolean;
  readonly isPhonetic: boolean;
  readonly indexesEmpty: boolean;
  readonly hasSuffixTrie: boolean;
}

export interface TagField extends AnyField {
  readonly type: 'TAG';
  /** Empty if a value is never split, which is the default for JSON. */
  readonly separator: string;
  readonly isCaseSensitive: boolean;
  readonly indexesEmpty: boolean;
  readonly hasSuffixTrie: boolean;
}

export interface NumericField extends AnyField {
  readonly type: 'NUMERIC';
}

export interface GeoField extends AnyField {
  readonly type: 'GEO';
}

export interface ShapeField extends AnyField {
  readonly type: 'GEOSHAPE';
  readonly coordinates: 'FLAT' | 'SPHERICAL';
}

export interface VectorField extends AnyField {
  readonly type: 'VECTOR';
  readonly element: 'FLOAT32' | 'FLOAT64' | 'FLOAT16' | 'BFLOAT16' | 'INT8' | 'UINT8';
  readonly dimensions: number;
  readonly metric: 'L2' | 'IP' | 'COSINE';
  /** Undefined for FLAT. */
  readonly graph: GraphSettings | undefined;
}

export interface GraphSettings {
  readonly m: number;
  readonly efConstruction: number;
  readonly efRuntime: number;
  readonly epsilon: number;
}

/** A schema or a field, while it is being read. */
export type Draft<Type> = { -readonly [Part in keyof Type]: Type[Part] };

/** Documents are numbered from 1 in the order they were indexed, and a changed one gets a new number. */
export type DocumentId = number;

/** Past every document. */
export const END: DocumentId = 0x3fff_ffff;

/**
 * Walks the documents that match part of a query, in rising order. It lasts for one command, and may stop at documents
 * that are gone, which whoever reads the results passes over.
 */
export interface Matcher {
  /** At most how many documents it matches. An intersection is led by its smallest part. */
  readonly estimate: number;
  /** Where it stands: 0 before the first `seek`. */
  readonly id: DocumentId;
  /** Moves to the first match at or after `target`, and gives it or END. It never moves back. */
  seek(target: DocumentId): DocumentId;
  /** Why it matches where it stands. It is asked only for scores, slop and highlights, and is good until it moves. */
  evidence(): Evidence;
}

export type Evidence = TermEvidence | CompoundEvidence | PlainEvidence;

export interface TermEvidence {
  readonly kind: 'term';
  readonly weight: number;
  /** As it is indexed. */
  readonly term: string;
  /** How many documents have the term. */
  readonly documentCount: number;
  /** Its occurrences in this document, each counted at its field's weight. */
  readonly frequency: number;
  /** Rising. Empty for a tag, or if the index keeps none. */
  positions(): readonly number[];
}

export interface CompoundEvidence {
  readonly kind: 'all' | 'any';
  readonly weight: number;
  /** Of the parts that match here. */
  readonly parts: readonly Evidence[];
}

/** A match that no word made: by a number or a place (`value`), or by `*`, a negation or an absent optional part. */
export interface PlainEvidence {
  readonly kind: 'value' | 'virtual';
  readonly weight: number;
}

/** Documents are numbered from 1 in the order they were indexed, and a changed one gets a new number. */
export type DocumentId = number;

/** Gives a document's new number, or 0 if it is gone. The order of those that stay is kept. */
export type Renumbering = Int32Array;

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
  /** Moves to `id` if that matches. It is for matchers that can tell this more cheaply than find their next match. */
  tryAt?(id: DocumentId): boolean;
  /** Why it matches where it stands. It is asked only for scores, slop and highlights, and is good until it moves. */
  evidence(): Evidence;
}

/** Like `seek`, it must never be asked about a document before one that it was asked about. */
export function matchesAt(matcher: Matcher, id: DocumentId): boolean {
  if (matcher.id >= id) return matcher.id === id;
  return matcher.tryAt === undefined ? matcher.seek(id) === id : matcher.tryAt(id);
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
  /** 1 unless given. */
  readonly frequency?: number;
}

export const BY_VALUE: PlainEvidence = { kind: 'value', weight: 1 };
/** For a match that adds nothing to a score. */
export const WEIGHTLESS: PlainEvidence = { kind: 'virtual', weight: 0 };

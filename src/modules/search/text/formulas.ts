/* What each term of a match adds to a score, and how EXPLAINSCORE words it. Redis rounds some steps to single precision. */

import type { Documents } from '../index/contents';
import type { DocumentId, PlainEvidence, TermEvidence } from '../matching/matcher';

export type Leaf = TermEvidence | PlainEvidence;

export interface Formula {
  /** Whether alternatives count as the best of them. Otherwise they add up, as the parts of an intersection do. */
  readonly takesBest: boolean;
  leaf(evidence: Leaf, id: DocumentId): number;
  describeLeaf(evidence: Leaf, value: string, id: DocumentId): string;
  describeParts(weight: number, total: number): string;
}

const { fround } = Math;
const K1 = fround(1.2);

/** Two decimals, as C prints them: an exact half goes to the even digit. */
export function fixed(value: number): string {
  const isHalf = Number.isInteger(value * 8) && !Number.isInteger(value * 4);
  return (isHalf ? (2 * Math.round(value * 50)) / 100 : value).toFixed(2);
}

/** What is left of ln 2 once it is rounded to single precision. */
const LN2_REST = -1.904654299957768e-9;

/**
 * The logarithm of a single-precision number, rounded as C's is: `Math.log` is often one bit off, which a reply shows.
 * It sums the series for 2 atanh(s), with the leading terms split into parts that add up exactly.
 */
function preciseLog(value: number): number {
  const exponent = Math.round(Math.log2(value));
  const mantissa = value / 2 ** exponent;
  const s = (mantissa - 1) / (mantissa + 1);
  const high = fround(s);
  const low = (mantissa - 1 - high * (mantissa + 1)) / (mantissa + 1);
  let tail = 0;
  for (let power = 25; power > 1; power -= 2) tail = (tail + 1 / power) * s * s;
  return exponent * fround(Math.LN2) + 2 * high + (exponent * LN2_REST + 2 * (low + s * tail));
}

const frequencyOf = (evidence: Leaf): number => evidence.frequency ?? 1;
const weightOf = (evidence: Leaf): string => `Weight ${fixed(evidence.weight)}`;
const describeBm25Parts = (weight: number, total: number): string =>
  `(Weight ${fixed(weight)} * children BM25 ${fixed(total)})`;

/** The whole part of the usual logarithm. */
function coarseIdf(documents: Documents, evidence: Leaf): number {
  return evidence.kind === 'term' ? 31 - Math.clz32(1 + (documents.count + 1) / (evidence.documentCount || 1)) : 1;
}

export function tfIdf(documents: Documents): Formula {
  return {
    takesBest: false,
    leaf: (evidence) => evidence.weight * frequencyOf(evidence) * coarseIdf(documents, evidence),
    describeLeaf: (evidence, value) =>
      evidence.kind === 'term'
        ? `(TFIDF ${value} = ${weightOf(evidence)} * TF ${evidence.frequency} * IDF ${fixed(coarseIdf(documents, evidence))})`
        : `(TFIDF ${value} = ${weightOf(evidence)} * Frequency ${frequencyOf(evidence)})`,
    describeParts: (weight, total) => `(Weight ${fixed(weight)} * total children TFIDF ${fixed(total)})`,
  };
}

/** Redis's first BM25, which takes no account of a document's own length. */
export function legacyBm25(documents: Documents): Formula {
  const { averageLength } = documents;
  const damping = K1 * (0.5 + 0.5 * averageLength);
  return {
    takesBest: false,
    leaf(evidence) {
      const frequency = frequencyOf(evidence);
      return (evidence.weight * coarseIdf(documents, evidence) * frequency) / (frequency + damping);
    },
    describeLeaf(evidence, value) {
      if (evidence.frequency === 0) return 'Frequency 0 -> value 0';
      const idf = evidence.kind === 'term' ? ` * IDF ${fixed(coarseIdf(documents, evidence))}` : '';
      const f = `F ${frequencyOf(evidence)}`;
      const average = `Average Len ${fixed(averageLength)}`;
      return `(${value} = ${weightOf(evidence)}${idf} * ${f} / (${f} + k1 1.2 * (1 - b 0.5 + b 0.5 * ${average})))`;
    },
    describeParts: describeBm25Parts,
  };
}

export function standardBm25(documents: Documents): Formula {
  const { averageLength, count } = documents;
  const idfs = new Map<number, number>();
  // Most queries score one term again and again, which needs no look-up.
  const latest = { having: -1, idf: Number.NaN };
  const idfOf = (evidence: Leaf): number => {
    if (evidence.kind !== 'term') return 1;
    const having = evidence.documentCount;
    if (having === latest.having) return latest.idf;
    let idf = idfs.get(having);
    if (idf === undefined) {
      idf = preciseLog(fround(1 + fround((Math.max(count, having) - having + 0.5) / (having + 0.5))));
      idfs.set(having, idf);
    }
    latest.having = having;
    latest.idf = idf;
    return idf;
  };
  const isIrrelevant = (evidence: Leaf): boolean =>
    evidence.kind === 'value' || (evidence.kind === 'virtual' && evidence.weight * frequencyOf(evidence) === 0);
  return {
    takesBest: false,
    leaf(evidence, id) {
      if (isIrrelevant(evidence)) return 0;
      const frequency = frequencyOf(evidence);
      const damping = K1 * (0.25 + (0.75 * documents.lengthOf(id)) / averageLength);
      return (evidence.weight * idfOf(evidence) * frequency * fround(K1 + 1)) / (frequency + damping);
    },
    describeLeaf(evidence, value, id) {
      if (isIrrelevant(evidence)) return 'Irrelevant token -> score is 0';
      const f = `F ${fixed(frequencyOf(evidence))}`;
      const lengths = `Doc Len ${documents.lengthOf(id)} / Average Doc Len ${fixed(averageLength)}`;
      const above = `${weightOf(evidence)} * IDF ${fixed(idfOf(evidence))} * (${f} * (k1 1.2 + 1))`;
      const below = `${f} + k1 1.2 * (1 - b 0.75 + b 0.75 * ${lengths})`;
      return `${evidence.kind === 'term' ? evidence.term : '*'}: (${value} = ${above} / (${below}))`;
    },
    describeParts: describeBm25Parts,
  };
}

export const DISMAX: Formula = {
  takesBest: true,
  leaf: (evidence) => evidence.weight * frequencyOf(evidence),
  describeLeaf: (evidence, value) => `DISMAX ${value} = ${weightOf(evidence)} * Frequency ${frequencyOf(evidence)}`,
  describeParts: (weight, total) =>
    `${fixed(weight * total)} = Weight ${fixed(weight)} * children DISMAX ${fixed(total)}`,
};

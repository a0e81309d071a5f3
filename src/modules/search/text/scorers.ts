import type { Documents } from '../index/contents';
import type { CompoundEvidence, DocumentId, Evidence } from '../matching/matcher';
import { DISMAX, type Formula, fixed, legacyBm25, standardBm25, tfIdf } from './formulas';
import { spreadOf } from './proximity';

/** A line of EXPLAINSCORE. A reply has the line alone, or a pair of the line and its parts. */
export interface Explanation {
  readonly text: string;
  readonly parts?: readonly Explanation[];
}

export interface ScoringOptions {
  /** The query's PAYLOAD. */
  readonly payload?: string;
  readonly tanhFactor?: number;
}

/** Scores the matches of one query. */
export interface Scoring {
  /** True for BM25STD.NORM, whose caller divides each score by the highest of them. */
  readonly isRelative?: boolean;
  score(id: DocumentId, evidence: Evidence): number;
  explain(id: DocumentId, evidence: Evidence): Explanation;
}

export type Scorer = (documents: Documents, options: ScoringOptions) => Scoring;

const SCORERS = new Map<string, Scorer>([
  ['BM25STD', byBm25],
  ['BM25STD.NORM', (documents) => ({ ...byBm25(documents), isRelative: true })],
  ['BM25STD.TANH', byTanhOfBm25],
  ['BM25', byLegacyBm25],
  ['TFIDF', (documents) => byTfIdf(documents, 'max frequency', (id) => documents.maxFrequencyOf(id))],
  ['TFIDF.DOCNORM', (documents) => byTfIdf(documents, 'length', (id) => documents.lengthOf(id))],
  ['DISMAX', byDisMax],
  ['DOCSCORE', byDocumentScore],
  ['HAMMING', byHammingDistance],
]);

/** Names are case-sensitive. */
export function scorerNamed(name: string): Scorer | undefined {
  return SCORERS.get(name);
}

/** Turns the explanation of a score into that of its share of the best. */
export function explainShare({ parts }: Explanation, score: number, best: number): Explanation {
  const quotient = `Original Score: ${fixed(score)} / Max Score: ${fixed(best)}`;
  return { text: `Final BM25STD.NORM: ${fixed(score === 0 ? 0 : score / best)} = ${quotient}`, parts };
}

function total(formula: Formula, id: DocumentId, evidence: Evidence): number {
  return isCompound(evidence) ? evidence.weight * totalOfParts(formula, id, evidence) : formula.leaf(evidence, id);
}

function isCompound(evidence: Evidence): evidence is CompoundEvidence {
  return evidence.kind === 'all' || evidence.kind === 'any';
}

function totalOfParts(formula: Formula, id: DocumentId, { kind, parts }: CompoundEvidence): number {
  const takesBest = formula.takesBest && kind === 'any';
  let sum = 0;
  for (const part of parts) sum = takesBest ? Math.max(sum, total(formula, id, part)) : sum + total(formula, id, part);
  return sum;
}

function explainTotal(formula: Formula, id: DocumentId, evidence: Evidence): Explanation {
  if (!isCompound(evidence)) return { text: formula.describeLeaf(evidence, fixed(formula.leaf(evidence, id)), id) };
  return {
    text: formula.describeParts(evidence.weight, totalOfParts(formula, id, evidence)),
    parts: evidence.parts.map((part) => explainTotal(formula, id, part)),
  };
}

/** The formula's total, times the document's own score, divided by each of the named divisors. */
function weighted(
  name: string,
  formula: Formula,
  documents: Documents,
  divisors: Record<string, (id: DocumentId, evidence: Evidence) => number> = {},
): Scoring {
  const divisions = Object.values(divisors);
  return {
    score(id, evidence) {
      let score = documents.scoreOf(id) * total(formula, id, evidence);
      for (const divisorOf of divisions) score /= divisorOf(id, evidence);
      return score;
    },
    explain(id, evidence) {
      const product = `${fixed(total(formula, id, evidence))} * document score ${fixed(documents.scoreOf(id))}`;
      const quotients = Object.entries(divisors).map(([label, divisorOf]) => ` / ${label} ${divisorOf(id, evidence)}`);
      return {
        text: `Final ${name} : words ${name} ${product}${quotients.join('')}`,
        parts: [explainTotal(formula, id, evidence)],
      };
    },
  };
}

function byBm25(documents: Documents): Scoring {
  return weighted('BM25', standardBm25(documents), documents);
}

function byTanhOfBm25(documents: Documents, { tanhFactor = 4 }: ScoringOptions): Scoring {
  const { score, explain } = byBm25(documents);
  return {
    score: (id, evidence) => Math.tanh((1 / tanhFactor) * score(id, evidence)),
    explain: (id, evidence) => ({
      text: `Final Normalized BM25 : tanh(stretch factor 1/${tanhFactor} * Final BM25 ${fixed(score(id, evidence))})`,
      parts: [explain(id, evidence)],
    }),
  };
}

function byLegacyBm25(documents: Documents): Scoring {
  return weighted('BM25', legacyBm25(documents), documents, { slop: (_, evidence) => spreadOf(evidence) });
}

function byTfIdf(documents: Documents, normName: string, norm: (id: DocumentId) => number): Scoring {
  const { score, explain } = weighted('TFIDF', tfIdf(documents), documents, {
    norm,
    slop: (_, evidence) => spreadOf(evidence),
  });
  return {
    score: (id, evidence) => (norm(id) === 0 ? 0 : score(id, evidence)),
    explain(id, evidence) {
      if (documents.scoreOf(id) === 0) return { text: 'Document score is 0' };
      return norm(id) === 0 ? { text: `Document ${normName} is 0` } : explain(id, evidence);
    },
  };
}

function byDisMax(): Scoring {
  return {
    score: (id, evidence) => total(DISMAX, id, evidence),
    explain: (id, evidence) => explainTotal(DISMAX, id, evidence),
  };
}

function byDocumentScore(documents: Documents): Scoring {
  return {
    score: (id) => documents.scoreOf(id),
    explain: (id) => ({ text: `Document's score is ${fixed(documents.scoreOf(id))}` }),
  };
}

function byHammingDistance(documents: Documents, { payload = '' }: ScoringOptions): Scoring {
  const distanceOf = (id: DocumentId): number => {
    const own = documents.payloadOf(id);
    if (!own || own.length !== payload.length) return Infinity;
    let distance = 0;
    for (let at = 0; at < own.length; at++) {
      for (let bits = own.charCodeAt(at) ^ payload.charCodeAt(at); bits !== 0; bits &= bits - 1) distance++;
    }
    return distance;
  };
  return {
    score: (id) => 1 / (distanceOf(id) + 1),
    explain(id) {
      const distance = distanceOf(id);
      if (distance === Infinity) return { text: 'Payloads provided to scorer vary in length' };
      const count = `Bit count is ${distance}. Result is (1 / count + 1) = ${fixed(1 / (distance + 1))}`;
      return { text: `String length is ${payload.length}. ${count}` };
    },
  };
}

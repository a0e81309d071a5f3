import type { Evidence, TermEvidence } from '../matching/matcher';

/** A copy that is still good after its matcher has moved. */
export function settled(evidence: Evidence): Evidence {
  if ('parts' in evidence) return { ...evidence, parts: evidence.parts.map(settled) };
  if (evidence.kind !== 'term') return evidence;
  const { kind, weight, term, documentCount, frequency } = evidence;
  const positions = [...evidence.positions()];
  return { kind, weight, term, documentCount, frequency, positions: () => positions };
}

export function termsIn(evidence: Evidence): TermEvidence[] {
  if ('parts' in evidence) return evidence.parts.flatMap(termsIn);
  return evidence.kind === 'term' ? [evidence] : [];
}

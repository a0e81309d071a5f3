/* Matchers that count through every document up to `lastId`, having no list to follow. */

import { type DocumentId, END, type Evidence, type Matcher, matchesAt, WEIGHTLESS } from './matcher';

const BY_ABSENCE: Evidence = { kind: 'virtual', weight: 1, frequency: 0 };

export function everything(lastId: DocumentId, weight = 1): Matcher {
  const evidence: Evidence = { kind: 'virtual', weight };
  return new Everything(lastId, () => evidence);
}

/** Every document, with the evidence of `part` where that matches too. */
export function optional(part: Matcher, lastId: DocumentId, weight = 1): Matcher {
  return new Everything(lastId, (id) => (matchesAt(part, id) ? reweighed(part.evidence(), weight) : WEIGHTLESS));
}

export function allBut(part: Matcher, lastId: DocumentId): Matcher {
  return new Negation(part, lastId);
}

/** A term's evidence may be its matcher, which can't be spread. */
function reweighed(evidence: Evidence, weight: number): Evidence {
  if (evidence.weight === weight || evidence === WEIGHTLESS) return evidence;
  if (evidence.kind !== 'term') return { ...evidence, weight };
  const { kind, term, documentCount, frequency } = evidence;
  return { kind, weight, term, documentCount, frequency, positions: () => evidence.positions() };
}

class Everything implements Matcher {
  id = 0;

  constructor(
    readonly estimate: number,
    private readonly evidenceAt: (id: DocumentId) => Evidence,
  ) {}

  seek(target: DocumentId): DocumentId {
    if (target > this.id) this.id = target > this.estimate ? END : target;
    return this.id;
  }

  evidence(): Evidence {
    return this.evidenceAt(this.id);
  }
}

class Negation implements Matcher {
  id = 0;

  constructor(
    private readonly part: Matcher,
    readonly estimate: number,
  ) {}

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    for (let id = target; id <= this.estimate; id++) if (this.tryAt(id)) return id;
    this.id = END;
    return END;
  }

  tryAt(id: DocumentId): boolean {
    if (id > this.estimate || matchesAt(this.part, id)) return false;
    this.id = id;
    return true;
  }

  evidence(): Evidence {
    return BY_ABSENCE;
  }
}

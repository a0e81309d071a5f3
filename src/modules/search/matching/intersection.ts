import { type DocumentId, END, type Evidence, type Matcher, matchesAt } from './matcher';

export interface IntersectionOptions {
  readonly weight?: number;
  /** Keeps the evidence in the order of the parts. Otherwise the rarest part comes first, as in Redis's scores. */
  readonly isInOrder?: boolean;
  /** A further test of each document that all parts match, such as how close their words are. */
  readonly accepts?: (parts: readonly Evidence[]) => boolean;
}

/** The documents that all of one or more parts match. */
export function allOf(parts: readonly Matcher[], options: IntersectionOptions = {}): Matcher {
  return new Intersection(parts, options);
}

/** The rarest part proposes documents, and the others confirm them, so it alone decides how long a walk takes. */
class Intersection implements Matcher {
  id = 0;
  readonly estimate: number;
  private readonly rarestFirst: readonly Matcher[];
  private readonly witnesses: readonly Matcher[];
  private readonly weight: number;
  private readonly accepts: IntersectionOptions['accepts'];

  constructor(parts: readonly Matcher[], { weight = 1, isInOrder, accepts }: IntersectionOptions) {
    this.rarestFirst = [...parts].sort((a, b) => a.estimate - b.estimate);
    this.witnesses = isInOrder ? parts : this.rarestFirst;
    this.estimate = this.rarestFirst[0].estimate;
    this.weight = weight;
    this.accepts = accepts;
  }

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    const [leader] = this.rarestFirst;
    let id = leader.seek(target);
    while (id !== END) {
      const earliest = this.earliestFrom(id);
      if (earliest === id) break;
      id = leader.seek(earliest);
    }
    this.id = id;
    return id;
  }

  tryAt(id: DocumentId): boolean {
    if (!matchesAt(this.rarestFirst[0], id) || this.earliestFrom(id) !== id) return false;
    this.id = id;
    return true;
  }

  evidence(): Evidence {
    return { kind: 'all', weight: this.weight, parts: this.testimony() };
  }

  /** Given a match of the leader: that document if it passes, and otherwise the first that still might. */
  private earliestFrom(id: DocumentId): DocumentId {
    const parts = this.rarestFirst;
    for (let at = 1; at < parts.length; at++) {
      if (!matchesAt(parts[at], id)) return Math.max(id + 1, parts[at].id);
    }
    return this.accepts === undefined || this.accepts(this.testimony()) ? id : id + 1;
  }

  private testimony(): Evidence[] {
    return this.witnesses.map((part) => part.evidence());
  }
}

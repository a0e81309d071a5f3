import { type CompoundEvidence, type DocumentId, END, type Evidence, type Matcher, matchesAt } from './matcher';

/** Up to this many parts, asking each of them is quicker than keeping them in a heap. */
const MAX_NARROW_PARTS = 8;

/** The documents that any of the parts match. */
export function anyOf(parts: readonly Matcher[], weight = 1): Matcher {
  const useful = parts.filter((part) => part.estimate > 0);
  return useful.length > MAX_NARROW_PARTS ? new WideUnion(useful, weight) : new NarrowUnion(useful, weight);
}

/** The same, for the terms or tags that a word expands to. Redis scores a document by the first of them that it has. */
export function firstOf(parts: readonly Matcher[], weight: number): Matcher {
  return new FirstWitness(anyOf(parts, weight));
}

function totalEstimate(parts: readonly Matcher[]): number {
  return parts.reduce((total, part) => total + part.estimate, 0);
}

class NarrowUnion implements Matcher {
  id = 0;
  readonly estimate: number;

  constructor(
    private readonly parts: readonly Matcher[],
    private readonly weight: number,
  ) {
    this.estimate = totalEstimate(parts);
  }

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    let first = END;
    for (const part of this.parts) first = Math.min(first, part.id < target ? part.seek(target) : part.id);
    this.id = first;
    return first;
  }

  tryAt(id: DocumentId): boolean {
    for (const part of this.parts) if (matchesAt(part, id)) this.id = id;
    return this.id === id;
  }

  evidence(): Evidence {
    const parts: Evidence[] = [];
    for (const part of this.parts) if (part.id === this.id) parts.push(part.evidence());
    return { kind: 'any', weight: this.weight, parts };
  }
}

/** Keeps its parts in a binary heap, with the one that stands earliest on top. */
class WideUnion implements Matcher {
  id = 0;
  readonly estimate: number;
  /** Positions in `parts`. */
  private readonly heap: number[];
  /** Where each part of the heap stands. */
  private readonly ids: DocumentId[];

  constructor(
    private readonly parts: readonly Matcher[],
    private readonly weight: number,
  ) {
    this.estimate = totalEstimate(parts);
    this.heap = parts.map((_, at) => at);
    this.ids = parts.map(() => 0);
  }

  seek(target: DocumentId): DocumentId {
    const { parts, heap, ids } = this;
    while (ids[0] < target && ids[0] !== END) this.sinkTop(parts[heap[0]].seek(target));
    this.id = ids[0];
    return this.id;
  }

  evidence(): Evidence {
    const { heap, ids, id } = this;
    // Those that match make a subtree at the top of the heap.
    const places = [0];
    for (const place of places) {
      for (let child = 2 * place + 1; child <= 2 * place + 2 && child < ids.length; child++) {
        if (ids[child] === id) places.push(child);
      }
    }
    const positions = places.map((place) => heap[place]);
    if (positions.length > 1) positions.sort((a, b) => a - b);
    return { kind: 'any', weight: this.weight, parts: positions.map((at) => this.parts[at].evidence()) };
  }

  private sinkTop(id: DocumentId): void {
    const { heap, ids } = this;
    const top = heap[0];
    let at = 0;
    for (let child = 1; child < ids.length; at = child, child = 2 * at + 1) {
      if (child + 1 < ids.length && ids[child + 1] < ids[child]) child++;
      if (ids[child] >= id) break;
      heap[at] = heap[child];
      ids[at] = ids[child];
    }
    heap[at] = top;
    ids[at] = id;
  }
}

class FirstWitness implements Matcher {
  id = 0;
  readonly estimate: number;

  constructor(private readonly union: Matcher) {
    this.estimate = union.estimate;
  }

  seek(target: DocumentId): DocumentId {
    this.id = this.union.seek(target);
    return this.id;
  }

  evidence(): Evidence {
    const evidence = this.union.evidence() as CompoundEvidence;
    return evidence.parts.length > 1 ? { ...evidence, parts: [evidence.parts[0]] } : evidence;
  }
}

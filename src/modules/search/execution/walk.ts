import type { Neighbour } from '../index/contents';
import { type DocumentId, END, type Evidence, type Matcher, WEIGHTLESS } from '../matching/matcher';
import type { Query } from '../query/syntax';
import type { Compiler } from './compile';
import { OutOfTime } from './deadline';
import { settled } from './evidence';

/** A whole query's matches. Unlike a matcher's, they needn't rise. */
export interface Walk {
  next(): DocumentId;
  evidence(): Evidence;
}

export const NO_WALK: Walk = { next: () => END, evidence: () => WEIGHTLESS };

/** @param newCompiler For going over the query a second time. */
export function walkOf(query: Query, compiler: Compiler, newCompiler: () => Compiler): Walk {
  if (query.kind !== 'nearest') return new RisingWalk(compiler.compileRoot(query));
  return new NearestWalk(compiler.nearest(query), () => newCompiler().compileFilter(query));
}

class RisingWalk implements Walk {
  constructor(private readonly matcher: Matcher) {}

  next(): DocumentId {
    const { matcher } = this;
    return matcher.id === END ? END : matcher.seek(matcher.id + 1);
  }

  evidence(): Evidence {
    return this.matcher.evidence();
  }
}

/** The search for neighbours uses up the filter's matcher, so if they are to be scored, a new one visits just them. */
class NearestWalk implements Walk {
  private at = -1;
  private reasons: Map<DocumentId, Evidence> | undefined;

  constructor(
    private readonly neighbours: readonly Neighbour[],
    private readonly newFilter: () => Matcher | undefined,
  ) {}

  next(): DocumentId {
    return this.neighbours[++this.at]?.id ?? END;
  }

  evidence(): Evidence {
    this.reasons ??= this.findReasons();
    return this.reasons.get(this.neighbours[this.at].id) ?? WEIGHTLESS;
  }

  private findReasons(): Map<DocumentId, Evidence> {
    const reasons = new Map<DocumentId, Evidence>();
    try {
      const filter = this.newFilter();
      if (filter === undefined) return reasons;
      for (const id of Int32Array.from(this.neighbours, (neighbour) => neighbour.id).sort()) {
        filter.seek(id);
        reasons.set(id, { kind: 'all', weight: 1, parts: [WEIGHTLESS, settled(filter.evidence())] });
      }
    } catch (error) {
      // The rest go unscored, and the run notices the time for itself.
      if (!(error instanceof OutOfTime)) throw error;
    }
    return reasons;
  }
}

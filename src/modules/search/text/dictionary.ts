import type { DocumentId, Renumbering } from '../matching/matcher';
import { InByteOrder } from './byte-order';
import { type Occurrences, Term } from './term';

/** An index's terms, by their text and in byte order. */
export class Dictionary {
  bytes = 0;
  /** How many pairs of a term and a document there are. */
  recordCount = 0;
  /** Only keeps the compiler from dropping the reads in `warm`. */
  warmed = 0;
  private readonly byText = new Map<string, Term>();
  private readonly ordered = new InByteOrder<Term>();

  get size(): number {
    return this.byText.size;
  }

  find(text: string): Term | undefined {
    return this.byText.get(text);
  }

  findOrAdd(text: string): Term {
    const known = this.byText.get(text);
    if (known) return known;
    // A slice of a string would keep the whole document alive.
    const term = new Term(Buffer.from(text, 'latin1').toString('latin1'));
    this.byText.set(term.text, term);
    this.ordered.add(term);
    this.bytes += term.bytes;
    return term;
  }

  /** Starts to bring the ends of the terms' records into the processor's cache, so that the misses overlap. */
  warm(terms: readonly Term[]): void {
    let seen = 0;
    for (const { records, size } of terms) seen |= records[Math.max(0, size - 1)];
    this.warmed = seen;
  }

  record(term: Term, id: DocumentId, occurrences: Occurrences): void {
    this.bytes -= term.bytes;
    term.add(id, occurrences);
    this.bytes += term.bytes;
    this.recordCount++;
  }

  /** Also forgets the terms that no document has any more. */
  renumber(ids: Renumbering): void {
    this.bytes = this.recordCount = 0;
    for (const term of this.byText.values()) {
      term.renumber(ids);
      term.stem = term.stemLanguage = undefined;
      if (term.count === 0) this.byText.delete(term.text);
      else this.bytes += term.bytes;
      this.recordCount += term.count;
    }
    this.ordered.keepOnly((term) => term.count > 0);
  }

  /** The first `limit` terms that `search` finds. It is given sorted lists, and must keep their order. */
  select(search: (sorted: readonly Term[]) => Iterable<Term>, limit: number): Term[] {
    return this.ordered.select(search, limit);
  }
}

import type { DocumentId, Renumbering } from '../matching/matcher';
import { type Occurrences, Term } from './term';

const MIN_RECENT = 64;

/**
 * An index's terms, by their text and in byte order. Only a query needs the order, so new terms wait in a second list,
 * which joins the first once searching both costs more than that does.
 */
export class Dictionary {
  bytes = 0;
  /** How many pairs of a term and a document there are. */
  recordCount = 0;
  private readonly byText = new Map<string, Term>();
  private settled: Term[] = [];
  private recent: Term[] = [];
  private isRecentSorted = true;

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
    this.recent.push(term);
    this.isRecentSorted = false;
    this.bytes += term.bytes;
    return term;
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
    this.settled = this.settled.filter((term) => term.count > 0);
    this.recent = this.recent.filter((term) => term.count > 0);
  }

  /** The first `limit` terms that `search` finds. It is given sorted lists, and must keep their order. */
  select(search: (sorted: readonly Term[]) => Iterable<Term>, limit: number): Term[] {
    this.sort();
    const found: Term[] = [];
    for (const list of [this.settled, this.recent]) {
      const most = found.length + limit;
      for (const term of search(list)) if (found.push(term) >= most) break;
    }
    return found.sort(inByteOrder).slice(0, limit);
  }

  private sort(): void {
    if (this.isRecentSorted) return;
    this.isRecentSorted = true;
    this.recent.sort(inByteOrder);
    if (this.recent.length < MIN_RECENT + Math.sqrt(this.settled.length)) return;
    // V8's sort finds the two runs, and merges them.
    this.settled = this.settled.concat(this.recent).sort(inByteOrder);
    this.recent = [];
  }
}

function inByteOrder(a: Term, b: Term): number {
  return a.text < b.text ? -1 : 1;
}

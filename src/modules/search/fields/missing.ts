import type { Renumbering } from '../index/contents';
import { type DocumentId, type Matcher, WEIGHTLESS } from '../matching/matcher';
import { Postings } from '../matching/postings';

/** The documents that lack a field with INDEXMISSING. */
export class MissingIndex {
  private readonly postings = new Postings();

  get bytes(): number {
    return this.postings.bytes;
  }

  add(id: DocumentId): void {
    this.postings.add(id);
  }

  renumber(ids: Renumbering): void {
    this.postings.renumber(ids);
  }

  match(): Matcher {
    return this.postings.match(WEIGHTLESS);
  }
}

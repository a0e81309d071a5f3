import type { Context } from '../../../commands/framework/family';
import { fail } from '../../../support/errors';
import type { IndexContents } from '../index/contents';
import type { DocumentId } from '../matching/matcher';
import type { QueryOptions } from './query-options';

/** The documents that match a query, one at a time. It lasts for one command. */
export interface Matches {
  /** The names under which the query's vector clauses give their distances. */
  readonly distanceNames: readonly string[];
  /** True once `next` has stopped early for lack of time. */
  readonly hasTimedOut: boolean;
  /** What RESP3 lists under `warning`. Read it last. */
  readonly warnings: readonly string[];
  /** The next live document, or END. They come in rising order, or nearest first for KNN. */
  next(): DocumentId;
  /** Of the document that `next` gave last. */
  score(): number;
  distanceOf(id: DocumentId, name: string): number | undefined;
}

export function runQuery(_context: Context, _index: IndexContents, _text: string, _options: QueryOptions): Matches {
  fail('ERR queries are not supported yet');
}

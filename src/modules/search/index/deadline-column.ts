/*
 * When each document's key, or the first of its fields, expires. The server removes overdue keys at its leisure, and a
 * replica never does, so a query has to find them for itself. Each block of documents has a time before which none of
 * them is due, and so has the whole column. These bounds fall as deadlines are set, and rise only when a search for
 * overdue documents passes them.
 */
import type { DocumentId } from '../matching/matcher';
import { NumberColumn } from './columns';
import type { Renumbering } from './contents';

export const NEVER = Number.POSITIVE_INFINITY;
const BLOCK = 256;

export class DeadlineColumn {
  private readonly deadlines = new NumberColumn(Float64Array, NEVER);
  private earliestByBlock: number[] = [];
  private earliest = NEVER;

  get bytes(): number {
    return this.deadlines.bytes;
  }

  set(id: DocumentId, deadline: number): void {
    this.deadlines.set(id, deadline);
    if (deadline === NEVER) return;
    const { earliestByBlock } = this;
    const block = Math.floor(id / BLOCK);
    while (earliestByBlock.length <= block) earliestByBlock.push(NEVER);
    earliestByBlock[block] = Math.min(earliestByBlock[block], deadline);
    this.earliest = Math.min(this.earliest, deadline);
  }

  overdue(now: number): DocumentId[] {
    const found: DocumentId[] = [];
    if (this.earliest >= now) return found;
    const { earliestByBlock } = this;
    this.earliest = NEVER;
    for (let block = 0; block < earliestByBlock.length; block++) {
      if (earliestByBlock[block] < now) earliestByBlock[block] = this.search(block, now, found);
      this.earliest = Math.min(this.earliest, earliestByBlock[block]);
    }
    return found;
  }

  renumber(ids: Renumbering, count: number): void {
    this.deadlines.renumber(ids, count);
    this.earliestByBlock = [];
    for (let id = 1; id <= count; id++) this.set(id, this.deadlines.get(id));
  }

  /** Gives the block's earliest deadline. */
  private search(block: number, now: number, found: DocumentId[]): number {
    let earliest = NEVER;
    for (let id = block * BLOCK; id < (block + 1) * BLOCK; id++) {
      const deadline = this.deadlines.get(id);
      if (deadline < now) found.push(id);
      earliest = Math.min(earliest, deadline);
    }
    return earliest;
  }
}

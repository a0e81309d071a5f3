import { type Column, type EntryId, rowOf } from '../../storage/column';
import { EntryLists } from '../../storage/entry-lists';
import type { EntryTable } from '../../storage/entry-table';
import type { Random } from '../../support/random';
import { Fingerprints, SPARE_BITS } from './fingerprints';

const SEGMENT_BITS = SPARE_BITS;
const SEGMENT_MASK = (1 << SEGMENT_BITS) - 1;

/** A few queues that each entry is in one of, and a fingerprint of each key, by which to know it when it returns. */
export class Segments {
  private readonly lists: EntryLists;
  private readonly sizes = new Int32Array(SEGMENT_MASK + 1);
  /** The fingerprint, above the segment. */
  private readonly marks: Column<Int32Array>;
  private readonly fingerprints: Fingerprints;

  constructor(entries: EntryTable, random: Random) {
    this.lists = new EntryLists(entries.policyLinks, SEGMENT_MASK + 1);
    this.marks = entries.addColumn((rows) => new Int32Array(rows));
    this.fingerprints = new Fingerprints(entries, random);
  }

  get total(): number {
    const { sizes } = this;
    return sizes[0] + sizes[1] + sizes[2] + sizes[3];
  }

  clear(): this {
    this.lists.clear();
    this.sizes.fill(0);
    return this;
  }

  size(segment: number): number {
    return this.sizes[segment];
  }

  oldest(segment: number): EntryId {
    return this.lists.first(segment);
  }

  /** Works out a new entry's fingerprint. Follow with `append`. */
  identify(id: EntryId): number {
    this.marks.page(id)[rowOf(id)] = this.fingerprints.of(id) << SEGMENT_BITS;
    return this.fingerprint(id);
  }

  fingerprint(id: EntryId): number {
    return this.marks.page(id)[rowOf(id)] >>> SEGMENT_BITS;
  }

  segmentOf(id: EntryId): number {
    return this.marks.page(id)[rowOf(id)] & SEGMENT_MASK;
  }

  append(segment: number, id: EntryId): void {
    this.marks.page(id)[rowOf(id)] = (this.fingerprint(id) << SEGMENT_BITS) | segment;
    this.lists.append(segment, id);
    this.sizes[segment]++;
  }

  remove(id: EntryId): void {
    this.lists.remove(id);
    this.sizes[this.segmentOf(id)]--;
  }

  /** To the young end of a segment, which may be its own. */
  move(segment: number, id: EntryId): void {
    this.remove(id);
    this.append(segment, id);
  }

  /** Walks the given segments, each oldest first; or all of that backwards. */
  *walk(segments: readonly number[], reversed: boolean): Generator<EntryId> {
    for (const segment of reversed ? segments.toReversed() : segments) yield* this.lists.entries(segment, reversed);
  }
}

/*
 * Decides where in a file each record goes, and never touches the file.
 *
 * Holes wait in bins by size, sixteen to each doubling, so a close fit is found in constant time, and a freed extent
 * joins the holes on either side at once. The space past the last record is a hole like the others. Only the part of
 * a hole that is below the limit counts, so a file that is over a lowered limit drains from the top.
 *
 * Records never move, so when sizes grow, the holes that small records left can all be too small. A record is then
 * cut into pieces that fill the largest holes. That is done only while an eighth of the file would still be free:
 * with no slack, holes would never meet and join, and the pieces would get ever smaller. So a record is refused only
 * if it would take the file past seven eighths full.
 */
import { AFTER, BEFORE, type Extent, Extents, IS_HOLE, NEXT, NO_EXTENT, NOTE, PREVIOUS } from './extents';

const GRAIN = 16;
const BINS_PER_DOUBLING = 16;
/** Holes of this many grains or more share the last bin. */
const MOST_GRAINS = 2 ** 30;
const BINS = binOf(Number.POSITIVE_INFINITY) + 1;
const SLACK = 1 / 8;

export class FileSpace {
  usedBytes = 0;
  private readonly extents = new Extents();
  private readonly bins = new Int32Array(BINS);
  /** 1 for each bin that has a hole, so that a native search finds the nearest. */
  private readonly stocked = new Uint8Array(BINS);
  private freeBytes = 0;
  private limit = 0;

  constructor(limit: number) {
    this.extents.set(this.extents.last, IS_HOLE, 1);
    this.setLimit(limit);
  }

  /** Where the last record ends. */
  get end(): number {
    return this.extents.start(this.extents.last);
  }

  get memoryBytes(): number {
    return this.extents.memoryBytes;
  }

  /** Visits every extent. */
  setLimit(limit: number): void {
    const { extents } = this;
    this.limit = Math.floor(Math.min(limit, Number.MAX_SAFE_INTEGER) / GRAIN) * GRAIN;
    this.bins.fill(NO_EXTENT);
    this.stocked.fill(0);
    this.freeBytes = 0;
    for (let extent = extents.last; extent !== NO_EXTENT; extent = extents.get(extent, BEFORE)) {
      if (this.isHole(extent)) this.addHole(extent);
    }
  }

  /** Returns the first piece of a new record, or NO_EXTENT. */
  allocate(length: number): Extent {
    const size = Math.max(1, Math.ceil(length / GRAIN)) * GRAIN;
    if (this.usedBytes + size > this.limit) return NO_EXTENT;
    if (this.holeFor(size) === NO_EXTENT && this.freeBytes - size < this.limit * SLACK) return NO_EXTENT;
    let first = NO_EXTENT;
    for (let wanted = size, previous = NO_EXTENT; wanted > 0; ) {
      const piece = this.holeFor(wanted) || this.bins[this.stocked.lastIndexOf(1)];
      wanted -= this.take(piece, wanted);
      if (previous === NO_EXTENT) first = piece;
      else this.extents.set(previous, NEXT, piece);
      previous = piece;
    }
    return first;
  }

  free(record: Extent): void {
    for (let piece = record; piece !== NO_EXTENT; ) {
      const next = this.nextPiece(piece);
      this.release(piece);
      piece = next;
    }
  }

  startOf(piece: Extent): number {
    return this.extents.start(piece);
  }

  sizeOf(piece: Extent): number {
    return this.extents.end(piece) - this.extents.start(piece);
  }

  nextPiece(piece: Extent): Extent {
    return this.extents.get(piece, NEXT);
  }

  /** Each record has 32 bits of memory for its owner's use. */
  noteOf(record: Extent): number {
    return this.extents.get(record, NOTE);
  }

  setNote(record: Extent, note: number): void {
    this.extents.set(record, NOTE, note);
  }

  private holeFor(size: number): Extent {
    const bin = binOf(size);
    const closest = this.bins[bin];
    if (closest !== NO_EXTENT && this.roomIn(closest) >= size) return closest;
    const larger = this.stocked.indexOf(1, bin + 1);
    return larger < 0 ? NO_EXTENT : this.bins[larger];
  }

  /** Turns the start of a hole into a piece of up to `wanted` bytes, and returns its size. */
  private take(hole: Extent, wanted: number): number {
    const size = Math.min(wanted, this.roomIn(hole));
    this.removeHole(hole);
    if (size < this.sizeOf(hole)) this.addHole(this.extents.split(hole, size));
    this.extents.set(hole, IS_HOLE, 0);
    this.extents.set(hole, NEXT, NO_EXTENT);
    this.usedBytes += size;
    return size;
  }

  private release(piece: Extent): void {
    const { extents } = this;
    const before = extents.get(piece, BEFORE);
    const after = extents.get(piece, AFTER);
    this.usedBytes -= this.sizeOf(piece);
    if (this.isHole(after)) {
      this.removeHole(after);
      extents.join(piece);
    }
    if (this.isHole(before)) {
      this.removeHole(before);
      extents.join(before);
      this.addHole(before);
    } else {
      this.addHole(piece);
    }
  }

  private isHole(extent: Extent): boolean {
    return extent !== NO_EXTENT && this.extents.get(extent, IS_HOLE) === 1;
  }

  private roomIn(hole: Extent): number {
    return Math.min(this.extents.end(hole), this.limit) - this.extents.start(hole);
  }

  private addHole(hole: Extent): void {
    const { extents, bins } = this;
    extents.set(hole, IS_HOLE, 1);
    const room = this.roomIn(hole);
    if (room <= 0) return;
    const bin = binOf(room);
    extents.set(hole, PREVIOUS, NO_EXTENT);
    extents.set(hole, NEXT, bins[bin]);
    if (bins[bin] !== NO_EXTENT) extents.set(bins[bin], PREVIOUS, hole);
    bins[bin] = hole;
    this.stocked[bin] = 1;
    this.freeBytes += room;
  }

  private removeHole(hole: Extent): void {
    const { extents, bins } = this;
    const room = this.roomIn(hole);
    if (room <= 0) return;
    const bin = binOf(room);
    const previous = extents.get(hole, PREVIOUS);
    const next = extents.get(hole, NEXT);
    if (previous === NO_EXTENT) bins[bin] = next;
    else extents.set(previous, NEXT, next);
    if (next !== NO_EXTENT) extents.set(next, PREVIOUS, previous);
    if (bins[bin] === NO_EXTENT) this.stocked[bin] = 0;
    this.freeBytes -= room;
  }
}

function binOf(size: number): number {
  const grains = Math.min(size / GRAIN, MOST_GRAINS);
  const doublings = Math.max(0, Math.clz32(BINS_PER_DOUBLING) - Math.clz32(grains));
  return doublings * BINS_PER_DOUBLING + (grains >> doublings);
}

/*
 * A term's postings are one run of bytes, with a record for each document that has it:
 *
 *   the step from the last document's id, the size of the rest | frequency, fields, the steps between positions
 *
 * A field is a byte, whose top bit says that another follows, and the other numbers are varints. So a typical record is
 * five bytes, and a reader passes one by its first two numbers. A table of every 32nd record lets it leap.
 */

import type { DocumentId, Renumbering } from '../matching/matcher';
import { resized } from '../matching/postings';

export const MORE = 0x80;
export const RECORDS_PER_LEAP = 32;

/** V8 keeps a typed array of up to 64 bytes on its heap, where it is far cheaper to make. */
const FIRST_CAPACITY = 16;
/** About what this object, its array's own and its places in the dictionary take. */
const OVERHEAD = 340;
const MAX_HEADER_BYTES = 10;
const NO_LEAPS = new Int32Array(0);

/** Where one document has a term. */
export interface Occurrences {
  frequency: number;
  /** One or more, by `textId`. */
  readonly fields: number[];
  /** Rising. */
  readonly positions: number[];
}

/** Fields 32 apart share a bit, so a mask can only rule a field out. */
export function fieldBit(textId: number): number {
  return 1 << (textId & 31);
}

export class Term {
  /** How many documents have it, counting those that have gone since `renumber`. */
  count = 0;
  /** The fields that it has been seen in. */
  fieldMask = 0;
  records = new Uint8Array(FIRST_CAPACITY);
  size = 0;
  /** For each leap, the id of the last document that it passes. */
  leapIds = NO_LEAPS;
  leapOffsets = NO_LEAPS;
  /** For the document that is being added. */
  draft: Occurrences | undefined = undefined;
  /** The term for its stem in `stemLanguage`, unless it is its own stem. */
  stem: Term | undefined = undefined;
  stemLanguage: string | undefined = undefined;
  private lastId = 0;

  /** Kept up as it grows, since working it out would cost each record several cache misses. */
  bytes: number;

  constructor(readonly text: string) {
    this.bytes = OVERHEAD + text.length + FIRST_CAPACITY;
  }

  add(id: DocumentId, { frequency, fields, positions }: Occurrences): void {
    let bodySize = varintSize(frequency) + fields.length;
    for (let at = 0, last = 0; at < positions.length; last = positions[at++])
      bodySize += varintSize(positions[at] - last);
    this.startRecord(id, bodySize);
    this.write(frequency);
    for (let at = 0; at < fields.length; at++) {
      this.records[this.size++] = at + 1 < fields.length ? fields[at] | MORE : fields[at];
      this.fieldMask |= fieldBit(fields[at]);
    }
    for (let at = 0, last = 0; at < positions.length; last = positions[at++]) this.write(positions[at] - last);
  }

  renumber(ids: Renumbering): void {
    const old = new VarintReader(this.records);
    const end = this.size;
    this.records = new Uint8Array(FIRST_CAPACITY);
    this.leapIds = this.leapOffsets = NO_LEAPS;
    this.count = this.size = this.lastId = 0;
    this.bytes = OVERHEAD + this.text.length + FIRST_CAPACITY;
    for (let id = 0; old.at < end; ) {
      id += old.read();
      const bodySize = old.read();
      if (ids[id] > 0) {
        this.startRecord(ids[id], bodySize);
        for (let at = 0; at < bodySize; at++) this.records[this.size++] = old.bytes[old.at + at];
      }
      old.at += bodySize;
    }
  }

  private startRecord(id: DocumentId, bodySize: number): void {
    const needed = this.size + MAX_HEADER_BYTES + bodySize;
    if (needed > this.records.length) {
      const larger = new Uint8Array(Math.max(needed, 2 * this.records.length));
      larger.set(this.records);
      this.bytes += larger.length - this.records.length;
      this.records = larger;
    }
    if (this.count > 0 && this.count % RECORDS_PER_LEAP === 0) this.addLeap(this.count / RECORDS_PER_LEAP - 1);
    this.write(id - this.lastId);
    this.write(bodySize);
    this.lastId = id;
    this.count++;
  }

  private addLeap(leap: number): void {
    if (leap === this.leapIds.length) {
      this.leapIds = resized(this.leapIds, 2 * leap + 4);
      this.leapOffsets = resized(this.leapOffsets, 2 * leap + 4);
      this.bytes += 8 * (this.leapIds.length - leap);
    }
    this.leapIds[leap] = this.lastId;
    this.leapOffsets[leap] = this.size;
  }

  private write(value: number): void {
    let rest = value;
    for (; rest >= MORE; rest >>>= 7) this.records[this.size++] = rest | MORE;
    this.records[this.size++] = rest;
  }
}

function varintSize(value: number): number {
  return value < MORE ? 1 : Math.ceil((32 - Math.clz32(value)) / 7);
}

export class VarintReader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  read(): number {
    let byte = this.bytes[this.at++];
    let value = byte & ~MORE;
    for (let shift = 7; byte >= MORE; shift += 7) {
      byte = this.bytes[this.at++];
      value |= (byte & ~MORE) << shift;
    }
    return value;
  }
}

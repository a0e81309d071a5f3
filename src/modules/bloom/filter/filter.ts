/** What Bloom and cuckoo filters have in common: how they are dumped, whole or in chunks, and how they are described. */

import type { FieldWriter } from '../../../rdb/module-data';
import type { Bytes } from '../../../support/bytes';
import type { CommandWriter } from '../../../types/value-type';
import { PAGE_LENGTH } from './paged-bytes';
import { Slab } from './slab';

export const MAX_CAPACITY = 2 ** 30;
export const MAX_EXPANSION = 32768;

/** The cursor that goes with a dump's header. A chunk's is this, plus the offset of its end among the layers' bytes. */
export const HEADER_CURSOR = 1;
/** Redis loads a cuckoo filter's chunks correctly only if they are cut where it would cut them. */
const CHUNK_LENGTH = 16 * 1024 * 1024;

/** Part of a slab. */
export interface Extent {
  readonly start: number;
  readonly length: number;
}

/** The fields of BF.INFO or CF.INFO, in order. */
export type Description = [name: string, value: number | null][];

export abstract class Filter extends Slab {
  /** With the layers' bytes laid end to end, those from an offset to the end of its layer. Undefined outside them. */
  abstract locate(offset: number): Extent | undefined;

  abstract mayContain(item: Bytes): boolean;

  abstract describe(): Description;

  /** Its description, for embedded events. */
  toPlain(): Record<string, string> {
    return Object.fromEntries(this.describe().map(([name, value]) => [name, String(value ?? 0)]));
  }

  /** The chunk that follows a cursor. The next cursor is greater by its length. */
  chunkAfter(cursor: number): Bytes | undefined {
    const extent = this.locate(cursor - HEADER_CURSOR);
    return extent && this.copyOut(extent.start, Math.min(extent.length, CHUNK_LENGTH));
  }

  /** Writes a layer's bytes as one field of a dump. */
  *writeLayer(fields: FieldWriter, raw: (piece: Bytes) => void, { start, length }: Extent): Generator<void> {
    if (length <= PAGE_LENGTH) {
      fields.string(this.copyOut(start, length));
      yield;
      return;
    }
    fields.beginString(length);
    for (const piece of this.pieces(start, length)) {
      raw(piece);
      yield;
    }
  }
}

/** Gives the LOADCHUNK commands that make a filter, which unlike one RESTORE stay short however large it is. */
export function* rebuild<View extends Filter>(
  command: string,
  header: Bytes,
  filter: View,
  output: CommandWriter<View>,
): Generator<void> {
  let cursor = HEADER_CURSOR;
  for (let chunk: Bytes | undefined = header; chunk !== undefined; ) {
    output.command(command, output.key, String(cursor), chunk);
    filter.blur();
    yield;
    chunk = filter.chunkAfter(cursor);
    cursor += chunk?.length ?? 0;
  }
}

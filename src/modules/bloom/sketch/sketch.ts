/** What count-min sketches, top-k lists and t-digests have in common. Each is a slab whose shape is set when it is made. */

import type { Reply } from '../../../protocol/reply';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import type { RdbWriter } from '../../../rdb/writer';
import type { Int64 } from '../../../support/numbers/int64';
import type { CollectionType, ViewParts } from '../../../types/collection';
import { PAGE_LENGTH } from '../filter/paged-bytes';
import { Slab } from '../filter/slab';

export const MAX_WORD = 2 ** 32 - 1;
const VERSION = 0;

/** The fields of an INFO command, in order. */
export type Description = [name: string, value: Int64][];

export abstract class Sketch extends Slab {
  /** However much it has seen, a sketch is one thing to count and to free. */
  get size(): number {
    return 1;
  }

  abstract describe(): Description;

  /** Fills an empty sketch from Redis's fields, or throws RdbError. */
  abstract load(fields: FieldReader): void;

  abstract save(fields: FieldWriter, writer: RdbWriter): Iterable<void>;

  /** Writes some of its bytes as one field. */
  protected *saveBytes(fields: FieldWriter, writer: RdbWriter, start: number, length: number): Generator<void> {
    if (length <= PAGE_LENGTH) {
      fields.string(this.copyOut(start, length));
      return;
    }
    fields.beginString(length);
    for (const piece of this.pieces(start, length)) {
      writer.raw(piece);
      yield;
    }
  }
}

export function sketchType<View extends Sketch>(
  name: string,
  view: new (...parts: ViewParts) => View,
  toPlain: (sketch: View) => ReturnType<CollectionType['toPlain']> = figuresOf,
): CollectionType<View> {
  return {
    name,
    digestCode: 5,
    mayBeEmpty: true,
    open: (type, environment, packed, large) => new view(type, environment, packed, large),
    // Redis's digest of a sketch covers only its key, its type and whether it expires.
    digest() {},
    toPlain,
    rdb: {
      layouts: [],
      layoutOf: () => MODULE_LAYOUT,
      read(reader, version, sketch) {
        if (version !== VERSION) throw unsupportedVersion(name, version);
        const fields = new FieldReader(reader);
        sketch.load(fields);
        fields.end();
      },
      *write(writer, sketch) {
        const fields = new FieldWriter(writer, { name, version: VERSION });
        for (const _ of sketch.save(fields, writer)) {
          sketch.blur();
          yield;
        }
        fields.end();
      },
    },
  };
}

/** Leaves room in the map for `more` fields, which the caller writes. */
export function replyWithInfo(reply: Reply, sketch: Sketch, more = 0): void {
  const description = sketch.describe();
  reply.map(description.length + more);
  for (const [name, value] of description) {
    reply.fixedStatus(name);
    reply.integer(value);
  }
}

function figuresOf(sketch: Sketch): Record<string, string> {
  return Object.fromEntries(sketch.describe().map(([name, value]) => [name, String(value)]));
}

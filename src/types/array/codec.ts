/*
 * An array is its number of elements; 0, or 1 and the index that was last appended to; and then for each element its
 * index, a tag, and the value in the form that the tag names. Counts, indexes and tags are encoded as lengths.
 */
import { ARRAY_LAYOUT, RdbError } from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { Bytes } from '../../support/bytes';
import { formatDouble } from '../../support/numbers/double';
import { parseInt64 } from '../../support/numbers/int64';
import type { ValueCodec } from '../value-type';
import { INDEX_LIMIT, type Index, offset, toIndex } from './indexes';
import type { SparseArray } from './sparse-array';

const Tag = { STRING: 0, INTEGER: 1, DOUBLE: 2, SHORT_STRING: 3 } as const;

/** Redis keeps these in the 62 spare bits of a pointer. */
const LONGEST_SHORT_STRING = 7;
const INTEGER_LIMIT = 2 ** 61;

export const arrayCodec: ValueCodec<SparseArray> = {
  layouts: [ARRAY_LAYOUT],
  read(reader, _layout, array) {
    const size = reader.length();
    const hasCursor = reader.length();
    if (hasCursor > 1) throw new RdbError(`an array has a cursor of unknown kind ${hasCursor}`);
    if (hasCursor === 1) array.cursor = offset(readIndex(reader), 1);
    for (let left = size; left > 0; left--) {
      if (!array.set(readIndex(reader), readElement(reader))) throw new RdbError('an array has an index twice');
    }
  },
  layoutOf: () => ARRAY_LAYOUT,
  write(writer, array) {
    const { size, cursor } = array;
    writer.length(size);
    writer.length(cursor === 0 ? 0 : 1);
    if (cursor !== 0) writer.length(offset(cursor, -1));
    return array.forEachInSteps((value, index) => {
      writer.length(index);
      writeElement(writer, value);
    });
  },
};

function readIndex(reader: RdbReader): Index {
  const index = reader.uint64();
  if (index === INDEX_LIMIT) throw new RdbError('an array has an index that is out of range');
  return toIndex(index);
}

function readElement(reader: RdbReader): Bytes {
  const tag = reader.length();
  if (tag === Tag.STRING || tag === Tag.SHORT_STRING) return reader.string();
  if (tag === Tag.INTEGER) return Bytes.of(String(reader.int64()));
  if (tag === Tag.DOUBLE) return Bytes.of(spellDouble(reader.double()));
  throw new RdbError(`an array has an element of unknown kind ${tag}`);
}

/** Redis stores text as a double only if this spelling gives it back. */
function spellDouble(value: number): string {
  const text = Object.is(value, -0) ? '-0' : formatDouble(value);
  return /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function writeElement(writer: RdbWriter, value: Bytes): void {
  const integer = parseInt64(value);
  if (integer !== undefined && integer >= -INTEGER_LIMIT && integer < INTEGER_LIMIT) {
    writer.length(Tag.INTEGER);
    writer.int64(integer);
  } else {
    writer.length(value.length <= LONGEST_SHORT_STRING ? Tag.SHORT_STRING : Tag.STRING);
    writer.string(value);
  }
}

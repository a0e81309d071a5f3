import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist, decodeZipmap } from '../../rdb/ziplist';
import { Bytes } from '../../support/bytes';
import { parseInt64Text } from '../../support/numbers/int64';
import type { ValueCodec } from '../value-type';
import type { FieldVisitor, Hash } from './hash';

const TABLE = 4;
const ZIPMAP = 9;
const ZIPLIST = 13;
const LISTPACK = 16;
/** Only Redis 7.4's release candidates wrote these two. */
const EARLY_TABLE_WITH_DEADLINES = 22;
const EARLY_LISTPACK_WITH_DEADLINES = 23;
const TABLE_WITH_DEADLINES = 24;
const LISTPACK_WITH_DEADLINES = 25;

const MAX_DEADLINE = 2 ** 48 - 1;

/** Holds a field while the reader moves on to its value. */
const scratch = new Bytes(Buffer.alloc(256));

const READERS: Readonly<Record<number, (reader: RdbReader, hash: Hash) => void>> = {
  [TABLE]: (reader, hash) => readTable(reader, hash, () => 0),
  [LISTPACK]: (reader, hash) => addItems(hash, decodeListpack(reader.string()), 2),
  [ZIPMAP]: (reader, hash) => addItems(hash, decodeZipmap(reader.string()), 2),
  [ZIPLIST]: (reader, hash) => addItems(hash, decodeZiplist(reader.string()), 2),
  [EARLY_TABLE_WITH_DEADLINES]: (reader, hash) => readTable(reader, hash, () => reader.length()),
  [EARLY_LISTPACK_WITH_DEADLINES]: (reader, hash) => addItems(hash, decodeListpack(reader.string()), 3),
  [TABLE_WITH_DEADLINES](reader, hash) {
    const earliest = Number(reader.int64());
    readTable(reader, hash, () => {
      const offset = reader.length();
      return offset === 0 ? 0 : earliest + offset - 1;
    });
  },
  [LISTPACK_WITH_DEADLINES](reader, hash) {
    // The earliest deadline, which the fields repeat.
    reader.int64();
    addItems(hash, decodeListpack(reader.string()), 3);
  },
};

export const hashCodec: ValueCodec<Hash> = {
  layouts: Object.keys(READERS).map(Number),
  read: (reader, layout, hash) => READERS[layout](reader, hash),
  layoutOf: (hash) => (hash.nextDeadline === undefined ? TABLE : TABLE_WITH_DEADLINES),
  *write(writer, hash) {
    const earliest = hash.nextDeadline;
    if (earliest !== undefined) writer.int64(earliest);
    writer.length(hash.size);
    const writeField: FieldVisitor = (field, value, deadline) => {
      if (earliest !== undefined) writer.length(deadline === undefined ? 0 : deadline - earliest + 1);
      writer.string(field);
      writer.string(value);
    };
    for (const page of hash.pages()) {
      hash.forEachIn(page, writeField);
      yield;
    }
  },
};

function readTable(reader: RdbReader, hash: Hash, readDeadline: () => number): void {
  const count = reader.length();
  hash.expect(count);
  for (let left = count; left > 0; left--) {
    const deadline = readDeadline();
    add(hash, setAside(reader.string()), reader.string(), deadline);
  }
}

function setAside(field: Bytes): Bytes {
  if (field.length > scratch.buffer.length) return field.clone();
  field.copyTo(scratch.buffer, 0);
  return scratch.point(scratch.buffer, 0, field.length);
}

/** Each field is followed by its value and, if there are three items to a field, its deadline. */
function addItems(hash: Hash, items: readonly string[], perField: 2 | 3): void {
  if (items.length % perField !== 0) throw new RdbError("a hash's last field is incomplete");
  hash.expect(items.length / perField);
  for (let at = 0; at < items.length; at += perField) {
    const deadline = perField === 2 ? 0 : Number(parseInt64Text(items[at + 2]));
    add(hash, Bytes.of(items[at]), Bytes.of(items[at + 1]), deadline);
  }
}

/** A deadline of 0 is none. One that has passed is kept, for the keyspace to act on. */
function add(hash: Hash, field: Bytes, value: Bytes, deadline: number): void {
  if (!hash.set(field, value)) throw new RdbError('a hash has a field twice');
  if (!(deadline >= 0 && deadline <= MAX_DEADLINE)) throw new RdbError("a field's deadline is out of range");
  if (deadline > 0) hash.expireAt(field, deadline, 'last');
}

import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist, decodeZipmap } from '../../rdb/ziplist';
import { parseInt64Text } from '../../support/numbers/int64';
import type { HeapCodec, ValueContext } from '../heap-collection';
import { Hash } from './hash';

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

export const hashCodec: HeapCodec<Hash> = {
  readers: {
    [TABLE]: (reader, context) => readTable(reader, context, () => 0),
    [LISTPACK]: (reader, context) => fromItems(decodeListpack(reader.string()), 2, context),
    [ZIPMAP]: (reader, context) => fromItems(decodeZipmap(reader.string()), 2, context),
    [ZIPLIST]: (reader, context) => fromItems(decodeZiplist(reader.string()), 2, context),
    [EARLY_TABLE_WITH_DEADLINES]: (reader, context) => readTable(reader, context, () => reader.length()),
    [EARLY_LISTPACK_WITH_DEADLINES]: (reader, context) => fromItems(decodeListpack(reader.string()), 3, context),
    [TABLE_WITH_DEADLINES](reader, context) {
      const earliest = Number(reader.int64());
      return readTable(reader, context, () => {
        const offset = reader.length();
        return offset === 0 ? 0 : earliest + offset - 1;
      });
    },
    [LISTPACK_WITH_DEADLINES](reader, context) {
      // The earliest deadline, which the fields repeat.
      reader.int64();
      return fromItems(decodeListpack(reader.string()), 3, context);
    },
  },
  typeByte: (hash) => (hash.nextDeadline === undefined ? TABLE : TABLE_WITH_DEADLINES),
  write(writer, hash) {
    const earliest = hash.nextDeadline;
    if (earliest !== undefined) writer.int64(earliest);
    writer.length(hash.size);
    hash.forEach((field, value) => {
      const deadline = hash.deadlineOf(field);
      if (earliest !== undefined) writer.length(deadline === undefined ? 0 : deadline - earliest + 1);
      writer.text(field);
      writer.text(value);
    });
  },
};

function readTable(reader: RdbReader, { environment }: ValueContext, readDeadline: () => number): Hash {
  const hash = new Hash(environment);
  const count = reader.length();
  hash.expect(count);
  for (let left = count; left > 0; left--) {
    const deadline = readDeadline();
    add(hash, reader.text(), reader.text(), deadline);
  }
  return hash;
}

/** Each field is followed by its value and, if there are three items to a field, its deadline. */
function fromItems(items: readonly string[], perField: 2 | 3, { environment }: ValueContext): Hash {
  if (items.length % perField !== 0) throw new RdbError("a hash's last field is incomplete");
  const hash = new Hash(environment);
  hash.expect(items.length / perField);
  for (let at = 0; at < items.length; at += perField) {
    add(hash, items[at], items[at + 1], perField === 2 ? 0 : Number(parseInt64Text(items[at + 2])));
  }
  return hash;
}

/** A deadline of 0 is none. One that has passed is kept, for the keyspace to act on. */
function add(hash: Hash, field: string, value: string, deadline: number): void {
  const { size } = hash;
  hash.set(field, value);
  if (hash.size === size) throw new RdbError('a hash has a field twice');
  if (!(deadline >= 0 && deadline <= MAX_DEADLINE)) throw new RdbError("a field's deadline is out of range");
  if (deadline > 0) hash.expireAt(field, deadline);
}

import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist } from '../../rdb/ziplist';
import type { HeapCodec, ValueContext } from '../heap-collection';
import { List } from './list';

const LIST = 1;
const ZIPLIST = 10;
const QUICKLIST = 14;
const QUICKLIST_2 = 18;

/** What a quicklist's node holds: one large item as it is, or a listpack of items. */
const PLAIN_NODE = 1;
const PACKED_NODE = 2;

export const listCodec: HeapCodec<List> = {
  readers: {
    [LIST]: (reader, context) => readList(reader.length(), () => [reader.text()], context),
    [ZIPLIST]: (reader, context) => readList(1, () => decodeZiplist(reader.string()), context),
    [QUICKLIST]: (reader, context) => readList(reader.length(), () => decodeZiplist(reader.string()), context),
    [QUICKLIST_2]: (reader, context) => readList(reader.length(), () => readNode(reader), context),
  },
  typeByte: () => LIST,
  write(writer, list) {
    writer.length(list.size);
    for (let index = 0; index < list.size; index++) writer.text(list.at(index));
  },
};

function readList(parts: number, readPart: () => string[], context: ValueContext): List {
  const list = new List(context);
  for (let left = parts; left > 0; left--) for (const item of readPart()) list.push('RIGHT', item);
  return list;
}

function readNode(reader: RdbReader): string[] {
  const container = reader.length();
  if (container === PLAIN_NODE) return [reader.text()];
  if (container === PACKED_NODE) return decodeListpack(reader.string());
  throw new RdbError(`a list has a node of unknown kind ${container}`);
}

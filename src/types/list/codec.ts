import { RdbError } from '../../rdb/format';
import { decodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import { decodeZiplist } from '../../rdb/ziplist';
import { Bytes } from '../../support/bytes';
import type { ValueCodec } from '../value-type';
import type { List } from './list';

const LIST = 1;
const ZIPLIST = 10;
const QUICKLIST = 14;
const QUICKLIST_2 = 18;

/** What a quicklist's node holds: one large item as it is, or a listpack of items. */
const PLAIN_NODE = 1;
const PACKED_NODE = 2;

export const listCodec: ValueCodec<List> = {
  layouts: [LIST, ZIPLIST, QUICKLIST, QUICKLIST_2],
  read(reader, layout, list) {
    for (let parts = layout === ZIPLIST ? 1 : reader.length(); parts > 0; parts--) {
      if (layout === LIST) list.push('RIGHT', reader.string());
      else if (layout === QUICKLIST_2) readNode(reader, list);
      else pushAll(list, decodeZiplist(reader.string()));
    }
  },
  layoutOf: () => LIST,
  *write(writer, list) {
    writer.length(list.size);
    for (let index = 0; index < list.size; ) {
      const end = list.endOfPage(index);
      list.visit('LEFT', index, end - index, (item) => writer.string(item));
      index = end;
      yield;
    }
  },
};

function readNode(reader: RdbReader, list: List): void {
  const container = reader.length();
  if (container === PLAIN_NODE) list.push('RIGHT', reader.string());
  else if (container === PACKED_NODE) pushAll(list, decodeListpack(reader.string()));
  else throw new RdbError(`a list has a node of unknown kind ${container}`);
}

function pushAll(list: List, items: readonly string[]): void {
  for (const item of items) list.push('RIGHT', Bytes.of(item));
}

import { List } from '../../types/list';
import { RdbError } from './format';
import { decodeListpack } from './listpack';
import type { RdbReader } from './reader';
import type { ValueCodec, ValueContext } from './value-codec';

const LIST = 1;
const QUICKLIST_2 = 18;

/** What a quicklist's node holds: one large item as it is, or a listpack of items. */
const PLAIN_NODE = 1;
const PACKED_NODE = 2;

export const listCodec: ValueCodec<List> = {
  readers: { [LIST]: readItems, [QUICKLIST_2]: readNodes },
  typeByte: () => LIST,
  write(writer, list) {
    writer.length(list.size);
    for (let index = 0; index < list.size; index++) writer.text(list.at(index));
  },
};

function readItems(reader: RdbReader, context: ValueContext): List {
  const list = new List(context);
  for (let left = reader.length(); left > 0; left--) list.push('RIGHT', reader.text());
  return list;
}

function readNodes(reader: RdbReader, context: ValueContext): List {
  const list = new List(context);
  for (let left = reader.length(); left > 0; left--) {
    for (const item of readNode(reader)) list.push('RIGHT', item);
  }
  return list;
}

function readNode(reader: RdbReader): string[] {
  const container = reader.length();
  if (container === PLAIN_NODE) return [reader.text()];
  if (container === PACKED_NODE) return decodeListpack(reader.string());
  throw new RdbError(`a list has a node of unknown kind ${container}`);
}

import type { CollectionType } from '../../types/collection';
import { JsonDocument } from './document/document';
import { TYPE_NAME } from './name';
import { jsonCodec } from './rdb/codec';

export const JSON_DOCUMENT: CollectionType<JsonDocument> = {
  name: TYPE_NAME,
  digestCode: 5,
  mayBeEmpty: false,
  rdb: jsonCodec,
  open: (type, environment, packed, large) => new JsonDocument(type, environment, packed, large),
  // Redis's digest of a document covers only its key, its type and whether it expires.
  digest() {},
  // As text, since JavaScript's values would lose long integers and the order of members.
  toPlain: ({ reader, root }) => reader.text(root).toUtf8(),
};

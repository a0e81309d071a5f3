import { RdbError } from '../../../rdb/format';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import type { Bytes } from '../../../support/bytes';
import { CommandError } from '../../../support/errors';
import type { ValueCodec } from '../../../types/value-type';
import { type JsonDocument, MAX_DEPTH } from '../document/document';
import { TYPE_NAME } from '../name';
import { parseJson } from '../text/parser';
import { textOfCbor } from './cbor';
import { textOfNodes } from './nodes';

/** What each version of the type's data holds. Every Redis with JSON reads TEXT, so that is what we write. */
const Version = { NODES: 0, TEXT_AND_INDEX: 2, TEXT: 3, CBOR: 4 } as const;

export const jsonCodec: ValueCodec<JsonDocument> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, document) {
    const fields = new FieldReader(reader);
    document.replace([], canonical(readText(fields, version)));
    if (version === Version.TEXT_AND_INDEX && fields.integer() > 0) {
      // The names of a search index, which that release kept with each document.
      fields.string();
      fields.string();
    }
    fields.end();
  },
  *write(writer, document) {
    const fields = new FieldWriter(writer, { name: TYPE_NAME, version: Version.TEXT });
    const { large } = document;
    if (large === undefined) {
      fields.string(document.root);
    } else {
      // The length comes first, and only a pass over the text can tell it.
      let length = 0;
      yield* large.print(document.root, { byte: () => length++, bytes: (bytes) => (length += bytes.length) });
      fields.beginString(length);
      yield* large.print(document.root, { byte: (byte) => writer.byte(byte), bytes: (bytes) => writer.raw(bytes) });
    }
    fields.end();
  },
};

function readText(fields: FieldReader, version: number): Bytes {
  if (version === Version.TEXT || version === Version.TEXT_AND_INDEX) return fields.string();
  if (version === Version.CBOR) return textOfCbor(fields.string());
  if (version === Version.NODES) return textOfNodes(fields);
  throw unsupportedVersion('JSON', version);
}

function canonical(text: Bytes): Bytes {
  try {
    return parseJson(text, '', MAX_DEPTH);
  } catch (error) {
    throw error instanceof CommandError ? new RdbError(`a JSON document is malformed: ${error.message}`) : error;
  }
}

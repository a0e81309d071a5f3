import { RdbError } from '../../../rdb/format';
import type { FieldReader } from '../../../rdb/module-data';
import type { Bytes } from '../../../support/bytes';
import { MAX_DEPTH } from '../document/document';
import { formatFloat, quote } from '../text/scalars';
import { TextBuffer } from '../text/text-buffer';

const Node = { NULL: 1, STRING: 2, FLOAT: 4, INTEGER: 8, BOOLEAN: 16, OBJECT: 32, ARRAY: 64, MEMBER: 128 } as const;

/** Reads the first format, in which each value is its kind and then its contents. The text is still to be checked. */
export function textOfNodes(fields: FieldReader): Bytes {
  const output = new TextBuffer();
  readNode(fields, output, MAX_DEPTH);
  return output.from();
}

function readNode(fields: FieldReader, output: TextBuffer, depthLeft: number): void {
  const kind = Number(fields.integer());
  if (kind !== Node.OBJECT && kind !== Node.ARRAY) {
    if (kind === Node.STRING) output.bytes(quote(fields.string().toString()));
    else output.text(readWord(fields, kind));
    return;
  }
  if (depthLeft === 0) throw new RdbError('a JSON document nests too deeply');
  output.text(kind === Node.OBJECT ? '{' : '[');
  for (let index = 0, count = Number(fields.integer()); index < count; index++) {
    if (index > 0) output.text(',');
    if (kind === Node.OBJECT) {
      if (Number(fields.integer()) !== Node.MEMBER) throw new RdbError('a JSON object has a member with no name');
      output.bytes(quote(fields.string().toString())).text(':');
    }
    readNode(fields, output, depthLeft - 1);
  }
  output.text(kind === Node.OBJECT ? '}' : ']');
}

function readWord(fields: FieldReader, kind: number): string {
  if (kind === Node.NULL) return 'null';
  if (kind === Node.BOOLEAN) return String(fields.string().toString() === '1');
  if (kind === Node.INTEGER) return String(BigInt.asIntN(64, fields.integer()));
  if (kind === Node.FLOAT) return formatFloat(fields.double());
  throw new RdbError(`a JSON value is of unknown kind ${kind}`);
}

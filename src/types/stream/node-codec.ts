/*
 * A stream's node is a 16-byte base id and a listpack:
 *
 *   header:  live count, deleted count, field count, fields..., 0
 *   entry:   flags, ms and seq less the base's, (values... | field count, fields and values...), items in the entry
 */

import { RdbError } from '../../rdb/format';
import { decodeListpack, encodeListpack } from '../../rdb/listpack';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { Bytes } from '../../support/bytes';
import { type Int64, parseInt64Text } from '../../support/numbers/int64';
import { bytesOfId, ID_BYTES, idIn } from './fixed-width';
import { difference, narrow, StreamId } from './id';
import type { StreamNode } from './node';
import type { Stream } from './stream';

const DELETED = 1;
const SAME_FIELDS = 2;
const MALFORMED = 'has a malformed node';

export function check(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new RdbError(`a stream ${fault}`);
}

/** Deleted entries are left out. */
export function writeNode(writer: RdbWriter, node: StreamNode): void {
  const { id: base, fields } = node;
  const items: (string | Int64)[] = [node.live, 0, fields.length, ...fields.map(String), 0];
  for (let position = node.head; position < node.end; position = node.next(position)) {
    const { id, words } = node.entryAt(position);
    const same = !node.hasOwnFields(position);
    const start = items.length;
    items.push(same ? SAME_FIELDS : 0, difference(id.ms, base.ms), difference(id.seq, base.seq));
    if (!same) items.push(words.length / 2);
    for (let at = same ? 1 : 0; at < words.length; at += same ? 2 : 1) items.push(words[at].toString());
    items.push(items.length - start);
  }
  writer.length(ID_BYTES);
  writeRawId(writer, base);
  writer.string(encodeListpack(items));
}

/** Appends the live entries to the stream, as one node. */
export function readNode(reader: RdbReader, stream: Stream): void {
  const base = decodeId(reader.string());
  const items = new Items(decodeListpack(reader.string()));
  const live = items.count();
  const total = live + items.count();
  const fields = items.words(items.count());
  check(items.count() === 0, MALFORMED);
  let added = 0;
  for (let left = total; left > 0; left--) {
    const start = items.position;
    const flags = items.count();
    const id = new StreamId(offset(base.ms, items.integer()), offset(base.seq, items.integer()));
    const words = flags & SAME_FIELDS ? items.valuesOf(fields) : items.words(items.count() * 2);
    check(items.position - start === items.count() && words.length > 0, MALFORMED);
    if (flags & DELETED) continue;
    check(id.isAfter(stream.lastId), 'has ids out of order');
    if (added++ === 0) stream.startNode(id, words);
    stream.append(id, words, 0, 0);
  }
  check(added === live && items.done, MALFORMED);
}

export function writeRawId(writer: RdbWriter, id: StreamId): void {
  writer.raw(bytesOfId(id));
}

export function readRawId(reader: RdbReader): StreamId {
  return decodeId(reader.raw(ID_BYTES));
}

function decodeId(bytes: Bytes): StreamId {
  check(bytes.length === ID_BYTES, MALFORMED);
  return idIn(bytes);
}

/** Undoes `difference`. */
function offset(base: Int64, change: Int64): Int64 {
  const sum = typeof base === 'number' && typeof change === 'number' ? base + change : -1;
  return sum >= 0 && Number.isSafeInteger(sum) ? sum : narrow(BigInt.asUintN(64, BigInt(base) + BigInt(change)));
}

class Items {
  position = 0;

  constructor(private readonly items: readonly string[]) {}

  get done(): boolean {
    return this.position === this.items.length;
  }

  integer(): Int64 {
    const value = this.done ? undefined : parseInt64Text(this.items[this.position++]);
    check(value !== undefined, MALFORMED);
    return value;
  }

  count(): number {
    const value = this.integer();
    check(value >= 0, MALFORMED);
    return Number(value);
  }

  /** A value for each field, with the fields between them. */
  valuesOf(fields: readonly Bytes[]): Bytes[] {
    check(fields.length <= this.items.length - this.position, MALFORMED);
    const words: Bytes[] = [];
    for (const field of fields) words.push(field, Bytes.of(this.items[this.position++]));
    return words;
  }

  words(count: number): Bytes[] {
    check(count <= this.items.length - this.position, MALFORMED);
    this.position += count;
    return this.items.slice(this.position - count, this.position).map(Bytes.of);
  }
}

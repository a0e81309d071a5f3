/*
 * A stream is its nodes, its counters, and its groups. Each layout adds to the one before: 19 the counters behind lag,
 * 21 consumers' active times, 26 the ids that idempotent producers have used, and 27 entries released by XNACK.
 */

import { RdbError } from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { type Int64, toInt64 } from '../../support/numbers/int64';
import type { HeapCodec } from '../heap-collection';
import type { Consumer, ConsumerGroup } from './group';
import { narrow, StreamId } from './id';
import { check, readNode, readRawId, writeNode, writeRawId } from './node-codec';
import { entriesAddedBy } from './progress';
import { Stream } from './stream';

const Layout = { PLAIN: 15, COUNTERS: 19, ACTIVE_TIMES: 21, PRODUCERS: 26, RELEASED: 27 } as const;
const UNKNOWN_ENTRIES_READ = -1;

export const streamCodec: HeapCodec<Stream> = {
  readers: Object.fromEntries(
    Object.values(Layout).map((layout) => [layout, (reader: RdbReader) => readStream(reader, layout)]),
  ),
  typeByte: () => Layout.COUNTERS,
  write(writer, stream) {
    writer.length(stream.nodes.size);
    for (const node of stream.nodes.take()) writeNode(writer, node);
    writer.length(stream.size);
    for (const id of [stream.lastId, stream.firstId, stream.maxDeletedId]) writeId(writer, id);
    writer.length(stream.entriesAdded);
    writer.length(stream.groups.size);
    for (const group of stream.groups.values()) writeGroup(writer, group);
  },
};

function writeGroup(writer: RdbWriter, { name, lastId, entriesRead, pending, consumers }: ConsumerGroup): void {
  writer.text(name);
  writeId(writer, lastId);
  writeSigned(writer, entriesRead ?? UNKNOWN_ENTRIES_READ);
  writer.length(pending.size);
  for (const { id, deliveredAt, deliveries } of pending.take()) {
    writeRawId(writer, id);
    writer.int64(deliveredAt);
    writeSigned(writer, deliveries);
  }
  writer.length(consumers.size);
  for (const consumer of consumers.values()) {
    writer.text(consumer.name);
    writer.int64(consumer.seenAt);
    writer.length(consumer.pending.size);
    for (const { id } of consumer.pending.take()) writeRawId(writer, id);
  }
}

function readStream(reader: RdbReader, layout: number): Stream {
  const stream = new Stream();
  for (let left = reader.length(); left > 0; left--) readNode(reader, stream);
  // Old dumps can record a wrong length, which Redis loads and saves again. The entries themselves are the truth.
  check(reader.length() === 0 || stream.size > 0, 'has a length but no entries');
  const lastId = readId(reader);
  check(!lastId.isBefore(stream.lastId), 'has entries after its last id');
  stream.lastId = lastId;
  if (layout >= Layout.COUNTERS) {
    // The first id, which the entries have already told.
    readId(reader);
    stream.maxDeletedId = readId(reader);
    stream.entriesAdded = readSigned(reader);
    check(stream.entriesAdded >= 0, 'has an impossible count of additions');
  }
  for (let left = reader.length(); left > 0; left--) readGroup(reader, layout, stream);
  if (layout >= Layout.PRODUCERS) skipProducerSettings(reader);
  return stream;
}

function readGroup(reader: RdbReader, layout: number, stream: Stream): void {
  const name = reader.text();
  check(!stream.groups.has(name), 'repeats a group');
  const lastId = readId(reader);
  const entriesRead = layout >= Layout.COUNTERS ? readSigned(reader) : entriesAddedBy(stream, lastId);
  const group = stream.addGroup(name, lastId, entriesRead !== undefined && entriesRead >= 0 ? entriesRead : undefined);

  // The file lists the pending entries first and their owners after.
  const unowned = new Map<string, { deliveredAt: number; deliveries: Int64 }>();
  for (let left = reader.length(); left > 0; left--) {
    const id = readRawId(reader).toString();
    check(!unowned.has(id), 'repeats a pending id');
    unowned.set(id, { deliveredAt: Number(reader.int64()), deliveries: readSigned(reader) });
  }
  for (let left = reader.length(); left > 0; left--) {
    const consumer = readConsumer(reader, layout, group);
    for (let owned = reader.length(); owned > 0; owned--) {
      const id = readRawId(reader);
      const delivery = unowned.get(id.toString());
      check(delivery !== undefined, "gives a consumer an id that isn't waiting for one");
      unowned.delete(id.toString());
      group.assign(id, consumer, delivery.deliveredAt, delivery.deliveries);
    }
  }
  if (layout >= Layout.RELEASED && reader.length() > 0) {
    throw new RdbError('a stream with entries released by XNACK is not supported');
  }
  check(unowned.size === 0, 'has a pending id with no consumer');
}

function readConsumer(reader: RdbReader, layout: number, group: ConsumerGroup): Consumer {
  const name = reader.text();
  check(!group.consumers.has(name), 'repeats a consumer');
  const consumer = group.addConsumer(name, Number(reader.int64()));
  consumer.activeAt = layout >= Layout.ACTIVE_TIMES ? Number(reader.int64()) : consumer.seenAt;
  return consumer;
}

/** Two limits, the producers, and two statistics. Without producers, the rest has no bearing on any reply. */
function skipProducerSettings(reader: RdbReader): void {
  reader.length();
  reader.length();
  if (reader.length() > 0) throw new RdbError('a stream with idempotent producers is not supported');
  reader.length();
  reader.length();
}

function writeId(writer: RdbWriter, { ms, seq }: StreamId): void {
  writer.length(ms);
  writer.length(seq);
}

function readId(reader: RdbReader): StreamId {
  return new StreamId(narrow(reader.uint64()), narrow(reader.uint64()));
}

function writeSigned(writer: RdbWriter, value: Int64): void {
  writer.length(value < 0 ? BigInt.asUintN(64, BigInt(value)) : value);
}

function readSigned(reader: RdbReader): Int64 {
  return toInt64(BigInt.asIntN(64, reader.uint64())) as Int64;
}

/*
 * A stream is its nodes, its counters, and its groups. Each layout adds to the one before: 19 the counters behind lag,
 * 21 consumers' active times, 26 the ids that idempotent producers have used, and 27 entries released by XNACK.
 */

import { RdbError } from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { type Int64, toInt64 } from '../../support/numbers/int64';
import type { ValueCodec } from '../value-type';
import { type Consumer, ConsumerGroup, type Pending } from './group';
import { narrow, StreamId } from './id';
import { IdList } from './id-list';
import type { StreamNode } from './node';
import { check, readNode, readRawId, writeNode, writeRawId } from './node-codec';
import { entriesAddedBy } from './progress';
import type { Stream } from './stream';

const Layout = { PLAIN: 15, COUNTERS: 19, ACTIVE_TIMES: 21, PRODUCERS: 26, RELEASED: 27 } as const;
const UNKNOWN_ENTRIES_READ = -1;
const RECORDS_PER_STEP = 256;

export const streamCodec: ValueCodec<Stream> = {
  layouts: Object.values(Layout),
  read: readStream,
  layoutOf: () => Layout.COUNTERS,
  *write(writer, stream) {
    writer.length(stream.nodeCount);
    for (let index = 0; index < stream.nodeCount; index++) {
      writeNode(writer, stream.node(index) as StreamNode);
      yield;
    }
    writer.length(stream.size);
    for (const id of [stream.lastId, stream.firstId, stream.maxDeletedId]) writeId(writer, id);
    writer.length(stream.entriesAdded);
    writer.length(stream.groupCount);
    for (const group of stream.groups()) yield* writeGroup(writer, group);
  },
};

function* writeGroup(writer: RdbWriter, group: ConsumerGroup): Generator<void> {
  let written = 0;
  writer.string(group.name);
  writeId(writer, group.lastId);
  writeSigned(writer, group.entriesRead ?? UNKNOWN_ENTRIES_READ);
  writer.length(group.countPending());
  for (const { id, deliveredAt, deliveries } of group.pendingFrom(StreamId.MIN)) {
    writeRawId(writer, id);
    writer.int64(deliveredAt);
    writeSigned(writer, deliveries);
    if (++written % RECORDS_PER_STEP === 0) yield;
  }
  writer.length(group.consumerCount);
  for (const consumer of group.consumers()) {
    writer.string(consumer.name);
    writer.int64(consumer.seenAt);
    writer.length(group.countPending(consumer));
    for (const id of group.idsOf(consumer)) {
      writeRawId(writer, id);
      if (++written % RECORDS_PER_STEP === 0) yield;
    }
    yield;
  }
  yield;
}

function readStream(reader: RdbReader, layout: number, stream: Stream): void {
  for (let left = reader.length(); left > 0; left--) readNode(reader, stream);
  // Old dumps can record a wrong length, which Redis loads and saves again. The entries themselves are the truth.
  check(reader.length() === 0 || stream.size > 0, 'has a length but no entries');
  const lastId = readId(reader);
  check(!lastId.isBefore(stream.lastId), 'has entries after its last id');
  let { maxDeletedId, entriesAdded } = stream;
  if (layout >= Layout.COUNTERS) {
    // The first id, which the entries have already told.
    readId(reader);
    maxDeletedId = readId(reader);
    entriesAdded = readSigned(reader);
    check(entriesAdded >= 0, 'has an impossible count of additions');
  }
  stream.setHistory(lastId, maxDeletedId, entriesAdded);
  for (let left = reader.length(); left > 0; left--) readGroup(reader, layout, stream);
  if (layout >= Layout.PRODUCERS) skipProducerSettings(reader);
}

function readGroup(reader: RdbReader, layout: number, stream: Stream): void {
  const name = reader.string().clone();
  check(stream.group(name) === undefined, 'repeats a group');
  const lastId = readId(reader);
  const entriesRead = layout >= Layout.COUNTERS ? readSigned(reader) : entriesAddedBy(stream, lastId);
  const tally = entriesRead !== undefined && entriesRead >= 0 ? entriesRead : undefined;
  const group = ConsumerGroup.create(stream, name, lastId, tally);

  // The file lists the pending entries first and their owners after.
  let unowned = reader.length();
  group.addUnowned(readPending(reader, unowned));
  check(group.countPending() === unowned, 'repeats a pending id');
  for (let left = reader.length(); left > 0; left--) {
    const consumer = readConsumer(reader, layout, group);
    const ids = new IdList();
    for (let owned = reader.length(); owned > 0; owned--, unowned--) ids.push(readRawId(reader));
    check(group.adopt(ids, consumer), "gives a consumer an id that isn't waiting for one");
  }
  if (layout >= Layout.RELEASED && reader.length() > 0) {
    throw new RdbError('a stream with entries released by XNACK is not supported');
  }
  check(unowned === 0, 'has a pending id with no consumer');
}

function* readPending(reader: RdbReader, count: number): Generator<Omit<Pending, 'owner'>> {
  for (let left = count; left > 0; left--) {
    yield { id: readRawId(reader), deliveredAt: Number(reader.int64()), deliveries: readSigned(reader) };
  }
}

function readConsumer(reader: RdbReader, layout: number, group: ConsumerGroup): Consumer {
  const name = reader.string().clone();
  check(group.consumer(name) === undefined, 'repeats a consumer');
  const seenAt = Number(reader.int64());
  return group.addConsumer(name, seenAt, layout >= Layout.ACTIVE_TIMES ? Number(reader.int64()) : seenAt);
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

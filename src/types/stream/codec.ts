/*
 * A stream is its nodes, its counters, and its groups. Each layout adds to the one before: 19 the counters behind lag,
 * 21 consumers' active times, 26 the ids that idempotent producers have used, and 27 entries released by XNACK.
 */

import type { RdbReader } from '../../rdb/reader';
import type { RdbWriter } from '../../rdb/writer';
import { type Int64, toInt64 } from '../../support/numbers/int64';
import type { ValueCodec } from '../value-type';
import { type Consumer, ConsumerGroup, type Unowned } from './group';
import { narrow, StreamId } from './id';
import { IdList } from './id-list';
import type { StreamNode } from './node';
import { check, readNode, readRawId, writeNode, writeRawId } from './node-codec';
import { LIMIT_CEILINGS, type Producers } from './producers';
import { entriesAddedBy } from './progress';
import type { Stream } from './stream';

const Layout = { PLAIN: 15, COUNTERS: 19, ACTIVE_TIMES: 21, PRODUCERS: 26, RELEASED: 27 } as const;
const UNKNOWN_ENTRIES_READ = -1;
const RECORDS_PER_STEP = 256;

export const streamCodec: ValueCodec<Stream> = {
  layouts: Object.values(Layout),
  read: readStream,
  layoutOf,
  *write(writer, stream) {
    const layout = layoutOf(stream);
    writer.length(stream.nodeCount);
    for (let index = 0; index < stream.nodeCount; index++) {
      writeNode(writer, stream.node(index) as StreamNode);
      yield;
    }
    writer.length(stream.size);
    for (const id of [stream.lastId, stream.firstId, stream.maxDeletedId]) writeId(writer, id);
    writer.length(stream.entriesAdded);
    writer.length(stream.groupCount);
    for (const group of stream.groups()) yield* writeGroup(writer, layout, group);
    if (layout >= Layout.PRODUCERS) yield* writeProducers(writer, stream.producers);
  },
};

/** The oldest that holds the stream. Consumers' active times aren't worth shutting Redis 7.0 out for. */
function layoutOf({ releasedCount, hasLedger }: Stream): number {
  if (releasedCount > 0) return Layout.RELEASED;
  return hasLedger ? Layout.PRODUCERS : Layout.COUNTERS;
}

function* writeGroup(writer: RdbWriter, layout: number, group: ConsumerGroup): Generator<void> {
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
    if (layout >= Layout.ACTIVE_TIMES) writer.int64(consumer.activeAt);
    writer.length(group.countPending(consumer));
    for (const id of group.idsOf(consumer)) {
      writeRawId(writer, id);
      if (++written % RECORDS_PER_STEP === 0) yield;
    }
    yield;
  }
  if (layout >= Layout.RELEASED) writer.length(group.releasedCount);
  for (const { id } of group.released()) {
    writeRawId(writer, id);
    if (++written % RECORDS_PER_STEP === 0) yield;
  }
  yield;
}

function* writeProducers(writer: RdbWriter, producers: Producers): Generator<void> {
  const { duration, maxSize, added, duplicates } = producers.ledger;
  let written = 0;
  for (const figure of [duration, maxSize, producers.count]) writer.length(figure);
  for (const producer of producers.all()) {
    writer.string(producer.name);
    writer.length(producers.countReceipts(producer));
    for (const { iid, id } of producers.receiptsOf(producer)) {
      writer.string(iid);
      writeId(writer, id);
      if (++written % RECORDS_PER_STEP === 0) yield;
    }
  }
  writeSigned(writer, added);
  writeSigned(writer, duplicates);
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
  if (layout >= Layout.PRODUCERS) readProducers(reader, stream);
  else stream.withConfiguredLimits();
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
  for (let left = layout >= Layout.RELEASED ? reader.length() : 0; left > 0; left--, unowned--) {
    const pending = group.pending(readRawId(reader));
    // An entry has no turn until it is released.
    check(pending?.isReleased === true && pending.turn === 0, "releases an id that isn't waiting for a consumer");
    group.release(pending.id, pending.deliveries);
  }
  check(unowned === 0, 'has a pending id with no consumer');
}

function* readPending(reader: RdbReader, count: number): Generator<Unowned> {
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

function readProducers(reader: RdbReader, stream: Stream): void {
  const { producers } = stream;
  const [duration, maxSize] = [LIMIT_CEILINGS.duration, LIMIT_CEILINGS.maxSize].map((ceiling) => {
    const limit = reader.length();
    check(limit >= 1 && limit <= ceiling, 'has an impossible limit on idempotent ids');
    return limit;
  });
  producers.amend({ duration, maxSize });
  for (let left = reader.length(); left > 0; left--) {
    const name = reader.string().clone();
    for (let iids = reader.length(); iids > 0; iids--) {
      producers.add(name, { iid: reader.string().clone(), id: readId(reader) });
      stream.hasLedger = true;
    }
  }
  producers.amend({ added: readSigned(reader), duplicates: readSigned(reader) });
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

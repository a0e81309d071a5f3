import type { CommandWriter } from '../value-type';
import type { ConsumerGroup } from './group';
import { StreamId } from './id';
import type { Stream } from './stream';

const ENTRIES_PER_STEP = 64;

export function* rebuildStream(stream: Stream, output: CommandWriter<Stream>): Generator<void> {
  const { key } = output;
  // No command sets a ledger's statistics, and XCLAIM can't make an id pending once its entry has gone.
  if (stream.hasLedger || (yield* awaitsMissingEntry(stream))) return yield* output.restore(stream);
  if (stream.size === 0) output.command('XADD', key, 'MAXLEN', 0, '0-1', 'x', 'y');
  let last = StreamId.MIN;
  for (let left = stream.size; left > 0; ) {
    // A range doesn't outlast a step, so each starts at the last entry of the one before.
    for (const { id, words } of stream.range(last, ENTRIES_PER_STEP)) {
      if (left < stream.size && !id.isAfter(last)) continue;
      output.commandOf(['XADD', key, String(id), ...words]);
      last = id;
      left--;
    }
    yield;
  }
  const { lastId, entriesAdded, maxDeletedId } = stream;
  output.command('XSETID', key, String(lastId), 'ENTRIESADDED', entriesAdded, 'MAXDELETEDID', String(maxDeletedId));
  for (const group of stream.groups()) yield* rebuildGroup(group, output);
}

function* rebuildGroup(group: ConsumerGroup, output: CommandWriter<Stream>): Generator<void> {
  const { key } = output;
  output.command('XGROUP', 'CREATE', key, group.name, String(group.lastId), 'ENTRIESREAD', group.entriesRead ?? -1);
  for (const consumer of group.consumers()) {
    output.command('XGROUP', 'CREATECONSUMER', key, group.name, consumer.name);
    for (const { id, deliveredAt, deliveries } of group.pendingFrom(StreamId.MIN, consumer)) {
      const history = ['TIME', deliveredAt, 'RETRYCOUNT', deliveries];
      output.command('XCLAIM', key, group.name, consumer.name, 0, String(id), ...history, 'JUSTID', 'FORCE');
      yield;
    }
    yield;
  }
  for (const { id, deliveries } of group.released()) {
    output.command('XNACK', key, group.name, 'FAIL', 'IDS', 1, String(id), 'RETRYCOUNT', deliveries, 'FORCE');
    yield;
  }
  yield;
}

function* awaitsMissingEntry(stream: Stream): Generator<void, boolean> {
  for (const group of stream.groups()) {
    for (const { id } of group.pendingFrom(StreamId.MIN)) {
      const [entry] = stream.range(id, 1);
      if (entry === undefined || entry.id.isAfter(id)) return true;
      yield;
    }
  }
  return false;
}

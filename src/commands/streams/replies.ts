import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { excerpt } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import type { StreamId } from '../../types/stream/id';
import type { IdList } from '../../types/stream/id-list';
import type { StreamEntry } from '../../types/stream/node';
import type { Stream } from '../../types/stream/stream';

/** `count` must be how many there are. */
export function replyWithEntries(reply: Reply, count: number, entries: Iterable<StreamEntry>): void {
  reply.array(count);
  for (const { id, words } of entries) replyWithEntry(reply, id, words);
}

/** A pending id has no words once its entry is deleted. */
export function replyWithEntriesOf(reply: Reply, stream: Stream, ids: IdList): void {
  reply.array(ids.size);
  for (const id of ids) replyWithEntry(reply, id, stream.get(id)?.words);
}

export function replyWithEntry(reply: Reply, id: StreamId, words: readonly Bytes[] | undefined): void {
  reply.array(2);
  replyWithId(reply, id);
  if (words === undefined) reply.nullArray();
  else reply.bulks(words);
}

/** An entry as XREADGROUP's CLAIM gives it. */
export function replyWithHistory(reply: Reply, { id, words }: StreamEntry, idle: Int64, deliveries: Int64): void {
  reply.array(4);
  replyWithId(reply, id);
  reply.bulks(words);
  reply.integer(idle);
  reply.integer(deliveries);
}

export function replyWithIds(reply: Reply, ids: IdList): void {
  reply.array(ids.size);
  for (const id of ids) replyWithId(reply, id);
}

export function replyWithId(reply: Reply, id: StreamId | undefined): void {
  if (id === undefined) reply.null();
  else reply.dashedPair(id.ms, id.seq);
}

export function noKeyOrGroup(key: Bytes, group: Bytes): string {
  return `NOGROUP No such key '${excerpt(key)}' or consumer group '${excerpt(group)}'`;
}

export function noGroup(key: Bytes, group: Bytes): string {
  return `NOGROUP No such consumer group '${excerpt(group)}' for key name '${excerpt(key)}'`;
}

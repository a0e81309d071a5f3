/** How far a group has read, counted in entries. Deletions can make that unknowable, which is undefined here. */
import { addInt64, type Int64 } from '../../support/int64';
import type { ConsumerGroup } from './group';
import type { StreamId } from './id';
import type { Stream } from './stream';

/** Moves a group on to the next entry, which has this id. */
export function advance(stream: Stream, group: ConsumerGroup, id: StreamId): void {
  if (group.entriesRead !== undefined && !hasGapFrom(stream, id)) group.entriesRead = addInt64(group.entriesRead, 1);
  else if (stream.entriesAdded !== 0) group.entriesRead = entriesAddedBy(stream, id);
  group.lastId = id;
}

/** How many entries a group has yet to read. */
export function lagOf(stream: Stream, { entriesRead, lastId }: ConsumerGroup): Int64 | undefined {
  if (stream.entriesAdded === 0) return 0;
  const read = entriesRead !== undefined && !hasGapFrom(stream, lastId) ? entriesRead : entriesAddedBy(stream, lastId);
  return read === undefined ? undefined : addInt64(stream.entriesAdded, -read);
}

/** How many entries had been added when `id` was the last. */
export function entriesAddedBy(stream: Stream, id: StreamId): Int64 | undefined {
  const { entriesAdded, size, firstId, lastId, maxDeletedId } = stream;
  if (entriesAdded === 0) return 0;
  if (id.isAfter(lastId)) return undefined;
  if (size === 0) return entriesAdded;
  if (id.equals(lastId)) return entriesAdded;
  if (!maxDeletedId.isBefore(firstId) || id.isAfter(firstId)) return undefined;
  return addInt64(entriesAdded, (id.equals(firstId) ? 1 : 0) - size);
}

/** Whether an entry at or after `id` may have been deleted from among those that remain. */
function hasGapFrom(stream: Stream, id: StreamId): boolean {
  const { size, maxDeletedId } = stream;
  return size > 0 && !id.isAfter(maxDeletedId) && !stream.firstId.isAfter(maxDeletedId);
}

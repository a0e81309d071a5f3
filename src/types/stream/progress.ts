/*
 * How far a consumer group has got, for XINFO's `entries-read` and `lag`. The two add up to the stream's
 * `entriesAdded`, so either gives the other. Nothing is counted entry by entry. There are two cheap sources: the tally
 * that a group keeps as it reads, and failing that, the few places in a stream whose backlog its length gives away.
 */
import { addInt64, type Int64 } from '../../support/numbers/int64';
import type { ConsumerGroup } from './group';
import { StreamId } from './id';
import type { Stream } from './stream';

/** A place between entries: just after `id`, which need not be an entry's. */
class Bookmark {
  /** `tally` is how many entries a reader has counted on its way here, if it has kept count. */
  constructor(
    private readonly stream: Stream,
    private readonly id: StreamId,
    private readonly tally?: Int64,
  ) {}

  /** How many entries were added up to here, if that can be told. */
  get behind(): Int64 | undefined {
    if (this.tally !== undefined && isUnbrokenFrom(this.stream, this.id)) return this.tally;
    const backlog = evidentBacklog(this.stream, this.id);
    return backlog === undefined ? undefined : addInt64(this.stream.entriesAdded, -backlog);
  }

  /** How many are yet to be read. ENTRIESREAD is taken on trust, so this can be negative. */
  get ahead(): Int64 | undefined {
    const { entriesAdded } = this.stream;
    if (entriesAdded === 0) return 0;
    const { behind } = this;
    return behind === undefined ? undefined : addInt64(entriesAdded, -behind);
  }
}

/** `mindsTrims` distrusts the tally of a group that the stream's front has passed, as later releases do. */
export function lagOf(stream: Stream, { lastId, entriesRead }: ConsumerGroup, mindsTrims: boolean): Int64 | undefined {
  const isOvertaken = stream.size === 0 || (lastId.isBefore(stream.firstId) && isUnbrokenFrom(stream, StreamId.MIN));
  return mindsTrims && isOvertaken ? stream.size : new Bookmark(stream, lastId, entriesRead).ahead;
}

/** Moves a group past the entry that it has just been given. */
export function advance(stream: Stream, group: ConsumerGroup, delivered: StreamId, mindsTrims: boolean): void {
  const { lastId, entriesRead } = group;
  const hasMissedSome = mindsTrims && (lastId.isBefore(stream.firstId) || !isUnbrokenFrom(stream, lastId));
  const tally = entriesRead === undefined || hasMissedSome ? undefined : addInt64(entriesRead, 1);
  group.entriesRead = new Bookmark(stream, delivered, tally).behind;
  group.lastId = delivered;
}

/** For a group from a dump that is too old to hold its tally. */
export function entriesAddedBy(stream: Stream, id: StreamId): Int64 | undefined {
  return new Bookmark(stream, id).behind;
}

/** Whether XDEL has left no hole at `id` or later. A deletion before the oldest entry is as good as a trim. */
function isUnbrokenFrom(stream: Stream, id: StreamId): boolean {
  const { size, maxDeletedId } = stream;
  return size === 0 || maxDeletedId.isBefore(id) || maxDeletedId.isBefore(stream.firstId);
}

/** How many entries follow `id`. Only the two ends of a stream show that, and ids beyond it may yet be given out. */
function evidentBacklog(stream: Stream, id: StreamId): number | undefined {
  const { size, firstId, lastId } = stream;
  const isAtTail = size === 0 ? !id.isAfter(lastId) : id.equals(lastId);
  if (isAtTail || stream.entriesAdded === 0) return 0;
  const isAtHead = size > 0 && !id.isAfter(firstId);
  return isAtHead && isUnbrokenFrom(stream, id) ? size - Number(id.equals(firstId)) : undefined;
}

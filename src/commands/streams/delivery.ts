import type { Bytes } from '../../support/bytes';
import { addInt64, type Int64 } from '../../support/numbers/int64';
import { ClaimedList } from '../../types/stream/claimed-list';
import type { Consumer, ConsumerGroup, Pending } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import { IdList } from '../../types/stream/id-list';
import { advance } from '../../types/stream/progress';
import type { Stream } from '../../types/stream/stream';
import type { Context } from '../framework/family';
import { mindsTrims } from './versions';

/**
 * One command's dealings with one consumer, which is created if need be. What they do depends on the time and on who
 * asked first, so each step names an effect that leaves nothing to either. End with `finish`.
 */
export class Delivery {
  /** After `claimIdle`, when the next entry will have been idle for long enough. */
  nextClaimAt = Number.POSITIVE_INFINITY;
  private readonly consumer: Consumer;
  private changed = false;

  constructor(
    private readonly context: Context,
    private readonly key: Bytes,
    readonly stream: Stream,
    readonly group: ConsumerGroup,
    name: Bytes,
  ) {
    this.consumer = group.consumer(name) ?? this.createConsumer(name);
    this.consumer.seenAt = context.now;
  }

  /** Entries that nobody in the group has had. */
  readNew(count: number, awaitsAck: boolean): IdList {
    const { stream, group } = this;
    if (!group.lastId.isBefore(stream.lastId)) return new IdList();
    const ids = stream.idsFrom(group.lastId.next() ?? StreamId.MAX, count);
    if (ids.size === 0) return ids;
    const isWary = mindsTrims(this.context.release);
    for (const id of ids) advance(stream, group, id, isWary);
    if (awaitsAck) {
      const { now, journal } = this.context;
      group.deliver(ids, this.consumer.number, now);
      this.consumer.activeAt = now;
      if (journal.isRecording) for (const id of ids) this.recordClaim(id, now, 1);
    }
    this.savePosition();
    return ids;
  }

  /** The consumer's own pending entries, again. As in Redis, this doesn't count towards save rules. */
  readPending(after: StreamId, count: number): IdList {
    const ids = new IdList();
    for (const pending of this.group.pendingFrom(after.next() ?? after, this.consumer)) {
      const { id } = pending;
      if (this.stream.has(id)) this.assign(id, this.context.now, oneMoreDelivery(pending));
      ids.push(id);
      if (ids.size === count) break;
    }
    return ids;
  }

  /** Takes over the entries that have been idle longest. Those since deleted stay pending, as in Redis. */
  claimIdle(minIdle: number, count: number): ClaimedList {
    const { now } = this.context;
    const claimed = new ClaimedList();
    for (const { id, deliveredAt, deliveries } of this.group.inClaimOrder()) {
      if (!this.stream.has(id)) continue;
      const idle = Math.max(0, now - deliveredAt);
      if (idle < minIdle) {
        this.nextClaimAt = deliveredAt + minIdle;
        break;
      }
      claimed.push({ id, idle, deliveries });
      if (claimed.ids.size === count) break;
    }
    // Claiming moves an entry to the end of the order, where the walk above would have met it again.
    for (const entry of claimed) this.claim(entry.id, now, oneMoreDelivery(entry));
    return claimed;
  }

  claim(id: StreamId, deliveredAt: number, deliveries: Int64): void {
    this.assign(id, deliveredAt, deliveries);
    this.consumer.activeAt = this.context.now;
    this.changed = true;
  }

  /** Gives up on an id whose entry is deleted. */
  forget(id: StreamId): void {
    if (!this.group.acknowledge(id)) return;
    this.context.journal.record('XACK', this.key, this.group.name, id.toString());
    this.changed = true;
  }

  skipTo(id: StreamId): void {
    if (!id.isAfter(this.group.lastId)) return;
    this.group.lastId = id;
    this.savePosition();
  }

  finish(): void {
    const { key, stream, group, changed } = this;
    const { db, engine } = this.context;
    group.saveConsumer(this.consumer);
    // Without a change that counts, only times and counts were overwritten, which takes no memory outside the order.
    if (changed || group.isOrdered) db.commit(key, stream, undefined, changed ? undefined : 0);
    // Readers that wait to claim may now have less time to wait.
    if (changed && group.isOrdered) engine.blocking.signal(db.number, key);
  }

  private createConsumer(name: Bytes): Consumer {
    const { db, journal, now } = this.context;
    const consumer = this.group.addConsumer(name, now);
    journal.record('XGROUP', 'CREATECONSUMER', this.key, this.group.name, name);
    db.commit(this.key, this.stream, 'xgroup-createconsumer');
    return consumer;
  }

  private assign(id: StreamId, deliveredAt: number, deliveries: Int64): void {
    this.group.assign(id, this.consumer.number, deliveredAt, deliveries);
    if (this.context.journal.isRecording) this.recordClaim(id, deliveredAt, deliveries);
  }

  private recordClaim(id: StreamId, deliveredAt: number, deliveries: Int64): void {
    const { key, group, consumer } = this;
    const { journal } = this.context;
    const options = ['TIME', String(deliveredAt), 'RETRYCOUNT', String(deliveries), 'FORCE', 'JUSTID'];
    journal.record('XCLAIM', key, group.name, consumer.name, 0, id.toString(), options);
  }

  private savePosition(): void {
    const { name, lastId, entriesRead = -1 } = this.group;
    const { journal } = this.context;
    this.group.save();
    this.changed = true;
    if (journal.isRecording)
      journal.record('XGROUP', 'SETID', this.key, name, String(lastId), 'ENTRIESREAD', entriesRead);
  }
}

export function oneMoreDelivery({ deliveries }: Pick<Pending, 'deliveries'>): Int64 {
  return addInt64(deliveries, 1) ?? deliveries;
}

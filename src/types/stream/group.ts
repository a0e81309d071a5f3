import type { Int64 } from '../../support/numbers/int64';
import { stringBytes } from '../footprint';
import type { StreamId } from './id';
import { IdIndex } from './id-index';

const GROUP_BYTES = 400;
const CONSUMER_BYTES = 240;
/** The record, its id, two boxed times and a slot in two indexes. */
const PENDING_BYTES = 144;

/** An entry that was delivered and not yet acknowledged. The stream may no longer hold it. */
export interface Pending {
  readonly id: StreamId;
  consumer: Consumer;
  deliveredAt: number;
  deliveries: Int64;
}

export class Consumer {
  readonly pending = new IdIndex<Pending>();
  /** When it last got an entry, or -1. */
  activeAt = -1;

  constructor(
    readonly name: string,
    /** When it last asked for one. */
    public seenAt: number,
  ) {}
}

/** Each pending entry is in two indexes, the group's and its consumer's. Only this class changes them. */
export class ConsumerGroup {
  readonly pending = new IdIndex<Pending>();
  readonly consumers = new Map<string, Consumer>();

  constructor(
    readonly name: string,
    /** The last id delivered. */
    public lastId: StreamId,
    /** How many entries the stream had ever been given as of `lastId`, where that is known. */
    public entriesRead: Int64 | undefined,
    /** Its stream's running total of memory. */
    private readonly tally: { bytes: number },
  ) {
    tally.bytes += GROUP_BYTES + stringBytes(name);
  }

  addConsumer(name: string, seenAt: number): Consumer {
    const consumer = new Consumer(name, seenAt);
    this.consumers.set(name, consumer);
    this.tally.bytes += CONSUMER_BYTES + stringBytes(name);
    return consumer;
  }

  deleteConsumer(consumer: Consumer): void {
    for (const pending of consumer.pending.take()) this.pending.delete(pending);
    this.consumers.delete(consumer.name);
    this.tally.bytes -= CONSUMER_BYTES + stringBytes(consumer.name) + consumer.pending.size * PENDING_BYTES;
  }

  /** Makes an id pending with this consumer, whoever had it before. */
  assign(id: StreamId, consumer: Consumer, deliveredAt: number, deliveries: Int64): Pending {
    let pending = this.pending.get(id);
    if (pending === undefined) {
      pending = { id, consumer, deliveredAt, deliveries };
      this.pending.add(pending);
      consumer.pending.add(pending);
      this.tally.bytes += PENDING_BYTES;
    } else if (pending.consumer !== consumer) {
      pending.consumer.pending.delete(pending);
      consumer.pending.add(pending);
      pending.consumer = consumer;
    }
    pending.deliveredAt = deliveredAt;
    pending.deliveries = deliveries;
    return pending;
  }

  /** False if the id wasn't pending. */
  acknowledge(id: StreamId): boolean {
    const pending = this.pending.get(id);
    if (pending === undefined) return false;
    this.pending.delete(pending);
    pending.consumer.pending.delete(pending);
    this.tally.bytes -= PENDING_BYTES;
    return true;
  }

  /** Whether the group has yet to read this id, or to acknowledge it. */
  needs(id: StreamId): boolean {
    return id.isAfter(this.lastId) || this.pending.get(id) !== undefined;
  }

  copyFrom(source: ConsumerGroup): void {
    for (const { name, seenAt, activeAt, pending } of source.consumers.values()) {
      const consumer = this.addConsumer(name, seenAt);
      consumer.activeAt = activeAt;
      for (const { id, deliveredAt, deliveries } of pending.take()) this.assign(id, consumer, deliveredAt, deliveries);
    }
  }

  /** Takes all that it holds off the tally. */
  dispose(): void {
    for (const consumer of this.consumers.values()) this.deleteConsumer(consumer);
    this.tally.bytes -= GROUP_BYTES + stringBytes(this.name);
  }
}

/** Groups or consumers in the order that Redis lists them. */
export function byName<Named extends { readonly name: string }>(items: ReadonlyMap<string, Named>): Named[] {
  return [...items.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

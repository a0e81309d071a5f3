/*
 * A stream is its counters, its nodes, each holding at least one live entry, and its consumer groups. Nodes end where
 * Redis would end them, because an approximate trim removes whole nodes and so shows where they are.
 */

import type { Packed } from '../../storage/packed';
import type { Bytes } from '../../support/bytes';
import { addInt64, type Int64 } from '../../support/numbers/int64';
import { Collection, type CollectionType, type Surroundings } from '../collection';
import type { LargeForm } from '../large-forms';
import { Counters } from './counters';
import { bytesOfId } from './fixed-width';
import { ConsumerGroup } from './group';
import { StreamId } from './id';
import { IdList } from './id-list';
import { LargeStream } from './large-stream';
import { type StreamEntry, StreamNode } from './node';
import { emptyNode, OpenNode } from './open-node';
import { Producers } from './producers';
import { LEAST_KEY, LIST_BYTES, List, Records, SinglePage } from './records';

/** No node or entry is larger, whatever the settings. */
export const MAX_NODE_BYTES = 2 ** 30;
const TURNS = 2 ** (8 * LIST_BYTES);
const MAX_SMALL_RECORDS = 256;
const MAX_SMALL_BYTES = 16_384;

export class Stream extends Collection<LargeStream> {
  readonly records: Records;
  private readonly counters: Counters;

  constructor(type: CollectionType, environment: Surroundings, packed: Packed, large: LargeForm | undefined) {
    super(type, environment, packed, large);
    this.records = this.large?.records ?? new Records(new SinglePage(packed, this));
    this.counters =
      this.large?.counters ?? (packed.count === 0 ? new Counters() : Counters.decode(this.records.at(0).value));
  }

  get encoding(): string {
    return 'stream';
  }

  get size(): number {
    return this.counters.entries;
  }

  get nodeCount(): number {
    return this.counters.nodes;
  }

  /** The greatest id ever added, or the one set by XSETID. */
  get lastId(): StreamId {
    return this.counters.lastId;
  }

  /** The greatest id deleted other than by trimming from the front. */
  get maxDeletedId(): StreamId {
    return this.counters.maxDeletedId;
  }

  get entriesAdded(): Int64 {
    return this.counters.entriesAdded;
  }

  /** 0-0 if there are no entries. */
  get firstId(): StreamId {
    const node = this.node(0);
    return node === undefined ? StreamId.MIN : node.idAt(node.head);
  }

  get firstEntry(): StreamEntry | undefined {
    const node = this.node(0);
    return node?.entryAt(node.head);
  }

  get lastEntry(): StreamEntry | undefined {
    return this.reverseRange(StreamId.MAX, 1).next().value;
  }

  get groupCount(): number {
    return this.records.count(List.GROUPS);
  }

  get producers(): Producers {
    return new Producers(this);
  }

  get hasLedger(): boolean {
    return this.counters.hasLedger;
  }

  set hasLedger(value: boolean) {
    this.counters.hasLedger = value;
    this.saveCounters();
  }

  /** How many pending entries, in all groups, have no owner. */
  get releasedCount(): number {
    return this.counters.released;
  }

  set releasedCount(count: number) {
    this.counters.released = count;
    this.saveCounters();
  }

  /** Gives a new stream the limits on idempotent ids that the settings have now. */
  withConfiguredLimits(): this {
    const { config } = this.environment;
    this.producers.amend({ duration: config.get('stream-idmp-duration'), maxSize: config.get('stream-idmp-maxsize') });
    return this;
  }

  setHistory(lastId: StreamId, maxDeletedId: StreamId, entriesAdded: Int64): void {
    Object.assign(this.counters, { lastId, maxDeletedId, entriesAdded });
    this.saveCounters();
  }

  /** Counting from the oldest. */
  node(index: number): StreamNode | undefined {
    const { records, nodeCount } = this;
    return index >= 0 && index < nodeCount ? new StreamNode(records.at(records.size - nodeCount + index)) : undefined;
  }

  /** Whether `kept` entries would remain without the oldest node. A capped XADD asks, so it seldom opens the node. */
  canSpareOldestNode(kept: number): boolean {
    const { counters } = this;
    if (counters.entries - counters.leastInOldestNode < kept) return false;
    counters.leastInOldestNode = this.node(0)?.live ?? 0;
    return counters.entries - counters.leastInOldestNode >= kept;
  }

  /** `id` must be after `lastId`. The limits say when to start a new node; 0 is no limit. */
  append(id: StreamId, words: readonly Bytes[], maxNodeEntries: number, maxNodeBytes: number): void {
    const { counters, records } = this;
    const maxBytes = Math.min(maxNodeBytes || MAX_NODE_BYTES, MAX_NODE_BYTES);
    let node = this.large?.openNode ?? this.openLastNode();
    if (node === undefined || !node.hasRoomFor(words, maxNodeEntries, maxBytes)) node = this.startNode(id, words);
    const page = records.editLastPage();
    node.append(page, id, words);
    records.extended(page);
    counters.entries++;
    counters.lastId = id;
    counters.entriesAdded = addInt64(counters.entriesAdded, 1) ?? counters.entriesAdded;
    this.saveCounters();
  }

  /** Ends the last node. The entry given must be appended next. */
  startNode(id: StreamId, words: readonly Bytes[]): OpenNode {
    this.records.at(this.records.size).insert(List.NODES, bytesOfId(id), emptyNode(words));
    this.counters.nodes++;
    return this.openLastNode() as OpenNode;
  }

  has(id: StreamId): boolean {
    return this.node(this.nodeIndexOf(id))?.find(id) !== undefined;
  }

  get(id: StreamId): StreamEntry | undefined {
    const node = this.node(this.nodeIndexOf(id));
    const position = node?.find(id);
    return position === undefined ? undefined : node?.entryAt(position);
  }

  /** How many entries lie between two ids, both included, up to a limit. */
  count(start: StreamId, end: StreamId, limit: number): number {
    if (start.isAfter(this.lastId)) return 0;
    let count = 0;
    const last = this.nodeIndexOf(end);
    const first = Math.max(0, this.nodeIndexOf(start));
    for (let index = first; index <= last && count < limit; index++) {
      const node = this.node(index) as StreamNode;
      if (index > first && index < last) {
        count += node.live;
        continue;
      }
      for (let at = node.seek(start); at < node.end && count < limit; at = node.next(at), count++) {
        if (node.idAt(at).isAfter(end)) break;
      }
    }
    return Math.min(count, limit);
  }

  /** Up to `count` entries from `start` on. */
  *range(start: StreamId, count: number): Generator<StreamEntry, undefined> {
    for (let index = Math.max(0, this.nodeIndexOf(start)); index < this.nodeCount && count > 0; index++) {
      const node = this.node(index) as StreamNode;
      for (let at = node.seek(start); at < node.end && count > 0; at = node.next(at), count--) yield node.entryAt(at);
    }
  }

  /** The ids of up to `count` entries from `start` on. */
  idsFrom(start: StreamId, count: number): IdList {
    const ids = new IdList();
    for (let index = Math.max(0, this.nodeIndexOf(start)); index < this.nodeCount && ids.size < count; index++) {
      const node = this.node(index) as StreamNode;
      for (let at = node.seek(start); at < node.end && ids.size < count; at = node.next(at)) ids.push(node.idAt(at));
    }
    return ids;
  }

  /** Up to `count` entries from `end` back. */
  *reverseRange(end: StreamId, count: number): Generator<StreamEntry, undefined> {
    for (let index = this.nodeIndexOf(end); index >= 0 && count > 0; index--) {
      const node = this.node(index) as StreamNode;
      // Entries can only be walked forwards.
      const positions = new Int32Array(node.live);
      let found = 0;
      for (let at = node.head; at < node.end && !node.idAt(at).isAfter(end); at = node.next(at))
        positions[found++] = at;
      for (; found > 0 && count > 0; count--) yield node.entryAt(positions[--found]);
    }
  }

  delete(id: StreamId): boolean {
    const node = this.node(this.nodeIndexOf(id));
    const position = node?.find(id);
    if (node === undefined || position === undefined) return false;
    if (id.isAfter(this.maxDeletedId)) this.counters.maxDeletedId = id;
    this.drop(node, position, 1);
    return true;
  }

  /** Removes live entries of one node, from a position on. This is for trimming, so it leaves `maxDeletedId` alone. */
  drop(node: StreamNode, position: number, count: number): void {
    if (count < node.live) {
      node.delete(position, count);
    } else {
      node.cursor.remove();
      this.counters.nodes--;
    }
    if (this.large !== undefined) this.large.openNode = undefined;
    this.counters.entries -= count;
    this.counters.leastInOldestNode = 0;
    this.saveCounters();
  }

  group(name: Bytes): ConsumerGroup | undefined {
    const cursor = this.records.find(List.GROUPS, name);
    return cursor && ConsumerGroup.decode(this, name, cursor.value);
  }

  /** In order of name. */
  groups(): Iterable<ConsumerGroup> {
    return this.records.scan(List.GROUPS, LEAST_KEY, ({ key, value }) =>
      ConsumerGroup.decode(this, key.clone(), value),
    );
  }

  /** Whether some group has yet to read this id, or to acknowledge it. */
  isNeeded(id: StreamId): boolean {
    for (const group of this.groups()) {
      if (group.needs(id)) return true;
    }
    return false;
  }

  /** Sets aside consecutive numbers for new lists of records, and returns the first. */
  reserveLists(count: number): number {
    this.counters.nextList += count;
    this.saveCounters();
    return this.counters.nextList - count;
  }

  nextTurn(): number {
    this.counters.turns = (this.counters.turns + 1) % TURNS;
    this.saveCounters();
    return this.counters.turns;
  }

  /** Called after each change to the small form. */
  growIfFull(): void {
    const { packed, records } = this;
    if (packed.count <= MAX_SMALL_RECORDS && packed.length <= MAX_SMALL_BYTES) return;
    const large = new LargeStream(this.environment, this.counters);
    const moved = large.records;
    for (const cursor = records.at(0); cursor.rank < records.size; cursor.advance()) {
      if (cursor.list !== List.COUNTERS) moved.at(moved.size).insert(cursor.list, cursor.key, cursor.value);
    }
    this.setLarge(large);
    records.shelf = large.tree;
  }

  private openLastNode(): OpenNode | undefined {
    const node = this.node(this.nodeCount - 1);
    const open = node && new OpenNode(node);
    if (this.large !== undefined) this.large.openNode = open;
    return open;
  }

  /** The index of the last node that starts at or before an id, or -1. */
  private nodeIndexOf(id: StreamId): number {
    const { records, nodeCount } = this;
    if (!id.isBefore(this.lastId)) return nodeCount - 1;
    const key = bytesOfId(id);
    const cursor = records.seek(List.NODES, key);
    return cursor.rank - (records.size - nodeCount) - (cursor.isAt(List.NODES, key) ? 0 : 1);
  }

  private saveCounters(): void {
    if (this.large === undefined) this.records.put(List.COUNTERS, LEAST_KEY, this.counters.encode());
  }
}

/*
 * A stream is an index of packed nodes, each holding at least one live entry, plus its consumer groups. Nodes end where
 * Redis would end them, because an approximate trim removes whole nodes and so shows where they are.
 */
import type { Bytes } from '../../support/bytes';
import { addInt64, type Int64 } from '../../support/numbers/int64';
import { HeapCollection } from '../heap-collection';
import { ConsumerGroup } from './group';
import { StreamId } from './id';
import { IdIndex } from './id-index';
import { type StreamEntry, StreamNode } from './node';

const STREAM_BYTES = 480;
/** No node or entry is larger, whatever the settings. */
export const MAX_NODE_BYTES = 2 ** 30;
/** The most room that a node is given on the guess that it will be like the one before. */
const MAX_FIRST_CAPACITY = 8192;

export class Stream extends HeapCollection {
  readonly encoding = 'stream';
  size = 0;
  /** The greatest id ever added, or the one set by XSETID. */
  lastId = StreamId.MIN;
  /** The greatest id deleted other than by trimming from the front. */
  maxDeletedId = StreamId.MIN;
  entriesAdded: Int64 = 0;
  readonly nodes = new IdIndex<StreamNode>();
  readonly groups = new Map<string, ConsumerGroup>();
  private readonly tally = { bytes: STREAM_BYTES };

  constructor() {
    super('stream');
  }

  get bytes(): number {
    return this.tally.bytes;
  }

  /** 0-0 if there are no entries. */
  get firstId(): StreamId {
    const node = this.nodes.first;
    return node === undefined ? StreamId.MIN : node.idAt(node.head);
  }

  get firstEntry(): StreamEntry | undefined {
    const node = this.nodes.first;
    return node?.entryAt(node.head);
  }

  get lastEntry(): StreamEntry | undefined {
    return this.reverseRange(StreamId.MIN, StreamId.MAX, 1)[0];
  }

  /** `id` must be after `lastId`. The limits say when to start a new node; 0 is no limit. */
  append(id: StreamId, words: readonly Bytes[], maxNodeEntries: number, maxNodeBytes: number): void {
    const wordBytes = totalLength(words);
    let node = this.nodes.last;
    if (
      node === undefined ||
      (maxNodeEntries > 0 && node.length >= maxNodeEntries) ||
      (node.length > 0 && node.listpackSize + wordBytes >= Math.min(maxNodeBytes || MAX_NODE_BYTES, MAX_NODE_BYTES))
    ) {
      node = this.startNode(id, words);
    }
    const before = node.bytes;
    node.append(id, words, wordBytes);
    this.tally.bytes += node.bytes - before;
    this.size++;
    this.lastId = id;
    this.entriesAdded = addInt64(this.entriesAdded, 1) ?? this.entriesAdded;
  }

  has(id: StreamId): boolean {
    return (this.nodes.atOrBefore(id)?.indexOf(id) ?? -1) >= 0;
  }

  get(id: StreamId): StreamEntry | undefined {
    return this.range(id, id, 1)[0];
  }

  /** Both ends are included. */
  range(start: StreamId, end: StreamId, count: number): StreamEntry[] {
    const entries: StreamEntry[] = [];
    let node = this.nodes.atOrBefore(start) ?? this.nodes.first;
    for (let index = node?.seek(start) ?? 0; node !== undefined; node = this.nodes.after(node.id), index = 0) {
      for (index = Math.max(index, node.head); index < node.length; index++) {
        if (!node.isLive(index)) continue;
        const entry = node.entryAt(index);
        if (entry.id.isAfter(end) || entries.push(entry) >= count) return entries;
      }
    }
    return entries;
  }

  reverseRange(start: StreamId, end: StreamId, count: number): StreamEntry[] {
    const entries: StreamEntry[] = [];
    const beyond = end.next();
    for (let node = this.nodes.atOrBefore(end); node !== undefined; node = this.nodes.before(node.id)) {
      for (let index = (beyond ? node.seek(beyond) : node.length) - 1; index >= node.head; index--) {
        if (!node.isLive(index)) continue;
        const entry = node.entryAt(index);
        if (entry.id.isBefore(start) || entries.push(entry) >= count) return entries;
      }
    }
    return entries;
  }

  entriesAfter(id: StreamId, count: number): StreamEntry[] {
    return id.isBefore(this.lastId) ? this.range(id.next() ?? id, StreamId.MAX, count) : [];
  }

  delete(id: StreamId): boolean {
    const node = this.nodes.atOrBefore(id);
    const index = node?.indexOf(id) ?? -1;
    if (node === undefined || index < 0) return false;
    this.dropEntry(node, index);
    if (id.isAfter(this.maxDeletedId)) this.maxDeletedId = id;
    return true;
  }

  /** For trimming, which leaves `maxDeletedId` alone. */
  dropEntry(node: StreamNode, index: number): void {
    node.delete(index);
    this.size--;
    if (node.live === 0) this.dropNode(node);
  }

  dropNode(node: StreamNode): void {
    this.nodes.delete(node);
    this.size -= node.live;
    this.tally.bytes -= node.bytes;
  }

  addGroup(name: string, lastId: StreamId, entriesRead: Int64 | undefined): ConsumerGroup {
    const group = new ConsumerGroup(name, lastId, entriesRead, this.tally);
    this.groups.set(name, group);
    return group;
  }

  deleteGroup(name: string): boolean {
    this.groups.get(name)?.dispose();
    return this.groups.delete(name);
  }

  /** Whether some group has yet to read this id, or to acknowledge it. */
  isNeeded(id: StreamId): boolean {
    for (const group of this.groups.values()) {
      if (group.needs(id)) return true;
    }
    return false;
  }

  clone(): Stream {
    const copy = new Stream();
    for (const node of this.nodes.take()) copy.adopt(node.clone());
    for (const group of this.groups.values())
      copy.addGroup(group.name, group.lastId, group.entriesRead).copyFrom(group);
    copy.lastId = this.lastId;
    copy.maxDeletedId = this.maxDeletedId;
    copy.entriesAdded = this.entriesAdded;
    return copy;
  }

  /** Ends the last node. The entry given must be appended next. */
  startNode(id: StreamId, words: readonly Bytes[]): StreamNode {
    const full = this.nodes.last;
    if (full !== undefined) {
      this.tally.bytes -= full.bytes;
      full.seal();
      this.tally.bytes += full.bytes;
    }
    const capacity = Math.min(Math.ceil((full?.filledBytes ?? 0) * 1.1), MAX_FIRST_CAPACITY);
    return this.adopt(StreamNode.startingWith(id, words, capacity));
  }

  private adopt(node: StreamNode): StreamNode {
    this.nodes.add(node);
    this.size += node.live;
    this.tally.bytes += node.bytes;
    return node;
  }
}

export function totalLength(words: readonly Bytes[]): number {
  let total = 0;
  for (let index = 0; index < words.length; index++) total += words[index].length;
  return total;
}

import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { StreamId } from '../../types/stream/id';
import type { Stream } from '../../types/stream/stream';
import { type Trim, trim, trimEach } from '../../types/stream/trim';
import type { Context } from '../framework/family';
import { parseId } from './ids';
import { accepts } from './versions';

/** What deleting does about groups: leaves ids pending, drops them, or spares entries that a group still needs. */
export const REFERENCE_MODES = ['KEEPREF', 'DELREF', 'ACKED'] as const;
export type ReferenceMode = (typeof REFERENCE_MODES)[number];
export const REFERENCE_SYNTAX = `[${REFERENCE_MODES.join(' | ')}]`;

const STRATEGIES = ['MAXLEN', 'MINID'] as const;
const PRECISIONS = ['~', '='] as const;
/** Unless told otherwise, an approximate trim removes at most this many full nodes, and this many entries. */
const DEFAULT_LIMIT_NODES = 100;
const MAX_DEFAULT_LIMIT = 1_000_000;
const USUAL_NODE_ENTRIES = 100;

/** The options that XADD and XTRIM share. */
export class Trimming {
  threshold: number | StreamId | undefined = undefined;
  private approximate = false;
  private limit: number | undefined = undefined;
  private mode: ReferenceMode | undefined = undefined;

  /** Consumes one option, if one is next. */
  take(context: Context): boolean {
    const { args } = context;
    if (args.remaining > 1) {
      const strategy = args.takeOneOf(STRATEGIES);
      if (strategy !== undefined) {
        this.readThreshold(args, strategy);
        return true;
      }
      if (args.take('LIMIT')) {
        this.limit = args.integer();
        if (this.limit < 0) fail('ERR The LIMIT argument must be >= 0.');
        return true;
      }
    }
    if (this.mode !== undefined || !accepts(context, '8.2')) return false;
    this.mode = args.takeOneOf(REFERENCE_MODES);
    return this.mode !== undefined;
  }

  check(command: 'XADD' | 'XTRIM', { client }: Context): void {
    // Redis logs an approximate trim as an exact one, but leaves its LIMIT in.
    if (client.isReplaying && !this.approximate) this.limit = undefined;
    if (this.threshold === undefined) {
      if (this.limit) fail('ERR syntax error, LIMIT cannot be used without specifying a trimming strategy');
      if (command === 'XTRIM') fail('ERR syntax error, XTRIM must be called with a trimming strategy');
    }
    if (this.limit !== undefined && !this.approximate) {
      fail('ERR syntax error, LIMIT cannot be used without the special ~ option');
    }
  }

  /** Returns how many entries went. The effect is an exact trim, since another server's nodes may end elsewhere. */
  apply(context: Context, key: Bytes, stream: Stream): number {
    const { threshold, approximate, mode = 'KEEPREF' } = this;
    if (threshold === undefined) return 0;
    const keepsWholeNodes = approximate && mode === 'KEEPREF';
    if (typeof threshold === 'number' && keepsWholeNodes && !stream.canSpareOldestNode(threshold)) return 0;
    const limit = (this.limit ?? (approximate ? defaultLimit(context) : 0)) || Number.POSITIVE_INFINITY;
    const options = { threshold, approximate, limit };
    const before = stream.size;
    if (mode === 'KEEPREF') trim(stream, options);
    else trimMindingGroups(context, key, stream, options, mode);
    if (stream.size === before) return 0;
    context.journal.record('XTRIM', key, 'MAXLEN', '=', stream.size);
    context.db.commit(key, stream, 'xtrim');
    return before - stream.size;
  }

  private readThreshold(args: Args, strategy: 'MAXLEN' | 'MINID'): void {
    if (this.threshold !== undefined) {
      fail('ERR syntax error, MAXLEN and MINID options at the same time are not compatible');
    }
    this.approximate = args.remaining > 1 && args.takeOneOf(PRECISIONS) === '~';
    this.threshold = strategy === 'MINID' ? parseId(args.next()) : args.integer();
    if (typeof this.threshold === 'number' && this.threshold < 0) fail('ERR The MAXLEN argument must be >= 0.');
  }
}

/** Drops an id from every pending list, and says whether any had it. */
export function dropReferences({ journal }: Context, key: Bytes, stream: Stream, id: StreamId): boolean {
  let found = false;
  for (const group of stream.groups()) {
    if (!group.acknowledge(id)) continue;
    journal.record('XACK', key, group.name, id.toString());
    found = true;
  }
  return found;
}

export function recordHistory({ journal }: Context, key: Bytes, { lastId, entriesAdded, maxDeletedId }: Stream): void {
  journal.record('XSETID', key, String(lastId), 'ENTRIESADDED', entriesAdded, 'MAXDELETEDID', String(maxDeletedId));
}

function trimMindingGroups(context: Context, key: Bytes, stream: Stream, options: Trim, mode: ReferenceMode): void {
  const groups = [...stream.groups()];
  const { lastId, maxDeletedId, entriesAdded } = stream;
  trimEach(stream, options, (id) => {
    if (mode === 'DELREF') dropReferences(context, key, stream, id);
    // A group that hasn't read this entry hasn't read any later one either.
    else if (groups.some((group) => group.needs(id))) return groups.every((group) => !id.isAfter(group.lastId));
    const oldest = stream.node(0);
    if (oldest !== undefined && id.equals(stream.firstId)) {
      stream.drop(oldest, oldest.head, 1);
    } else {
      // Behind a spared entry this leaves a gap, which only XDEL can make on an older replica.
      stream.delete(id);
      context.journal.record('XDEL', key, id.toString());
    }
    return true;
  });
  // Unlike XDEL, a trim leaves no trace in the stream's history.
  if (stream.maxDeletedId.equals(maxDeletedId)) return;
  stream.setHistory(lastId, maxDeletedId, entriesAdded);
  recordHistory(context, key, stream);
}

function defaultLimit({ environment }: Context): number {
  const nodeEntries = environment.config.get('stream-node-max-entries') || USUAL_NODE_ENTRIES;
  return Math.min(DEFAULT_LIMIT_NODES * nodeEntries, MAX_DEFAULT_LIMIT);
}

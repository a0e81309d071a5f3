import { keysAfter } from '../../engine/key-specs';
import { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { Release } from '../../support/release';
import type { ClaimedList } from '../../types/stream/claimed-list';
import type { ConsumerGroup } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import type { IdList } from '../../types/stream/id-list';
import type { StreamEntry } from '../../types/stream/node';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { parseTimeoutMilliseconds } from '../options/blocking';
import { Delivery } from './delivery';
import { parseId } from './ids';
import { noKeyOrGroup, replyWithEntries, replyWithEntriesOf, replyWithHistory } from './replies';

const STREAMS_SYNTAX = 'STREAMS key [key ...] id [id ...]';
const OPTIONS = ['COUNT', 'BLOCK', 'STREAMS', 'GROUP', 'NOACK'] as const;
const OPTIONS_WITH_CLAIM = [...OPTIONS, 'CLAIM'] as const;

interface ReadRequest {
  count: number;
  timeout?: number;
  minIdle?: number;
  reader?: { readonly group: Bytes; readonly consumer: Bytes };
  awaitsAck: boolean;
  keys: Bytes[];
  ids: Bytes[];
}

interface Batch {
  readonly key: Bytes;
  readonly stream: Stream;
  /** Either the entries' ids, or where a run of them starts and how long it is. */
  readonly entries: IdList | { readonly start: StreamId; readonly size: number };
  /** With CLAIM, the entries that come before those. */
  readonly claimed?: ClaimedList;
}

/** Following streams, alone or as part of a group. */
export const readCommands = family('stream', [
  {
    name: 'xread',
    arity: -4,
    flags: ['readonly', 'blocking'],
    keys: [keysAfter('STREAMS', 1, 'RO access', { last: -1, limit: 2 })],
    since: '5.0.0',
    syntax: `[COUNT count] [BLOCK milliseconds] ${STREAMS_SYNTAX}`,
    summary: 'Reads the entries after an id in each of several streams, optionally waiting for some.',
    run(context) {
      const { args, db, reply } = context;
      const { keys, ids, count, timeout } = parseRequest(context, 'xread');
      const sources = keys.map((key, index) => {
        const stream = db.read(key, STREAM);
        return { key, stream, after: positionIn(stream, ids[index], context.release) };
      });
      // Redis looks each key up twice, which shows in its statistics and its keymiss notifications.
      for (const key of keys) db.inspect(key);
      const batches: Batch[] = [];
      for (const { key, stream, after } of sources) {
        const start = after.next();
        if (stream === undefined || start === undefined) continue;
        const size = stream.count(start, StreamId.MAX, count);
        if (size > 0) batches.push({ key, stream, entries: { start, size } });
      }
      if (batches.length > 0 || timeout === undefined) return replyWithBatches(reply, batches);
      // "$" is the last id as of now, not as of waking.
      const pinned = ids.map((id, index) => String(id.is('$') ? sources[index].after : id));
      const retry = Args.of(args.toStrings().slice(0, -ids.length).concat(pinned));
      context.block({ keys, type: 'stream', timeout, retry });
    },
  },
  {
    name: 'xreadgroup',
    arity: -7,
    flags: ['write', 'blocking'],
    keys: [keysAfter('STREAMS', 4, 'RO access', { last: -1, limit: 2 })],
    since: '5.0.0',
    syntax: `GROUP group consumer [COUNT count] [BLOCK milliseconds] [CLAIM min-idle-time] [NOACK] ${STREAMS_SYNTAX}`,
    summary:
      'Gives a consumer entries that are new to its group, or its own pending ones, optionally waiting for some.',
    run(context) {
      const { keys, ids, count, timeout, reader, awaitsAck, minIdle } = parseRequest(context, 'xreadgroup');
      if (reader === undefined) fail('ERR Missing GROUP option for XREADGROUP');
      // A key that is named twice must be changed through one view.
      const opened = new Map<string, { stream: Stream; group: ConsumerGroup }>();
      const sources = keys.map((key, index) => {
        const stream = context.db.readToEdit(key, STREAM);
        const group = stream?.group(reader.group);
        if (!stream || !group) fail(`${noKeyOrGroup(key, reader.group)} in XREADGROUP with GROUP option`);
        const source = opened.get(String(key)) ?? { stream, group };
        opened.set(String(key), source);
        return { key, source, after: pendingPosition(ids[index], context.release) };
      });
      const batches: Batch[] = [];
      let retryAt = Number.POSITIVE_INFINITY;
      for (const { key, source, after } of sources) {
        const { stream, group } = source;
        const { lastId } = group;
        const delivery = new Delivery(context, key, stream, group, reader.consumer);
        const claimed = after || minIdle === undefined ? undefined : delivery.claimIdle(minIdle, count);
        const taken = claimed?.ids.size ?? 0;
        const given = after ? delivery.readPending(after, count) : delivery.readNew(count - taken, awaitsAck);
        retryAt = Math.min(retryAt, delivery.nextClaimAt);
        delivery.finish();
        const entries = after ? given : { start: lastId.next() ?? lastId, size: given.size };
        if (after || taken + given.size > 0) batches.push({ key, stream, entries, claimed });
      }
      if (batches.length > 0 || timeout === undefined) replyWithBatches(context.reply, batches);
      else context.block({ keys, type: 'stream', timeout, wakesOnLoss: true, retryAt });
    },
  },
]);

function parseRequest({ args, now, release }: Context, command: 'xread' | 'xreadgroup'): ReadRequest {
  const request: ReadRequest = { count: Number.POSITIVE_INFINITY, awaitsAck: true, keys: [], ids: [] };
  const options = release.has('8.4') ? OPTIONS_WITH_CLAIM : OPTIONS;
  for (let option = args.oneOf(options); option !== 'STREAMS'; option = args.oneOf(options)) {
    if (option === 'COUNT') {
      request.count = Math.max(args.integer(), 0) || Number.POSITIVE_INFINITY;
    } else if (option === 'BLOCK') {
      request.timeout = parseTimeoutMilliseconds(args.next(), now);
    } else {
      if (args.remaining < { GROUP: 2, CLAIM: 1, NOACK: 0 }[option]) fail(SYNTAX_ERROR);
      if (command === 'xread')
        fail(`ERR The ${option} option is only supported by XREADGROUP. You called XREAD instead.`);
      if (option === 'GROUP') request.reader = { group: args.next(), consumer: args.next() };
      else if (option === 'CLAIM') request.minIdle = parseMinIdle(args);
      else request.awaitsAck = false;
    }
  }
  if (args.done) fail(SYNTAX_ERROR);
  if (args.remaining % 2 !== 0) fail(unbalanced(command, release));
  request.keys = args.rest(args.remaining / 2);
  request.ids = args.rest();
  return request;
}

function parseMinIdle(args: Args): number {
  const minIdle = args.integer('ERR min-idle-time is not an integer or out of range');
  return minIdle < 0 ? fail('ERR min-idle-time must be a positive integer') : minIdle;
}

function unbalanced(command: 'xread' | 'xreadgroup', release: Release): string {
  const error = (name: string, choices: string): string =>
    `ERR Unbalanced ${name} list of streams: for each stream key an ${choices} must be specified.`;
  if (!release.has('7.2')) return error('XREAD', "ID or '$'");
  if (command === 'xreadgroup') return error("'xreadgroup'", "ID or '>'");
  return error("'xread'", release.has('8.0') ? "ID, '+', or '$'" : "ID or '$'");
}

/** The id that XREAD reads after. */
function positionIn(stream: Stream | undefined, word: Bytes, release: Release): StreamId {
  if (word.is('$')) return stream?.lastId ?? StreamId.MIN;
  if (word.is('+') && release.has('7.4')) {
    if (stream === undefined) return StreamId.MIN;
    if (release.has('8.0')) return stream.lastEntry?.id.previous() ?? StreamId.MIN;
    return stream.lastId.previous() ?? fail('ERR the stream last element ID is 0-0');
  }
  if (word.is('>')) {
    fail('ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.');
  }
  return parseId(word);
}

/** The id that XREADGROUP lists pending entries after, or undefined to read new ones. */
function pendingPosition(word: Bytes, release: Release): StreamId | undefined {
  if (word.is('$') || (word.is('+') && release.has('7.4'))) {
    fail(
      `ERR The ${word} ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer by ` +
        `specifying a proper ID, or use the > ID to get new messages. The ${word} ID would just return an empty result set.`,
    );
  }
  // To Redis, ">" is a name for the greatest id.
  const id = word.is('>') ? StreamId.MAX : parseId(word);
  return id.equals(StreamId.MAX) ? undefined : id;
}

function replyWithBatches(reply: Reply, batches: readonly Batch[]): void {
  if (batches.length === 0) reply.nullArray();
  else reply.mapEntries(batches.length);
  for (const { key, stream, entries, claimed } of batches) {
    reply.mapEntry();
    reply.bulk(key);
    if (!('start' in entries)) {
      replyWithEntriesOf(reply, stream, entries);
    } else if (claimed === undefined) {
      replyWithEntries(reply, entries.size, stream.range(entries.start, entries.size));
    } else {
      reply.array(claimed.ids.size + entries.size);
      for (const { id, idle, deliveries } of claimed) {
        replyWithHistory(reply, stream.get(id) as StreamEntry, idle, deliveries);
      }
      for (const entry of stream.range(entries.start, entries.size)) replyWithHistory(reply, entry, 0, 0);
    }
  }
}

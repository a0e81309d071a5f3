import { keysAfter } from '../../engine/key-specs';
import { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { ConsumerGroup } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import type { IdList } from '../../types/stream/id-list';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { parseTimeoutMilliseconds } from '../options/blocking';
import { Delivery } from './delivery';
import { parseId } from './ids';
import { noKeyOrGroup, replyWithEntries, replyWithEntriesOf } from './replies';

const STREAMS_SYNTAX = 'STREAMS key [key ...] id [id ...]';
const OPTIONS = ['COUNT', 'BLOCK', 'STREAMS', 'GROUP', 'NOACK'] as const;

interface ReadRequest {
  count: number;
  timeout?: number;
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
        return { key, stream, after: positionIn(stream, ids[index]) };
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
    syntax: `GROUP group consumer [COUNT count] [BLOCK milliseconds] [NOACK] ${STREAMS_SYNTAX}`,
    summary:
      'Gives a consumer entries that are new to its group, or its own pending ones, optionally waiting for some.',
    run(context) {
      const { keys, ids, count, timeout, reader, awaitsAck } = parseRequest(context, 'xreadgroup');
      if (reader === undefined) fail('ERR Missing GROUP option for XREADGROUP');
      // A key that is named twice must be changed through one view.
      const opened = new Map<string, { stream: Stream; group: ConsumerGroup }>();
      const sources = keys.map((key, index) => {
        const stream = context.db.readToEdit(key, STREAM);
        const group = stream?.group(reader.group);
        if (!stream || !group) fail(`${noKeyOrGroup(key, reader.group)} in XREADGROUP with GROUP option`);
        const source = opened.get(String(key)) ?? { stream, group };
        opened.set(String(key), source);
        return { key, source, after: pendingPosition(ids[index]) };
      });
      const batches: Batch[] = [];
      for (const { key, source, after } of sources) {
        const { stream, group } = source;
        const { lastId } = group;
        const delivery = new Delivery(context, key, stream, group, reader.consumer);
        const given = after ? delivery.readPending(after, count) : delivery.readNew(count, awaitsAck);
        delivery.finish();
        const entries = after ? given : { start: lastId.next() ?? lastId, size: given.size };
        if (after || given.size > 0) batches.push({ key, stream, entries });
      }
      if (batches.length > 0 || timeout === undefined) replyWithBatches(context.reply, batches);
      else context.block({ keys, type: 'stream', timeout, wakesOnLoss: true });
    },
  },
]);

function parseRequest({ args, now }: Context, command: 'xread' | 'xreadgroup'): ReadRequest {
  const request: ReadRequest = { count: Number.POSITIVE_INFINITY, awaitsAck: true, keys: [], ids: [] };
  for (let option = args.oneOf(OPTIONS); option !== 'STREAMS'; option = args.oneOf(OPTIONS)) {
    if (option === 'COUNT') {
      request.count = Math.max(args.integer(), 0) || Number.POSITIVE_INFINITY;
    } else if (option === 'BLOCK') {
      request.timeout = parseTimeoutMilliseconds(args.next(), now);
    } else {
      if (option === 'GROUP') request.reader = { group: args.next(), consumer: args.next() };
      else request.awaitsAck = false;
      if (command === 'xread')
        fail(`ERR The ${option} option is only supported by XREADGROUP. You called XREAD instead.`);
    }
  }
  if (args.done) fail(SYNTAX_ERROR);
  if (args.remaining % 2 !== 0) {
    const symbol = command === 'xread' ? '$' : '>';
    fail(`ERR Unbalanced '${command}' list of streams: for each stream key an ID or '${symbol}' must be specified.`);
  }
  request.keys = args.rest(args.remaining / 2);
  request.ids = args.rest();
  return request;
}

/** The id that XREAD reads after. */
function positionIn(stream: Stream | undefined, word: Bytes): StreamId {
  if (word.is('$')) return stream?.lastId ?? StreamId.MIN;
  if (word.is('+')) {
    if (stream === undefined) return StreamId.MIN;
    return stream.lastId.previous() ?? fail('ERR the stream last element ID is 0-0');
  }
  if (word.is('>')) {
    fail('ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.');
  }
  return parseId(word);
}

/** The id that XREADGROUP lists pending entries after, or undefined to read new ones. */
function pendingPosition(word: Bytes): StreamId | undefined {
  if (word.is('$') || word.is('+')) {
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
  for (const { key, stream, entries } of batches) {
    reply.mapEntry();
    reply.bulk(key);
    if ('start' in entries) replyWithEntries(reply, entries.size, stream.range(entries.start, entries.size));
    else replyWithEntriesOf(reply, stream, entries);
  }
}

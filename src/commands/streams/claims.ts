import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { excerpt, fail } from '../../support/errors';
import { INT64_MAX, type Int64 } from '../../support/numbers/int64';
import type { ConsumerGroup, Pending } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import { IdList } from '../../types/stream/id-list';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { Delivery, oneMoreDelivery } from './delivery';
import { parseId, parseStart, tryParseId } from './ids';
import { noKeyOrGroup, replyWithEntriesOf, replyWithId, replyWithIds } from './replies';

const DEFAULT_AUTOCLAIM_COUNT = 100;
const MAX_AUTOCLAIM_COUNT = INT64_MAX / 16n;
/** XAUTOCLAIM looks at no more than this many pending entries for each one asked for. */
const ATTEMPTS_PER_CLAIM = 10;

interface ClaimOptions {
  deliveredAt: number;
  /** Negative unless given. */
  deliveries: Int64;
  force: boolean;
  justId: boolean;
  lastId: StreamId;
}

/** Moving pending entries from one consumer to another. */
export const claimCommands = family('stream', [
  {
    name: 'xclaim',
    arity: -6,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    tips: ['nondeterministic_output'],
    since: '5.0.0',
    syntax:
      'key group consumer min-idle-time id [id ...] [IDLE ms] [TIME unix-time-milliseconds] [RETRYCOUNT count] [FORCE] [JUSTID] [LASTID lastid]',
    summary: 'Hands the given pending entries to a consumer, if they have been idle long enough.',
    run(context) {
      const { args, reply, now } = context;
      const key = args.next();
      context.db.inspect(key);
      const { stream, group } = editGroup(context, key, args.next());
      const consumer = args.next();
      const minIdle = args.integer('ERR Invalid min-idle-time argument for XCLAIM');
      const ids = takeIds(args);
      const { deliveredAt, deliveries, force, justId, lastId } = parseClaimOptions(args, now);

      const delivery = new Delivery(context, key, stream, group, consumer);
      delivery.skipTo(lastId);
      const claimed = new IdList();
      for (const id of ids) {
        const pending = group.pending(id);
        if (!stream.has(id)) {
          delivery.forget(id);
        } else if (pending ? isIdle(pending, minIdle, now) : force) {
          const counted = deliveriesAfterClaim(pending ?? { deliveries: 1 }, justId);
          delivery.claim(id, deliveredAt, deliveries < 0 ? counted : deliveries);
          claimed.push(id);
        }
      }
      delivery.finish();
      replyWithClaimed(reply, stream, claimed, justId);
    },
  },
  {
    name: 'xautoclaim',
    arity: -6,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    tips: ['nondeterministic_output'],
    since: '6.2.0',
    syntax: 'key group consumer min-idle-time start [COUNT count] [JUSTID]',
    summary: "Scans a group's pending list, handing entries that have been idle long enough to a consumer.",
    run(context) {
      const { args, reply, now } = context;
      const [key, name, consumer] = args.rest(3);
      // Redis counts the hit or miss even if the arguments are bad.
      context.db.inspect(key);
      const minIdle = args.integer('ERR Invalid min-idle-time argument for XAUTOCLAIM');
      const start = parseStart(args.next());
      let count = DEFAULT_AUTOCLAIM_COUNT;
      let justId = false;
      while (!args.done) {
        if (args.oneOf(['COUNT', 'JUSTID']) === 'JUSTID') justId = true;
        else count = args.integerBetween(1, MAX_AUTOCLAIM_COUNT, 'ERR COUNT must be > 0');
      }
      const { stream, group } = editGroup(context, key, name);

      const delivery = new Delivery(context, key, stream, group, consumer);
      const claimed = new IdList();
      const deleted = new IdList();
      let attempts = count * ATTEMPTS_PER_CLAIM;
      let resumeAt = StreamId.MIN;
      for (const pending of group.pendingFrom(start)) {
        const { id } = pending;
        if (attempts-- === 0 || claimed.size + deleted.size === count) {
          resumeAt = id;
          break;
        }
        if (!stream.has(id)) {
          delivery.forget(id);
          deleted.push(id);
        } else if (isIdle(pending, minIdle, now)) {
          delivery.claim(id, now, deliveriesAfterClaim(pending, justId));
          claimed.push(id);
        }
      }
      delivery.finish();
      const listsDeleted = context.release.has('7.0');
      reply.array(listsDeleted ? 3 : 2);
      replyWithId(reply, resumeAt);
      replyWithClaimed(reply, stream, claimed, justId);
      if (listsDeleted) replyWithIds(reply, deleted);
    },
  },
]);

function editGroup({ db }: Context, key: Bytes, name: Bytes): { stream: Stream; group: ConsumerGroup } {
  const stream = db.edit(key, STREAM);
  const group = stream?.group(name);
  return stream && group ? { stream, group } : fail(noKeyOrGroup(key, name));
}

/** The options begin at the first word that isn't an id. */
function takeIds(args: Args): IdList {
  const ids = new IdList();
  for (; !args.done; args.position++) {
    const id = tryParseId(args.words[args.position]);
    if (id === undefined) break;
    ids.push(id);
  }
  return ids;
}

function parseClaimOptions(args: Args, now: number): ClaimOptions {
  const options: ClaimOptions = { deliveredAt: now, deliveries: -1, force: false, justId: false, lastId: StreamId.MIN };
  while (!args.done) {
    const option = args.keyword();
    const invalid = `ERR Invalid ${option} option argument for XCLAIM`;
    if (option === 'FORCE') options.force = true;
    else if (option === 'JUSTID') options.justId = true;
    else if (option === 'IDLE' && !args.done) options.deliveredAt = now - args.integer(invalid);
    else if (option === 'TIME' && !args.done) options.deliveredAt = args.integer(invalid);
    else if (option === 'RETRYCOUNT' && !args.done) options.deliveries = args.int64(invalid);
    else if (option === 'LASTID' && !args.done) options.lastId = parseId(args.next());
    else fail(`ERR Unrecognized XCLAIM option '${excerpt(args.previous)}'`);
  }
  // A client's clock may differ from ours, so an impossible time is forgiven.
  if (options.deliveredAt < 0 || options.deliveredAt > now) options.deliveredAt = now;
  return options;
}

function isIdle({ deliveredAt, isReleased }: Pending, minIdle: number, now: number): boolean {
  return isReleased || minIdle <= 0 || now - deliveredAt >= minIdle;
}

/** Taking only the id doesn't count as a delivery. */
function deliveriesAfterClaim(pending: Pick<Pending, 'deliveries'>, justId: boolean): Int64 {
  return justId ? pending.deliveries : oneMoreDelivery(pending);
}

function replyWithClaimed(reply: Reply, stream: Stream, ids: IdList, justId: boolean): void {
  if (justId) replyWithIds(reply, ids);
  else replyWithEntriesOf(reply, stream, ids);
}

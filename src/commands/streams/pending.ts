import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { ConsumerGroup, Pending } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import { STREAM } from '../../types/stream/type';
import { family } from '../framework/family';
import { parseEnd, parseIds, parseStart } from './ids';
import { noKeyOrGroup, replyWithId } from './replies';

interface PendingQuery {
  readonly minIdle: number;
  readonly count: number;
  readonly start: StreamId;
  readonly end: StreamId;
  readonly consumer: Bytes | undefined;
}

/** Acknowledging and inspecting delivered entries. */
export const pendingCommands = family('stream', [
  {
    name: 'xack',
    arity: -4,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '5.0.0',
    syntax: 'key group id [id ...]',
    summary: "Takes entries off a group's pending list.",
    run({ args, db, reply }) {
      const key = args.next();
      const stream = db.readToEdit(key, STREAM);
      const group = stream?.group(args.next());
      if (!stream || !group) return reply.integer(0);
      const acknowledged = parseIds(args.rest()).filter((id) => group.acknowledge(id)).length;
      if (acknowledged > 0) db.commit(key, stream, undefined);
      reply.integer(acknowledged);
    },
  },
  {
    name: 'xpending',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '5.0.0',
    syntax: 'key group [[IDLE min-idle-time] start end count [consumer]]',
    summary: "Sums up or lists a group's unacknowledged entries.",
    run({ args, db, reply, now }) {
      const key = args.next();
      const name = args.next();
      const query = args.done ? undefined : parseQuery(args);
      const group = db.read(key, STREAM)?.group(name) ?? fail(noKeyOrGroup(key, name));
      if (query === undefined) summarize(reply, group);
      else list(reply, group, query, now);
    },
  },
]);

function parseQuery(args: Args): PendingQuery {
  if (args.remaining < 3 || args.remaining > 6) fail(SYNTAX_ERROR);
  const minIdle = args.take('IDLE') ? args.integer() : 0;
  const [start, end] = args.rest(2);
  const count = args.integer();
  return {
    minIdle,
    count,
    start: parseStart(start),
    end: parseEnd(end),
    consumer: args.done ? undefined : args.next(),
  };
}

function summarize(reply: Reply, group: ConsumerGroup): void {
  reply.array(4);
  reply.integer(group.countPending());
  replyWithId(reply, group.pendingFrom(StreamId.MIN).next().value?.id);
  replyWithId(reply, group.lastPendingId);
  let owners = 0;
  for (const consumer of group.consumers()) if (group.countPending(consumer) > 0) owners++;
  if (group.countPending() === 0) reply.nullArray();
  else reply.array(owners);
  for (const consumer of group.consumers()) {
    const count = group.countPending(consumer);
    if (count > 0) reply.bulks([consumer.name, String(count)]);
  }
}

/** The reply begins with its length, so the matches are walked twice rather than gathered. */
function list(reply: Reply, group: ConsumerGroup, query: PendingQuery, now: number): void {
  let count = 0;
  for (const _ of matches(group, query, now)) count++;
  reply.array(count);
  for (const pending of matches(group, query, now)) {
    reply.array(4);
    replyWithId(reply, pending.id);
    reply.bulk(group.ownerOf(pending));
    reply.integer(pending.isReleased ? -1 : idleTime(pending, now));
    reply.integer(pending.deliveries);
  }
}

function* matches(group: ConsumerGroup, query: PendingQuery, now: number): Generator<Pending> {
  const consumer = query.consumer && group.consumer(query.consumer);
  if (query.consumer !== undefined && consumer === undefined) return;
  let left = query.count;
  for (const pending of group.pendingFrom(query.start, consumer)) {
    if (left <= 0 || pending.id.isAfter(query.end)) return;
    if (!pending.isReleased && idleTime(pending, now) < query.minIdle) continue;
    left--;
    yield pending;
  }
}

function idleTime({ deliveredAt }: Pending, now: number): number {
  return Math.max(0, now - deliveredAt);
}

import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Reply, ReplyValue } from '../../protocol/reply';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { byName, type ConsumerGroup } from '../../types/stream/group';
import type { StreamId } from '../../types/stream/id';
import { STREAM } from '../../types/stream/type';
import { family } from '../framework/family';
import { parseEnd, parseIds, parseStart } from './ids';
import { noKeyOrGroup } from './replies';

interface PendingQuery {
  readonly minIdle: number;
  readonly count: number;
  readonly start: StreamId;
  readonly end: StreamId;
  readonly consumer: string | undefined;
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
      const group = stream?.groups.get(args.text());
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
      const name = args.text();
      const query = args.done ? undefined : parseQuery(args);
      const group = db.read(key, STREAM)?.groups.get(name) ?? fail(noKeyOrGroup(key, name));
      if (query === undefined) summarize(reply, group);
      else reply.value(list(group, query, now));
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
    consumer: args.done ? undefined : args.text(),
  };
}

function summarize(reply: Reply, { pending, consumers }: ConsumerGroup): void {
  reply.array(4);
  reply.integer(pending.size);
  reply.bulk(pending.first?.id.toString());
  reply.bulk(pending.last?.id.toString());
  const owners = byName(consumers).filter((consumer) => consumer.pending.size > 0);
  if (owners.length === 0) reply.nullArray();
  else reply.value(owners.map((owner) => [owner.name, String(owner.pending.size)]));
}

function list(group: ConsumerGroup, { minIdle, count, start, end, consumer }: PendingQuery, now: number): ReplyValue[] {
  const index = (consumer === undefined ? group : group.consumers.get(consumer))?.pending;
  const rows: ReplyValue[] = [];
  for (let pending = index?.atOrAfter(start); pending && rows.length < count; pending = index?.after(pending.id)) {
    if (pending.id.isAfter(end)) break;
    const idle = Math.max(0, now - pending.deliveredAt);
    if (idle >= minIdle) rows.push([pending.id.toString(), pending.consumer.name, idle, pending.deliveries]);
  }
  return rows;
}

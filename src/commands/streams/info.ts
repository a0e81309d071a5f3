import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Reply, ReplyValue } from '../../protocol/reply';
import { Bytes } from '../../support/bytes';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import type { Consumer, ConsumerGroup } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import { lagOf } from '../../types/stream/progress';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';
import { noGroup, replyWithEntries, replyWithEntry, replyWithId } from './replies';
import { mindsTrims } from './versions';

const DEFAULT_FULL_COUNT = 10;
const NODES_PER_BRANCH = 256;

/** The release that added each field that Redis 6.2 doesn't have. */
const FIELD_SINCE: Readonly<Record<string, string | undefined>> = {
  'max-deleted-entry-id': '7.0',
  'entries-added': '7.0',
  'recorded-first-entry-id': '7.0',
  'entries-read': '7.0',
  lag: '7.0',
  inactive: '7.2',
  'active-time': '7.2',
  'idmp-duration': '8.6',
  'idmp-maxsize': '8.6',
  'pids-tracked': '8.6',
  'iids-tracked': '8.6',
  'iids-added': '8.6',
  'iids-duplicates': '8.6',
  'nacked-count': '8.8',
};

type Fields = Record<string, ReplyValue | Bytes | Writer>;
/** Writes a value that may be too large to build first. */
type Writer = () => void;

/** Reports on streams, groups and consumers. */
export const streamInfoCommands = family('stream', [
  {
    name: 'xinfo|stream',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO access')],
    since: '5.0.0',
    syntax: 'key [FULL [COUNT count]]',
    summary: 'Describes a stream, optionally with its entries, groups and pending lists.',
    run(context) {
      const { args, db, reply, now } = context;
      const stream = db.read(args.next(), STREAM) ?? fail(NO_SUCH_KEY);
      replyWithFields(context, {
        length: stream.size,
        // The index here isn't a radix tree; these are its count of nodes, and a figure that grows with it.
        'radix-tree-keys': stream.nodeCount,
        'radix-tree-nodes': Math.ceil(stream.nodeCount / NODES_PER_BRANCH) + 1,
        'last-generated-id': stream.lastId.toString(),
        'max-deleted-entry-id': stream.maxDeletedId.toString(),
        'entries-added': stream.entriesAdded,
        'recorded-first-entry-id': stream.firstId.toString(),
        ...idempotency(stream, now),
        ...(args.done ? outline(reply, stream) : contents(context, stream, parseFullCount(args))),
      });
    },
  },
  {
    name: 'xinfo|groups',
    arity: 3,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO access')],
    since: '5.0.0',
    syntax: 'key',
    summary: "Lists a stream's groups and how far each has read.",
    run(context) {
      const { args, db, reply } = context;
      const stream = db.read(args.next(), STREAM) ?? fail(NO_SUCH_KEY);
      reply.array(stream.groupCount);
      for (const group of stream.groups()) {
        replyWithFields(context, {
          name: group.name,
          consumers: group.consumerCount,
          pending: group.countPending(),
          ...progress(context, stream, group),
        });
      }
    },
  },
  {
    name: 'xinfo|consumers',
    arity: 4,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '5.0.0',
    syntax: 'key group',
    summary: "Lists a group's consumers and how long each has been idle.",
    run(context) {
      const { args, db, reply, now } = context;
      const key = args.next();
      const groupName = args.next();
      const stream = db.read(key, STREAM) ?? fail(NO_SUCH_KEY);
      const group = stream.group(groupName) ?? fail(noGroup(key, groupName));
      reply.array(group.consumerCount);
      for (const consumer of group.consumers()) {
        const { name, seenAt, activeAt } = consumer;
        replyWithFields(context, {
          name,
          pending: group.countPending(consumer),
          idle: Math.max(0, now - seenAt),
          inactive: activeAt === -1 ? -1 : Math.max(0, now - activeAt),
        });
      }
    },
  },
  helpFor('xinfo', '5.0.0'),
]);

function parseFullCount(args: Args): number {
  if (!args.take('FULL')) fail(badSubcommand(args));
  if (args.done) return DEFAULT_FULL_COUNT;
  if (args.remaining !== 2 || !args.take('COUNT')) fail(badSubcommand(args));
  const count = args.integer();
  return count < 0 ? DEFAULT_FULL_COUNT : count || Number.POSITIVE_INFINITY;
}

function idempotency({ producers }: Stream, now: number): Fields {
  const { duration, maxSize, added, duplicates } = producers.ledger;
  const live = producers.census(now);
  return {
    'idmp-duration': duration,
    'idmp-maxsize': maxSize,
    'pids-tracked': live.producers,
    'iids-tracked': live.iids,
    'iids-added': added,
    'iids-duplicates': duplicates,
  };
}

function outline(reply: Reply, { groupCount, firstEntry, lastEntry }: Stream): Fields {
  const [first, last] = [firstEntry, lastEntry].map((entry) =>
    entry === undefined ? null : () => replyWithEntry(reply, entry.id, entry.words),
  );
  return { groups: groupCount, 'first-entry': first, 'last-entry': last };
}

/** `count` limits the entries and each pending list. */
function contents(context: Context, stream: Stream, count: number): Fields {
  const { reply } = context;
  return {
    entries: () => replyWithEntries(reply, Math.min(count, stream.size), stream.range(StreamId.MIN, count)),
    groups() {
      reply.array(stream.groupCount);
      for (const group of stream.groups()) replyWithFields(context, groupContents(context, stream, group, count));
    },
  };
}

function groupContents(context: Context, stream: Stream, group: ConsumerGroup, count: number): Fields {
  const { reply } = context;
  return {
    name: group.name,
    ...progress(context, stream, group),
    ...pendingContents(reply, group, count),
    consumers() {
      reply.array(group.consumerCount);
      for (const consumer of group.consumers()) {
        replyWithFields(context, {
          name: consumer.name,
          'seen-time': consumer.seenAt,
          'active-time': consumer.activeAt,
          ...pendingContents(reply, group, count, consumer),
        });
      }
    },
  };
}

/** The whole group's, which name their owners, or one consumer's. */
function pendingContents(reply: Reply, group: ConsumerGroup, count: number, consumer?: Consumer): Fields {
  const total = group.countPending(consumer);
  return {
    'pel-count': total,
    ...(consumer === undefined && { 'nacked-count': group.releasedCount }),
    pending() {
      let left = Math.min(count, total);
      reply.array(left);
      for (const pending of group.pendingFrom(StreamId.MIN, consumer)) {
        if (left-- === 0) break;
        reply.array(consumer === undefined ? 4 : 3);
        replyWithId(reply, pending.id);
        if (consumer === undefined) reply.bulk(group.ownerOf(pending));
        reply.integer(pending.deliveredAt);
        reply.integer(pending.deliveries);
      }
    },
  };
}

function progress({ release }: Context, stream: Stream, group: ConsumerGroup): Fields {
  return {
    'last-delivered-id': group.lastId.toString(),
    'entries-read': group.entriesRead ?? null,
    lag: lagOf(stream, group, mindsTrims(release)) ?? null,
  };
}

function replyWithFields({ reply, release }: Context, fields: Fields): void {
  const known = Object.entries(fields).filter(([name]) => release.has(FIELD_SINCE[name] ?? '6.2'));
  reply.map(known.length);
  for (const [name, value] of known) {
    reply.bulk(name);
    if (typeof value === 'function') value();
    else if (value instanceof Bytes) reply.bulk(value);
    else reply.value(value);
  }
}

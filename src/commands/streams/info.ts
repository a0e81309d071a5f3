import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { ReplyValue } from '../../protocol/reply';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import { byName, type Consumer, type ConsumerGroup } from '../../types/stream/group';
import { StreamId } from '../../types/stream/id';
import type { StreamEntry } from '../../types/stream/node';
import { Bookmark } from '../../types/stream/progress';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { family } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';
import { noGroup } from './replies';

const DEFAULT_FULL_COUNT = 10;

type Fields = Record<string, ReplyValue>;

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
    run({ args, db, reply }) {
      const stream = db.read(args.next(), STREAM) ?? fail(NO_SUCH_KEY);
      reply.value({
        length: stream.size,
        // The index here isn't a radix tree; these count its items and its parts all the same.
        'radix-tree-keys': stream.nodes.size,
        'radix-tree-nodes': stream.nodes.pageCount + 1,
        'last-generated-id': stream.lastId.toString(),
        'max-deleted-entry-id': stream.maxDeletedId.toString(),
        'entries-added': stream.entriesAdded,
        'recorded-first-entry-id': stream.firstId.toString(),
        ...(args.done ? outline(stream) : contents(stream, parseFullCount(args))),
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
    run({ args, db, reply }) {
      const stream = db.read(args.next(), STREAM) ?? fail(NO_SUCH_KEY);
      reply.value(
        byName(stream.groups).map((group) => ({
          name: group.name,
          consumers: group.consumers.size,
          pending: group.pending.size,
          ...progress(stream, group),
        })),
      );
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
    run({ args, db, reply, now }) {
      const key = args.next();
      const groupName = args.text();
      const stream = db.read(key, STREAM) ?? fail(NO_SUCH_KEY);
      const group = stream.groups.get(groupName) ?? fail(noGroup(key, groupName));
      reply.value(
        byName(group.consumers).map(({ name, pending, seenAt, activeAt }) => ({
          name,
          pending: pending.size,
          idle: Math.max(0, now - seenAt),
          inactive: activeAt === -1 ? -1 : Math.max(0, now - activeAt),
        })),
      );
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

function outline({ groups, firstEntry, lastEntry }: Stream): Fields {
  return { groups: groups.size, 'first-entry': entryValue(firstEntry), 'last-entry': entryValue(lastEntry) };
}

/** `count` limits the entries and each pending list. */
function contents(stream: Stream, count: number): Fields {
  return {
    entries: stream.range(StreamId.MIN, StreamId.MAX, count).map(entryValue),
    groups: byName(stream.groups).map((group) => ({
      name: group.name,
      ...progress(stream, group),
      'pel-count': group.pending.size,
      pending: group.pending
        .take(count)
        .map(({ id, consumer, deliveredAt, deliveries }) => [id.toString(), consumer.name, deliveredAt, deliveries]),
      consumers: byName(group.consumers).map((consumer) => consumerContents(consumer, count)),
    })),
  };
}

function consumerContents({ name, seenAt, activeAt, pending }: Consumer, count: number): Fields {
  return {
    name,
    'seen-time': seenAt,
    'active-time': activeAt,
    'pel-count': pending.size,
    pending: pending.take(count).map(({ id, deliveredAt, deliveries }) => [id.toString(), deliveredAt, deliveries]),
  };
}

function progress(stream: Stream, group: ConsumerGroup): Fields {
  return {
    'last-delivered-id': group.lastId.toString(),
    'entries-read': group.entriesRead ?? null,
    lag: Bookmark.of(stream, group).ahead ?? null,
  };
}

function entryValue(entry: StreamEntry | undefined): ReplyValue {
  return entry === undefined ? null : [entry.id.toString(), entry.words.map(String)];
}

import { keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import { ConsumerGroup } from '../../types/stream/group';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';
import { parseBound, parseId } from './ids';
import { noGroup } from './replies';
import { accepts } from './versions';

const KEY_REQUIRED =
  'ERR The XGROUP subcommand requires the key to exist. ' +
  'Note that for CREATE you may want to use the MKSTREAM option to create an empty stream automatically.';

/** Managing consumer groups and their consumers. */
export const groupCommands = family('stream', [
  {
    name: 'xgroup|create',
    arity: -5,
    flags: ['write', 'denyoom'],
    keys: [keyAt(2, 'RW insert')],
    since: '5.0.0',
    syntax: 'key group <id | $> [MKSTREAM] [ENTRIESREAD entries-read]',
    summary: 'Creates a consumer group that will read the entries after an id.',
    run(context) {
      const { args, db, reply, environment } = context;
      const key = args.next();
      const name = args.next();
      const position = args.next();
      let creates = false;
      let entriesRead: Int64 | undefined;
      while (!args.done) {
        if (args.take('MKSTREAM')) creates = true;
        else entriesRead = parseEntriesRead(context);
      }
      const stream =
        db.edit(key, STREAM) ?? (creates ? environment.create(STREAM).withConfiguredLimits() : fail(KEY_REQUIRED));
      if (args.count > (accepts(context, '7.0') ? 8 : 6)) fail(badSubcommand(args));
      const id = position.is('$') ? stream.lastId : parseId(position);
      if (stream.group(name) !== undefined) fail('BUSYGROUP Consumer Group name already exists');
      const group = ConsumerGroup.create(stream, name, id, capped(context, stream, entriesRead));
      if (group.entriesRead !== entriesRead) {
        context.journal.record(
          'XGROUP',
          'CREATE',
          key,
          name,
          String(id),
          'MKSTREAM',
          'ENTRIESREAD',
          stream.entriesAdded,
        );
      }
      db.commit(key, stream, 'xgroup-create');
      reply.ok();
    },
  },
  {
    name: 'xgroup|setid',
    arity: -5,
    flags: ['write'],
    keys: [keyAt(2, 'RW update')],
    since: '5.0.0',
    syntax: 'key group <id | $> [ENTRIESREAD entries-read]',
    summary: 'Moves a group to another place in its stream.',
    run(context) {
      const { args, db, reply } = context;
      const [key, name, position] = args.rest(3);
      let entriesRead: Int64 | undefined;
      while (!args.done) entriesRead = parseEntriesRead(context);
      const { stream, group } = editGroup(context, key, name);
      if (args.count > 7) fail(badSubcommand(args));
      group.lastId = position.is('$') ? stream.lastId : parseBound(position);
      group.entriesRead = capped(context, stream, entriesRead);
      group.save();
      if (group.entriesRead !== entriesRead) {
        context.journal.record('XGROUP', 'SETID', key, name, String(group.lastId), 'ENTRIESREAD', stream.entriesAdded);
      }
      db.commit(key, stream, 'xgroup-setid');
      reply.ok();
    },
  },
  {
    name: 'xgroup|destroy',
    arity: 4,
    flags: ['write'],
    keys: [keyAt(2, 'RW delete')],
    since: '5.0.0',
    syntax: 'key group',
    summary: 'Deletes a group, with its consumers and its pending list.',
    run({ args, db, reply }) {
      const key = args.next();
      const stream = db.edit(key, STREAM) ?? fail(KEY_REQUIRED);
      const group = stream.group(args.next());
      if (group === undefined) return reply.flag(false);
      group.destroy();
      db.commit(key, stream, 'xgroup-destroy');
      reply.flag(true);
    },
  },
  {
    name: 'xgroup|createconsumer',
    arity: 5,
    flags: ['write', 'denyoom'],
    keys: [keyAt(2, 'RW insert')],
    since: '6.2.0',
    syntax: 'key group consumer',
    summary: 'Adds a consumer to a group.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const { stream, group } = editGroup(context, key, args.next());
      const name = args.next();
      if (group.consumer(name) !== undefined) return reply.flag(false);
      group.addConsumer(name, context.now);
      db.commit(key, stream, 'xgroup-createconsumer');
      reply.flag(true);
    },
  },
  {
    name: 'xgroup|delconsumer',
    arity: 5,
    flags: ['write'],
    keys: [keyAt(2, 'RW delete')],
    since: '5.0.0',
    syntax: 'key group consumer',
    summary: 'Removes a consumer, and counts the pending entries that went with it.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const { stream, group } = editGroup(context, key, args.next());
      const consumer = group.consumer(args.next());
      if (consumer === undefined) return reply.integer(0);
      reply.integer(group.countPending(consumer));
      group.deleteConsumer(consumer);
      db.commit(key, stream, 'xgroup-delconsumer');
    },
  },
  helpFor('xgroup', '5.0.0'),
]);

function editGroup({ db }: Context, key: Bytes, name: Bytes): { stream: Stream; group: ConsumerGroup } {
  const stream = db.edit(key, STREAM) ?? fail(KEY_REQUIRED);
  return { stream, group: stream.group(name) ?? fail(noGroup(key, name)) };
}

/** A replay restores a tally as it was, which XSETID can leave above the count of additions. */
function capped({ release, client }: Context, { entriesAdded }: Stream, tally: Int64 | undefined): Int64 | undefined {
  return tally !== undefined && tally > entriesAdded && release.has('8.2') && !client.isReplaying
    ? entriesAdded
    : tally;
}

function parseEntriesRead(context: Context): Int64 | undefined {
  const { args } = context;
  if (!accepts(context, '7.0') || !args.take('ENTRIESREAD') || args.done) fail(badSubcommand(args));
  const count = args.int64();
  if (count < -1) fail('ERR value for ENTRIESREAD must be positive or -1');
  return count === -1 ? undefined : count;
}

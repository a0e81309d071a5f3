import { keyAt } from '../../engine/key-specs';
import { SET } from '../../types/set/type';
import { family } from '../framework/family';
import { replyWithScanPage } from '../options/scan';
import { replyMembers } from './replies';

/** Adding, removing and finding the members of a set. */
export const setMemberCommands = family('set', [
  {
    name: 'sadd',
    arity: -3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW insert')],
    since: '1.0.0',
    syntax: 'key member [member ...]',
    summary: 'Adds members to a set, and counts the new ones.',
    run({ args, db, environment, reply }) {
      const key = args.next();
      const set = db.edit(key, SET) ?? environment.create(SET);
      const { size, encoding } = set;
      const first = args.next();
      set.expect(1 + args.remaining, first);
      set.add(first);
      while (!args.done) set.add(args.next());
      if (set.size > size) db.commit(key, set, 'sadd');
      // The encoding can change even with no new member.
      else if (set.encoding !== encoding) db.commit(key, set, undefined);
      reply.integer(set.size - size);
    },
  },
  {
    name: 'srem',
    arity: -3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    since: '1.0.0',
    syntax: 'key member [member ...]',
    summary: 'Removes members from a set, and counts those it had.',
    run({ args, db, reply }) {
      const key = args.next();
      const set = db.edit(key, SET);
      if (set === undefined) return reply.integer(0);
      const { size } = set;
      while (!args.done) set.delete(args.next());
      if (set.size < size) db.commit(key, set, 'srem');
      reply.integer(size - set.size);
    },
  },
  {
    name: 'smove',
    arity: 4,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete'), keyAt(2, 'RW insert')],
    since: '1.0.0',
    syntax: 'source destination member',
    summary: 'Moves a member from one set to another.',
    run({ args, db, environment, reply }) {
      const sourceKey = args.next();
      const targetKey = args.next();
      const member = args.next();
      const source = db.edit(sourceKey, SET);
      if (source === undefined) return reply.flag(false);
      const target = db.edit(targetKey, SET) ?? environment.create(SET);
      if (sourceKey.equals(targetKey)) return reply.flag(source.has(member));
      if (!source.delete(member)) return reply.flag(false);
      db.commit(sourceKey, source, 'srem');
      if (target.add(member)) db.commit(targetKey, target, 'sadd');
      reply.flag(true);
    },
  },
  {
    name: 'scard',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '1.0.0',
    syntax: 'key',
    summary: 'Counts the members of a set.',
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), SET)?.size ?? 0);
    },
  },
  {
    name: 'sismember',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '1.0.0',
    syntax: 'key member',
    summary: 'Says whether a set has a member.',
    run({ args, db, reply }) {
      reply.flag(db.read(args.next(), SET)?.has(args.next()) ?? false);
    },
  },
  {
    name: 'smismember',
    arity: -3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '6.2.0',
    syntax: 'key member [member ...]',
    summary: 'Says which of several members a set has.',
    run({ args, db, reply }) {
      const set = db.read(args.next(), SET);
      reply.array(args.remaining);
      while (!args.done) {
        const member = args.next();
        reply.flag(set?.has(member) ?? false);
      }
    },
  },
  {
    name: 'smembers',
    arity: 2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output_order'],
    since: '1.0.0',
    syntax: 'key',
    summary: 'Gives every member of a set.',
    run({ args, db, reply }) {
      replyMembers(reply, db.read(args.next(), SET));
    },
  },
  {
    name: 'sscan',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '2.8.0',
    syntax: 'key cursor [MATCH pattern] [COUNT count]',
    summary: 'Gives the members of a set a page at a time.',
    run(context) {
      replyWithScanPage(context, 'sscan', SET, (set, cursor, options, page) =>
        set.scan(cursor, options.count, (member) => {
          if (options.matches(member)) page.add(member);
        }),
      );
    },
  },
]);

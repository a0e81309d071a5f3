import { keyAt } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR, wrongArity } from '../../support/errors';
import { formatDouble, formatDoubleInFull } from '../../support/numbers/double';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { RandomPicks } from '../options/random-picks';
import { replyWithScanPage } from '../options/scan';
import { ADD_OPTIONS, AddOptions, addEntries, type EntrySyntax } from './add';
import { readScore } from './scores';

const SCORE_AND_MEMBER: EntrySyntax = { words: 2, readScore };

/** Adding, removing and finding the members of a sorted set. */
export const sortedSetMemberCommands = family('sorted-set', [
  {
    name: 'zadd',
    arity: -4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '1.2.0',
    syntax: 'key [NX | XX] [GT | LT] [CH] [INCR] score member [score member ...]',
    summary: 'Adds members to a sorted set, or changes their scores.',
    run(context) {
      add(context, new AddOptions());
    },
  },
  {
    name: 'zincrby',
    arity: 4,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '1.2.0',
    syntax: 'key increment member',
    summary: "Adds to a member's score.",
    run(context) {
      const options = new AddOptions();
      options.INCR = true;
      add(context, options);
    },
  },
  {
    name: 'zrem',
    arity: -3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    since: '1.2.0',
    syntax: 'key member [member ...]',
    summary: 'Removes members from a sorted set, and counts those it had.',
    run({ args, db, reply }) {
      const key = args.next();
      const set = db.edit(key, SORTED_SET);
      if (set === undefined) return reply.integer(0);
      const { size } = set;
      while (!args.done) set.delete(args.next());
      const removed = size - set.size;
      if (removed > 0) db.commit(key, set, 'zrem');
      reply.integer(removed);
    },
  },
  {
    name: 'zcard',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '1.2.0',
    syntax: 'key',
    summary: 'Counts the members of a sorted set.',
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), SORTED_SET)?.size ?? 0);
    },
  },
  {
    name: 'zscore',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '1.2.0',
    syntax: 'key member',
    summary: "Gives a member's score.",
    run({ args, db, reply }) {
      reply.double(db.read(args.next(), SORTED_SET)?.score(args.next()));
    },
  },
  {
    name: 'zmscore',
    arity: -3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '6.2.0',
    syntax: 'key member [member ...]',
    summary: "Gives several members' scores.",
    run({ args, db, reply }) {
      const set = db.read(args.next(), SORTED_SET);
      reply.array(args.remaining);
      for (const member of args.rest()) reply.double(set?.score(member));
    },
  },
  rank('zrank', 'lowest'),
  rank('zrevrank', 'highest'),
  {
    name: 'zrandmember',
    arity: -2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '6.2.0',
    syntax: 'key [count [WITHSCORES]]',
    summary: 'Gives random members of a sorted set. A negative count allows repeats.',
    run({ args, db, reply }) {
      const key = args.next();
      const picks = args.done ? undefined : new RandomPicks(args, 'WITHSCORES');
      const set = db.read(key, SORTED_SET);
      if (set === undefined) return picks === undefined ? reply.null() : reply.array(0);
      picks?.begin(reply, set.size);
      set.sample(picks?.count ?? 1, (member, score) => {
        if (picks?.paired) reply.pair();
        reply.bulk(member);
        if (picks?.paired) reply.double(score);
      });
    },
  },
  {
    name: 'zscan',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '2.8.0',
    syntax: 'key cursor [MATCH pattern] [COUNT count]',
    summary: 'Gives the members of a sorted set, with their scores, a page at a time.',
    run(context) {
      replyWithScanPage(context, 'zscan', SORTED_SET, (set, cursor, options, page) =>
        set.scan(cursor, options.count, (member, score) => {
          if (!options.matches(member)) return;
          const format = set.encoding === 'listpack' ? formatDouble : formatDoubleInFull;
          page.add(member);
          page.add(Bytes.of(format(score)));
        }),
      );
    },
  },
]);

function add(context: Context, options: AddOptions): void {
  const { args } = context;
  const key = args.next();
  for (let option = args.takeOneOf(ADD_OPTIONS); option; option = args.takeOneOf(ADD_OPTIONS)) options[option] = true;
  if (args.done || args.remaining % 2 !== 0) fail(SYNTAX_ERROR);
  if (options.NX && options.XX) fail('ERR XX and NX options at the same time are not compatible');
  if ((options.GT && options.LT) || (options.NX && (options.GT || options.LT))) {
    fail('ERR GT, LT, and/or NX options at the same time are not compatible');
  }
  if (options.INCR && args.remaining > 2) fail('ERR INCR option supports a single increment-element pair');
  addEntries(context, key, SCORE_AND_MEMBER, options);
}

function rank(name: string, from: 'lowest' | 'highest'): CommandDeclaration {
  return {
    name,
    arity: -3,
    formerly: { before: '7.2', arity: 3 },
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '2.0.0',
    syntax: 'key member [WITHSCORE]',
    summary: `Gives a member's rank, counting from the ${from} score.`,
    run({ args, db, reply }) {
      if (args.remaining > 3) fail(wrongArity(name));
      const key = args.next();
      const member = args.next();
      const withScore = args.take('WITHSCORE');
      args.end();
      const set = db.read(key, SORTED_SET);
      const score = set?.score(member);
      if (set === undefined || score === undefined) return withScore ? reply.nullArray() : reply.null();
      const ascending = set.rank(member, score);
      if (withScore) reply.array(2);
      reply.integer(from === 'lowest' ? ascending : set.size - 1 - ascending);
      if (withScore) reply.double(score);
    },
  };
}

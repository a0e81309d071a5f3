import { keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Random } from '../../support/random';
import { distinctPositions } from '../../types/sampling';
import type { MemberSet } from '../../types/set/set';
import { SET } from '../../types/set/type';
import { type Context, family } from '../framework/family';
import { RandomPicks } from '../options/random-picks';
import { replyMembers } from './replies';

/** Choosing members by chance. */
export const setRandomCommands = family('set', [
  {
    name: 'spop',
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    tips: ['nondeterministic_output'],
    since: '1.0.0',
    syntax: 'key [count]',
    summary: 'Takes random members from a set.',
    run(context) {
      const { args } = context;
      const key = args.next();
      if (args.done) return popOne(context, key);
      if (args.remaining > 1) fail(SYNTAX_ERROR);
      popMany(context, key, args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive'));
    },
  },
  {
    name: 'srandmember',
    arity: -2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '1.0.0',
    syntax: 'key [count]',
    summary: 'Gives random members of a set. A negative count allows repeats.',
    run({ args, db, environment: { random }, reply }) {
      const key = args.next();
      if (args.remaining > 1) fail(SYNTAX_ERROR);
      const picks = args.done ? undefined : new RandomPicks(args);
      const set = db.read(key, SET);
      if (picks === undefined) return reply.bulk(set?.at(random.below(set.size)));
      picks.reply(reply, set?.size ?? 0, random, (position) => reply.bulk(set?.at(position)));
    },
  },
]);

function sample(set: MemberSet, count: number, random: Random): string[] {
  if (count >= set.size) return set.members();
  return Array.from(distinctPositions(set.size, count, random), (position) => set.at(position));
}

// Both reply first, so that a reply too large to send loses nothing.

function popOne({ db, environment, journal, reply }: Context, key: Bytes): void {
  const set = db.edit(key, SET);
  if (set === undefined) {
    reply.null();
    return;
  }
  const position = environment.random.below(set.size);
  const member = set.at(position);
  reply.bulk(member);
  set.removeAt(position);
  db.commit(key, set, 'spop');
  journal.record('SREM', key, member);
}

function popMany({ db, environment, journal, reply }: Context, key: Bytes, count: number): void {
  const set = db.edit(key, SET);
  const members = set === undefined ? [] : sample(set, count, environment.random);
  replyMembers(reply, members);
  if (set === undefined || count === 0) return;
  if (members.length === set.size) {
    db.changed(key, 'spop');
    db.delete(key);
    journal.record('DEL', key);
  } else {
    for (const member of members) set.delete(member);
    db.commit(key, set, 'spop');
    journal.record('SREM', key, members);
  }
}

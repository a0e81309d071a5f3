import { keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { MemberSet } from '../../types/set/set';
import { SET } from '../../types/set/type';
import { type Context, family } from '../framework/family';
import { GatheredItems } from '../options/gathered-items';
import { RandomPicks } from '../options/random-picks';
import { type Members, replyMembers } from './replies';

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
    run({ args, db, reply }) {
      const key = args.next();
      if (args.remaining > 1) fail(SYNTAX_ERROR);
      const picks = args.done ? undefined : new RandomPicks(args);
      const set = db.read(key, SET);
      if (picks !== undefined) picks.begin(reply, set?.size ?? 0);
      else if (set === undefined) reply.null();
      set?.sample(picks?.count ?? -1, (member) => reply.bulk(member));
    },
  },
]);

// Both reply first, so that a reply too large to send loses nothing.

function popOne(context: Context, key: Bytes): void {
  const { db, reply } = context;
  const set = db.edit(key, SET);
  if (set === undefined) {
    reply.null();
    return;
  }
  const chosen = choose(context, set, -1);
  chosen.forEach((member) => void reply.bulk(member));
  remove(context, key, set, chosen);
}

function popMany(context: Context, key: Bytes, count: number): void {
  const { db, journal, reply } = context;
  const set = db.edit(key, SET);
  if (set === undefined || count === 0) {
    reply.set(0);
  } else if (count >= set.size) {
    replyMembers(reply, set);
    db.changed(key, 'spop');
    db.delete(key);
    journal.record('DEL', key);
  } else {
    const chosen = choose(context, set, count);
    replyMembers(reply, chosen);
    remove(context, key, set, chosen);
  }
}

function choose(context: Context, set: MemberSet, count: number): Members {
  const chosen = new GatheredItems(context);
  set.sample(count, (member) => chosen.add(member));
  return chosen;
}

function remove({ db, journal }: Context, key: Bytes, set: MemberSet, members: Members): void {
  const effect = journal.begin('SREM', key);
  members.forEach((member) => {
    set.delete(member);
    effect?.add(member);
  });
  db.commit(key, set, 'spop');
  effect?.end();
}

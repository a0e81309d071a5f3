import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Scored } from '../../types/sorted-set/sorted-set';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { parseTimeoutSeconds } from '../options/blocking';
import { type MultiPop, parseMultiPop } from '../options/multi-pop';

const ENDS = ['MIN', 'MAX'] as const;
type End = (typeof ENDS)[number];
const POP_AT = { MIN: 'zpopmin', MAX: 'zpopmax' } as const;
const EXTREME = { MIN: 'lowest', MAX: 'highest' } as const;
const MULTI_POP_SYNTAX = 'numkeys key [key ...] <MIN | MAX> [COUNT count]';

/** Taking members from the ends of sorted sets. */
export const sortedSetPopCommands = family('sorted-set', [
  ...ENDS.map(pop),
  ...ENDS.map(blockingPop),
  {
    name: 'zmpop',
    arity: -4,
    flags: ['write'],
    keys: [countedKeys(1, 'RW access delete')],
    since: '7.0.0',
    syntax: MULTI_POP_SYNTAX,
    summary: 'Takes members from one end of the first sorted set that exists.',
    run(context) {
      if (!popMany(context, parseMultiPop(context.args, ENDS))) context.reply.nullArray();
    },
  },
  {
    name: 'bzmpop',
    arity: -5,
    flags: ['write', 'blocking'],
    keys: [countedKeys(2, 'RW access delete')],
    since: '7.0.0',
    syntax: `timeout ${MULTI_POP_SYNTAX}`,
    summary: 'Takes members from one end of the first sorted set that exists, or waits for one.',
    run(context) {
      const seconds = context.args.next();
      const request = parseMultiPop(context.args, ENDS);
      const timeout = parseTimeoutSeconds(seconds, context.now);
      if (!popMany(context, request)) context.block({ keys: request.keys, type: 'zset', timeout });
    },
  },
]);

function pop(where: End): CommandDeclaration {
  return {
    name: POP_AT[where],
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    since: '5.0.0',
    syntax: 'key [count]',
    summary: `Takes the members with the ${EXTREME[where]} scores.`,
    run(context) {
      const { args, reply } = context;
      if (args.remaining > 2) fail(SYNTAX_ERROR);
      const keys = args.rest(1);
      const hasCount = !args.done;
      const count = hasCount ? args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive') : 1;
      const found = popFromFirst(context, { keys, where, count }, (_, entries) => {
        if (hasCount) reply.pairs(entries.length);
        else reply.array(2);
        for (const entry of entries) {
          if (hasCount) reply.pair();
          writeEntry(reply, entry);
        }
      });
      if (!found) reply.array(0);
    },
  };
}

function blockingPop(where: End): CommandDeclaration {
  return {
    name: `b${POP_AT[where]}`,
    arity: -3,
    flags: ['write', 'blocking', 'fast'],
    keys: [keysFrom(1, 'RW access delete', { last: -2 })],
    since: '5.0.0',
    syntax: 'key [key ...] timeout',
    summary: `Takes the member with the ${EXTREME[where]} score from the first sorted set that exists, or waits for one.`,
    run(context) {
      const { args, reply, journal } = context;
      const keys = args.rest(args.remaining - 1);
      const timeout = parseTimeoutSeconds(args.next(), context.now);
      const found = popFromFirst(context, { keys, where, count: 1 }, (key, [entry]) => {
        reply.array(3);
        reply.bulk(key);
        writeEntry(reply, entry);
        journal.record(POP_AT[where].toUpperCase(), key);
      });
      if (!found) context.block({ keys, type: 'zset', timeout });
    },
  };
}

function popMany(context: Context, request: MultiPop<End>): boolean {
  const { reply, journal } = context;
  return popFromFirst(context, request, (key, entries) => {
    reply.array(2);
    reply.bulk(key);
    reply.array(entries.length);
    for (const entry of entries) {
      reply.array(2);
      writeEntry(reply, entry);
    }
    journal.record(POP_AT[request.where].toUpperCase(), key, entries.length);
  });
}

/** False if none of the keys exists. It answers first, so that a reply too large to send loses nothing. */
function popFromFirst(
  { db }: Context,
  { keys, where, count }: MultiPop<End>,
  answer: (key: Bytes, entries: readonly Scored[]) => void,
): boolean {
  for (const key of keys) {
    const set = db.edit(key, SORTED_SET);
    if (set === undefined) continue;
    const taken = Math.min(count, set.size);
    const entries = where === 'MIN' ? set.entries(0, taken) : set.entries(set.size - taken, set.size, true);
    answer(key, entries);
    for (const { member } of entries) set.delete(member);
    if (taken > 0) db.commit(key, set, POP_AT[where]);
    return true;
  }
  return false;
}

function writeEntry(reply: Reply, { member, score }: Scored): void {
  reply.bulk(member);
  reply.double(score);
}

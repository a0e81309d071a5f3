import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Visitor } from '../../types/sorted-set/records';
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
      const found = popFromFirst(context, { keys, where, count }, (_, taken) => {
        if (hasCount) reply.pairs(taken);
        else reply.array(2);
        return (member, score) => {
          if (hasCount) reply.pair();
          writeEntry(reply, member, score);
        };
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
      const { args, reply } = context;
      const keys = args.rest(args.remaining - 1);
      const timeout = parseTimeoutSeconds(args.next(), context.now);
      const found = popFromFirst(context, { keys, where, count: 1 }, (key) => (member, score) => {
        reply.array(3);
        reply.bulk(key);
        writeEntry(reply, member, score);
      });
      if (found) context.journal.record(POP_AT[where].toUpperCase(), found.key);
      else context.block({ keys, type: 'zset', timeout });
    },
  };
}

function popMany(context: Context, request: MultiPop<End>): boolean {
  const { reply, journal } = context;
  const found = popFromFirst(context, request, (key, taken) => {
    reply.array(2);
    reply.bulk(key);
    reply.array(taken);
    return (member, score) => {
      reply.array(2);
      writeEntry(reply, member, score);
    };
  });
  if (found) journal.record(POP_AT[request.where].toUpperCase(), found.key, found.taken);
  return found !== undefined;
}

/**
 * Undefined if none of the keys exists. `answer` opens the reply and gives the writer of its members. They are
 * written before they are removed, so that a reply too large to send loses nothing.
 */
function popFromFirst(
  { db }: Context,
  { keys, where, count }: MultiPop<End>,
  answer: (key: Bytes, taken: number) => Visitor,
): { key: Bytes; taken: number } | undefined {
  for (const key of keys) {
    const set = db.edit(key, SORTED_SET);
    if (set === undefined) continue;
    const taken = Math.min(count, set.size);
    const from = where === 'MIN' ? 0 : set.size - taken;
    set.visit(from, from + taken, where === 'MAX', answer(key, taken));
    set.removeRange(from, from + taken);
    if (taken > 0) db.commit(key, set, POP_AT[where]);
    return { key, taken };
  }
  return undefined;
}

function writeEntry(reply: Reply, member: Bytes, score: number): void {
  reply.bulk(member);
  reply.double(score);
}

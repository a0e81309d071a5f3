import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type CommandDeclaration, family } from '../framework/family';
import { type By, parseRange, type Ranks } from './bounds';
import { replyWithRange } from './replies';

const LIMIT = '[LIMIT offset count]';

/** What a command's name settles, and so its options may not. */
interface Fixed {
  readonly by?: By;
  readonly reversed?: boolean;
  readonly stores?: boolean;
}

interface RangeQuery {
  readonly by: By;
  readonly reversed: boolean;
  readonly withScores: boolean;
  ranksIn(set: SortedSet): Ranks;
}

/** Reading, counting and removing ranges of a sorted set. */
export const sortedSetRangeCommands = family('sorted-set', [
  read('zrange', '1.2.0', `start stop [BYSCORE | BYLEX] [REV] ${LIMIT} [WITHSCORES]`, {}),
  read('zrevrange', '1.2.0', 'start stop [WITHSCORES]', { by: 'rank', reversed: true }),
  read('zrangebyscore', '1.0.5', `min max [WITHSCORES] ${LIMIT}`, { by: 'score', reversed: false }),
  read('zrevrangebyscore', '2.2.0', `max min [WITHSCORES] ${LIMIT}`, { by: 'score', reversed: true }),
  read('zrangebylex', '2.8.9', `min max ${LIMIT}`, { by: 'lex', reversed: false }),
  read('zrevrangebylex', '2.8.9', `max min ${LIMIT}`, { by: 'lex', reversed: true }),
  {
    name: 'zrangestore',
    arity: -5,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'OW update'), keyAt(2, 'RO access')],
    since: '6.2.0',
    syntax: `dst src min max [BYSCORE | BYLEX] [REV] ${LIMIT}`,
    summary: 'Stores a range of a sorted set, and counts it.',
    run({ args, db, environment, reply }) {
      const [destination, key] = args.rest(2);
      const query = parseQuery(args, { stores: true });
      const source = db.read(key, SORTED_SET);
      const [from, to] = source === undefined ? [0, 0] : query.ranksIn(source);
      const result = environment.create(SORTED_SET);
      // Redis knows the size ahead only by rank. It shows, since a set that starts small turns -0 into 0.
      if (query.by === 'rank') result.expect(to - from);
      source?.visit(from, to, query.reversed, (member, score) => result.set(member, score));
      db.commit(destination, result, 'zrangestore');
      reply.integer(result.size);
    },
  },
  count('zcount', '2.0.0', 'score'),
  count('zlexcount', '2.8.9', 'lex'),
  remove('rank', '2.0.0', 'start stop'),
  remove('score', '1.2.0', 'min max'),
  remove('lex', '2.8.9', 'min max'),
]);

function parseQuery(args: Args, fixed: Fixed): RangeQuery {
  const first = args.next();
  const second = args.next();
  let { by, reversed } = fixed;
  let withScores = false;
  let offset = 0;
  let limit = -1;
  while (!args.done) {
    if (!fixed.stores && args.take('WITHSCORES')) withScores = true;
    else if (args.remaining > 2 && args.take('LIMIT')) [offset, limit] = [args.integer(), args.integer()];
    else if (reversed === undefined && args.take('REV')) reversed = true;
    else if (by === undefined) by = args.oneOf(['BYSCORE', 'BYLEX']) === 'BYSCORE' ? 'score' : 'lex';
    else fail(SYNTAX_ERROR);
  }
  by ??= 'rank';
  reversed ??= false;
  if (limit !== -1 && by === 'rank') {
    fail('ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX');
  }
  if (withScores && by === 'lex') fail('ERR syntax error, WITHSCORES not supported in combination with BYLEX');
  const range = parseRange(by, first, second, reversed);
  const ranksIn = by === 'rank' ? range : (set: SortedSet) => page(range(set), offset, limit, reversed);
  return { by, reversed, withScores, ranksIn };
}

/** A negative offset selects nothing, and a negative limit everything. */
function page([from, to]: Ranks, offset: number, limit: number, reversed: boolean): Ranks {
  if (offset < 0 || offset >= to - from) return [0, 0];
  const length = Math.min(to - from - offset, limit < 0 ? to : limit);
  return reversed ? [to - offset - length, to - offset] : [from + offset, from + offset + length];
}

function describe(by: By): string {
  return by === 'lex' ? 'two strings' : `two ${by}s`;
}

function read(name: string, since: string, syntax: string, fixed: Fixed): CommandDeclaration {
  const bounds = fixed.by === undefined ? 'two ranks, scores or strings' : describe(fixed.by);
  return {
    name,
    arity: -4,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since,
    syntax: `key ${syntax}`,
    summary: `Gives the members between ${bounds}${fixed.reversed ? ', highest first' : ''}.`,
    run({ args, db, reply }) {
      const key = args.next();
      const query = parseQuery(args, fixed);
      const set = db.read(key, SORTED_SET);
      if (set === undefined) reply.array(0);
      else replyWithRange(reply, set, query.ranksIn(set), query.reversed, query.withScores);
    },
  };
}

function count(name: string, since: string, by: By): CommandDeclaration {
  return {
    name,
    arity: 4,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since,
    syntax: 'key min max',
    summary: `Counts the members between ${describe(by)}.`,
    run({ args, db, reply }) {
      const key = args.next();
      const range = parseRange(by, args.next(), args.next(), false);
      const set = db.read(key, SORTED_SET);
      const [from, to] = set === undefined ? [0, 0] : range(set);
      reply.integer(to - from);
    },
  };
}

function remove(by: By, since: string, syntax: string): CommandDeclaration {
  const name = `zremrangeby${by}` as const;
  return {
    name,
    arity: 4,
    flags: ['write'],
    keys: [keyAt(1, 'RW delete')],
    since,
    syntax: `key ${syntax}`,
    summary: `Removes the members between ${describe(by)}, and counts them.`,
    run({ args, db, reply }) {
      const key = args.next();
      const range = parseRange(by, args.next(), args.next(), false);
      const set = db.edit(key, SORTED_SET);
      if (set === undefined) return reply.integer(0);
      const [from, to] = range(set);
      if (from < to) {
        set.removeRange(from, to);
        db.commit(key, set, name);
      }
      reply.integer(to - from);
    },
  };
}

import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Environment } from '../../types/environment';
import { countUnion, difference, forEachCommon, forEachExclusive, intersection, union } from '../../types/set/algebra';
import type { MemberSet } from '../../types/set/set';
import { SET } from '../../types/set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { GatheredItems } from '../options/gathered-items';
import { type Members, replyMembers } from './replies';

type Operation = (sets: readonly MemberSet[], environment: Environment) => MemberSet;
type Count = (sets: readonly MemberSet[], limit: number, environment: Environment) => number;

/** Intersections, unions and differences. */
export const setAlgebraCommands = family('set', [
  ...readAndStore('sinter', 'the members that all the sets have', intersection, gatherCommon),
  ...readAndStore('sunion', 'the members that any of the sets has', union),
  ...readAndStore('sdiff', 'the members that only the first set has', difference),
  counter('sintercard', '7.0.0', 'the members that all the sets have', (sets, limit) =>
    forEachCommon(sets, undefined, limit),
  ),
  counter('sunioncard', '8.10.0', 'the members that any of the sets has', countUnion),
  counter('sdiffcard', '8.10.0', 'the members that only the first set has', (sets, limit, environment) =>
    forEachExclusive(sets, environment, undefined, limit),
  ),
]);

function counter(name: string, since: string, what: string, count: Count): CommandDeclaration {
  // APPROX permits an estimate, and the exact count is the best of those.
  const mayEstimate = name === 'sunioncard';
  return {
    name,
    arity: -3,
    flags: ['readonly'],
    keys: [countedKeys(1, 'RO access')],
    since,
    syntax: `numkeys key [key ...]${mayEstimate ? ' [APPROX]' : ''} [LIMIT limit]`,
    summary: `Counts ${what}.`,
    run(context) {
      const { args, environment, reply } = context;
      const keyCount = args.integerBetween(1, INT64_MAX, 'ERR numkeys should be greater than 0');
      if (keyCount > args.remaining) fail("ERR Number of keys can't be greater than number of args");
      const keys = args.rest(keyCount);
      let limit = 0;
      while (!args.done) {
        if (args.take('LIMIT')) limit = args.integerBetween(0, INT64_MAX, "ERR LIMIT can't be negative");
        else if (!(mayEstimate && args.take('APPROX'))) fail(SYNTAX_ERROR);
      }
      reply.integer(count(readSets(context, keys), limit || Number.POSITIVE_INFINITY, environment));
    },
  };
}

/** `gather` finds the members to reply with, where that needs no set to be built. */
function readAndStore(
  name: 'sinter' | 'sunion' | 'sdiff',
  what: string,
  operate: Operation,
  gather?: (sets: readonly MemberSet[], context: Context) => Members,
): CommandDeclaration[] {
  const storeName = `${name}store` as const;
  return [
    {
      name,
      arity: -2,
      flags: ['readonly'],
      keys: [keysFrom(1, 'RO access')],
      tips: ['nondeterministic_output_order'],
      since: '1.0.0',
      syntax: 'key [key ...]',
      summary: `Gives ${what}.`,
      run(context) {
        const sets = readSets(context, context.args.rest());
        replyMembers(context.reply, gather?.(sets, context) ?? operate(sets, context.environment));
      },
    },
    {
      name: storeName,
      arity: -3,
      flags: ['write', 'denyoom'],
      keys: [keyAt(1, 'OW update'), keysFrom(2, 'RO access')],
      since: '1.0.0',
      syntax: 'destination key [key ...]',
      summary: `Stores ${what}, and counts them.`,
      run(context) {
        const { args, db, environment, reply } = context;
        const destination = args.next();
        const set = operate(readSets(context, args.rest()), environment);
        db.commit(destination, set, storeName);
        reply.integer(set.size);
      },
    },
  ];
}

function gatherCommon(sets: readonly MemberSet[], context: Context): Members {
  const common = new GatheredItems(context);
  forEachCommon(sets, (member) => common.add(member));
  return common;
}

/** A missing key is an empty set. A key that is named again gives the same view, so that it is worked through once. */
function readSets({ db, environment }: Context, keys: readonly Bytes[]): MemberSet[] {
  const empty = environment.create(SET);
  const views = new Map<string, MemberSet>();
  return keys.map((key) => {
    const set = db.read(key, SET) ?? empty;
    const name = key.toString();
    if (!views.has(name)) views.set(name, set);
    return views.get(name) ?? set;
  });
}

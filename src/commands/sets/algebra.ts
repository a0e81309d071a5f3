import { countedKeys, keyAt, keysFrom } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Environment } from '../../types/environment';
import { difference, intersection, union } from '../../types/set/algebra';
import { MemberSet } from '../../types/set/set';
import { SET } from '../../types/set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { replyMembers } from './replies';

/** An operation gives its result in whichever shape it has to hand. */
type Operation = (sets: readonly MemberSet[], environment: Environment) => MemberSet | string[];

/** Intersections, unions and differences. */
export const setAlgebraCommands = family('set', [
  ...readAndStore('sinter', 'the members that all the sets have', (sets) => intersection(sets)),
  ...readAndStore('sunion', 'the members that any of the sets has', union),
  ...readAndStore('sdiff', 'the members that only the first set has', difference),
  {
    name: 'sintercard',
    arity: -3,
    flags: ['readonly'],
    keys: [countedKeys(1, 'RO access')],
    since: '7.0.0',
    syntax: 'numkeys key [key ...] [LIMIT limit]',
    summary: 'Counts the members that all the sets have.',
    run(context) {
      const { args, reply } = context;
      const keyCount = args.integerBetween(1, INT64_MAX, 'ERR numkeys should be greater than 0');
      if (keyCount > args.remaining) fail("ERR Number of keys can't be greater than number of args");
      const keys = args.rest(keyCount);
      let limit = 0;
      while (args.take('LIMIT')) limit = args.integerBetween(0, INT64_MAX, "ERR LIMIT can't be negative");
      args.end();
      reply.integer(intersection(readSets(context, keys), limit === 0 ? undefined : limit).length);
    },
  },
]);

function readAndStore(name: 'sinter' | 'sunion' | 'sdiff', what: string, operate: Operation): CommandDeclaration[] {
  const storeName = `${name}store` as const;
  const compute = (context: Context): MemberSet | string[] =>
    operate(readSets(context, context.args.rest()), context.environment);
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
        const result = compute(context);
        replyMembers(context.reply, result instanceof MemberSet ? result.members() : result);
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
        const result = compute(context);
        const set = result instanceof MemberSet ? result : MemberSet.of(result, environment);
        db.commit(destination, set, storeName);
        reply.integer(set.size);
      },
    },
  ];
}

/** A missing key is an empty set. */
function readSets({ db, environment }: Context, keys: readonly Bytes[]): MemberSet[] {
  const empty = new MemberSet(environment);
  return keys.map((key) => db.read(key, SET) ?? empty);
}

import { countedKeys, keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR, WRONG_TYPE } from '../../support/errors';
import { formatDouble } from '../../support/numbers/double';
import { INT64_MAX } from '../../support/numbers/int64';
import { MemberSet } from '../../types/set/set';
import { SortedSet } from '../../types/sorted-set/sorted-set';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import {
  type Aggregate,
  type Combination,
  countIntersection,
  difference,
  intersection,
  Operand,
  union,
} from './combine';
import { replyWithRange } from './replies';

type Option = 'WEIGHTS' | 'AGGREGATE' | 'WITHSCORES' | 'LIMIT';
type Operation = (combination: Combination, result: SortedSet) => void;

/** Unions, intersections and differences, of sorted sets and plain ones. */
export const sortedSetAlgebraCommands = family('sorted-set', [
  ...readAndStore('zunion', 'the members that any of the sets has', union),
  ...readAndStore('zinter', 'the members that all the sets have', intersection),
  ...readAndStore('zdiff', 'the members that only the first set has', difference),
  {
    name: 'zintercard',
    arity: -3,
    flags: ['readonly'],
    keys: [countedKeys(1, 'RO access')],
    since: '7.0.0',
    syntax: 'numkeys key [key ...] [LIMIT limit]',
    summary: 'Counts the members that all the sets have.',
    run(context) {
      context.reply.integer(countIntersection(parse(context, 'zintercard', ['LIMIT'])));
    },
  },
]);

function readAndStore(name: 'zunion' | 'zinter' | 'zdiff', what: string, operate: Operation): CommandDeclaration[] {
  const storeName = `${name}store` as const;
  const options: Option[] = name === 'zdiff' ? [] : ['WEIGHTS', 'AGGREGATE'];
  const scoring = name === 'zdiff' ? '' : ' [WEIGHTS weight [weight ...]] [AGGREGATE <SUM | MIN | MAX | COUNT>]';
  return [
    {
      name,
      arity: -3,
      flags: ['readonly'],
      keys: [countedKeys(1, 'RO access')],
      since: '6.2.0',
      syntax: `numkeys key [key ...]${scoring} [WITHSCORES]`,
      summary: `Gives ${what}, in order of score.`,
      run(context) {
        const request = parse(context, name, [...options, 'WITHSCORES']);
        const result = compute(context, operate, request);
        replyWithRange(context.reply, result, [0, result.size], false, request.withScores);
      },
    },
    {
      name: storeName,
      arity: -4,
      flags: ['write', 'denyoom'],
      keys: [keyAt(1, 'OW update'), countedKeys(2, 'RO access')],
      since: name === 'zdiff' ? '6.2.0' : '2.0.0',
      syntax: `destination numkeys key [key ...]${scoring}`,
      summary: `Stores ${what}, and counts them.`,
      run(context) {
        const { args, db, reply } = context;
        const destination = args.next();
        const request = parse(context, storeName, options);
        const result = compute(context, operate, request);
        result.compact();
        const changesNothing = result.size === 0 && db.peek(destination) === undefined;
        db.commit(destination, result, storeName);
        if (request.aggregate === 'COUNT' && !changesNothing) recordResult(context, destination, result);
        reply.integer(result.size);
      },
    },
  ];
}

function compute({ environment }: Context, operate: Operation, combination: Combination): SortedSet {
  const result = environment.create(SORTED_SET);
  // A listpack would lose the sign of a -0.
  result.encoding = 'skiplist';
  operate(combination, result);
  return result;
}

/** A replica before 8.8 can't count, so it is given the members. */
function recordResult({ journal }: Context, key: Bytes, result: SortedSet): void {
  journal.record('DEL', key);
  const effect = result.size > 0 ? journal.begin('ZADD', key) : undefined;
  if (effect === undefined) return;
  result.forEach((member, score) => {
    effect.add(formatDouble(score));
    effect.add(member);
  });
  effect.end();
}

function parse(context: Context, name: string, allowed: readonly Option[]): Combination & { withScores: boolean } {
  const { args } = context;
  const keyCount = args.integer();
  if (keyCount < 1) fail(`ERR at least 1 input key is needed for '${name}' command`);
  const operands = args.rest(keyCount).map((key) => readOperand(context, key));
  const request = { operands, aggregate: 'SUM' as Aggregate, limit: 0, withScores: false };
  while (!args.done) {
    switch (args.oneOf(allowed)) {
      case 'WEIGHTS':
        if (args.remaining < keyCount) fail(SYNTAX_ERROR);
        for (const operand of operands) operand.weight = args.double('ERR weight value is not a float');
        break;
      case 'AGGREGATE':
        request.aggregate = args.oneOf(['SUM', 'MIN', 'MAX', 'COUNT']);
        if (request.aggregate === 'COUNT' && !context.release.has('8.8')) fail(SYNTAX_ERROR);
        break;
      case 'LIMIT':
        request.limit = args.integerBetween(0, INT64_MAX, "ERR LIMIT can't be negative");
        break;
      case 'WITHSCORES':
        request.withScores = true;
    }
  }
  return request;
}

function readOperand({ db }: Context, key: Bytes): Operand {
  const value = db.readValue(key);
  const isOperand = value === undefined || value instanceof SortedSet || value instanceof MemberSet;
  return isOperand ? new Operand(value) : fail(WRONG_TYPE);
}

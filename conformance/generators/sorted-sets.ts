import { float, integer, keyOf, pattern, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

const zset = keyOf('zset');
// Few enough that sets overlap.
const member = mostly(oneOf('a', 'b', 'c', 'd', 'aa', '1', '2', '10', '\xff'), value);
// Sums of these are exact, whatever order the inputs are combined in.
const exact = mostly(between(-4, 4), oneOf('0.5', '-1.25', 'inf', '-inf', '-0'));
const score = mostly(exact, float);
const count = mostly(between(0, 4), integer);
const rank = oneOf(integer, between(-300, 300));
const scoreBound = mostly(oneOf(score, '-inf', '+inf', '(0', '(1', '(-2', '(inf', '(-inf'), oneOf('(', '', '[1', ' 1'));
const lexBound = mostly(oneOf('-', '+', '[a', '(a', '[c', '(c', '[1', '(5', '[', '(\xff'), oneOf('a', '', '+a', '-\0'));
// Redis 7.4.1 answers a negative offset differently in each encoding. Respite always finds nothing, as 7.0 does.
const limit = optional('LIMIT', mostly(between(0, 3), between(0, 300)), mostly(between(-1, 4), rank));
const withScores = optional('WITHSCORES');
const byRank = [rank, rank, optional('REV')];
const byScore = [scoreBound, scoreBound, 'BYSCORE', optional('REV'), limit];
const byLex = [lexBound, lexBound, 'BYLEX', optional('REV'), limit];
// Damage could make an offset negative, or aim a range of members at unequal scores.
const range = (...parts: Part[]) => command(parts, { weight: 2, intact: true });
const anyRange = oneOf('ZRANGE', 'ZREVRANGE', 'ZRANGEBYSCORE', 'ZREVRANGEBYLEX', ['ZRANGESTORE', zset]);
const timeout = mostly(oneOf('0', '1', '0.5'), oneOf('-1', 'x', '', 'nan'));
const multiPop = [oneOf(['1', zset], ['2', zset, zset], [count, zset]), oneOf('MIN', 'MAX'), optional('COUNT', count)];
const withoutWaiting = (...parts: Part[]) => sequence([['MULTI'], parts, ['EXEC']], { intact: true });

// A range of members is defined only where all scores are equal, so this key takes no other score.
const words = 'words';
const input = mostly(zset, oneOf('plain', words));
const weight = mostly(oneOf('1', '2', '-1', '0'), oneOf('0.5', 'inf', 'x'));
const aggregate = optional('AGGREGATE', oneOf('SUM', 'MIN', 'MAX', 'COUNT'));
const inputs = oneOf(['1', input], ['2', input, input], ['3', input, input, input], [count, input]);
const weighted = oneOf(
  [inputs, aggregate],
  ['1', input, 'WEIGHTS', weight],
  ['2', input, input, 'WEIGHTS', weight, weight, aggregate],
);

export const templates = [
  command(['ZADD', zset, repeat(1, 6, score, member)], { weight: 10 }),
  command(['ZADD', zset, repeat(1, 3, oneOf('NX', 'XX', 'GT', 'LT', 'CH', 'INCR')), repeat(1, 2, score, member)], {
    weight: 5,
  }),
  command(['ZADD', zset, repeat(100, 300, oneOf(between(-4, 4), between(-300, 300)), between(0, 900))], {
    weight: 0.4,
  }),
  command(['ZADD', words, repeat(1, 6, '0', member)], { weight: 2, intact: true }),
  command(['ZADD', words, repeat(100, 300, '0', between(0, 900))], { weight: 0.1, intact: true }),
  command(['SADD', 'plain', repeat(1, 3, member)]),
  command(['ZINCRBY', zset, score, member], { weight: 2 }),
  command(['ZREM', zset, repeat(1, 3, member)], { weight: 2 }),
  command(['ZCARD', zset]),
  command(['ZSCORE', zset, member]),
  command(['ZMSCORE', zset, repeat(1, 3, member)]),
  command([oneOf('ZRANK', 'ZREVRANK'), zset, member, optional('WITHSCORE')], { weight: 2 }),
  command(['ZCOUNT', zset, scoreBound, scoreBound]),
  range('ZLEXCOUNT', words, lexBound, lexBound),
  range('ZRANGE', zset, byScore, withScores),
  range('ZRANGE', words, byLex),
  range(oneOf('ZRANGEBYSCORE', 'ZREVRANGEBYSCORE'), zset, scoreBound, scoreBound, withScores, limit),
  range(oneOf('ZRANGEBYLEX', 'ZREVRANGEBYLEX'), words, lexBound, lexBound, limit),
  range('ZRANGESTORE', zset, oneOf([zset, byRank], [zset, byScore], [words, byLex])),
  command(['ZRANGE', zset, byRank, withScores], { weight: 2 }),
  command(['ZREVRANGE', zset, rank, rank, withScores]),
  command([anyRange, 'missing', '0', '1', repeat(1, 3, oneOf('REV', 'BYSCORE', 'BYLEX', 'WITHSCORES', limit))]),
  command(['ZREMRANGEBYRANK', zset, rank, rank]),
  command(['ZREMRANGEBYSCORE', zset, scoreBound, scoreBound]),
  command(['ZREMRANGEBYLEX', words, lexBound, lexBound], { weight: 0.5, intact: true }),
  command([oneOf('ZUNION', 'ZINTER'), weighted, withScores], { weight: 3 }),
  command([oneOf('ZUNIONSTORE', 'ZINTERSTORE'), zset, weighted], { weight: 2 }),
  command(['ZDIFF', inputs, withScores]),
  command(['ZDIFFSTORE', zset, inputs]),
  command(['ZINTERCARD', inputs, repeat(0, 2, 'LIMIT', count)]),
  command([oneOf('ZPOPMIN', 'ZPOPMAX'), zset, optional(count)], { weight: 2 }),
  command(['ZMPOP', multiPop]),
  withoutWaiting(oneOf('BZPOPMIN', 'BZPOPMAX'), repeat(1, 3, zset), timeout),
  withoutWaiting('BZMPOP', timeout, multiPop),
  // Cursors differ between servers, so each scan must finish in one call.
  command(['ZSCAN', zset, '0', 'COUNT', '100000', optional('MATCH', pattern)], { at: 1, pairs: true, intact: true }),
  // A huge negative count would have Redis write until it ran out of memory.
  command(['ZRANDMEMBER', zset, optional(oneOf(between(-20, 20), '9223372036854775807', 'x'), withScores)], {
    shape: true,
    intact: true,
  }),
];

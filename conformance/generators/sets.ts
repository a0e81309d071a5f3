import { integer, keyOf, pattern, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, repeat, sequence } from '../diff/grammar';

const set = keyOf('set');
// Few enough that sets overlap.
const member = mostly(oneOf(between(-6, 6), between(-6, 6), oneOf('a', 'b', 'c')), value);
const count = mostly(between(0, 4), integer);

export const templates = [
  command(['SADD', set, repeat(1, 6, member)], { weight: 8 }),
  command(['SADD', set, repeat(1, 6, between(-6, 6))], { weight: 3 }),
  command(['SADD', set, repeat(100, 400, between(-2000, 2000))], { weight: 0.3 }),
  command(['SREM', set, repeat(1, 4, member)], { weight: 3 }),
  command(['SMOVE', set, set, member], { weight: 2 }),
  command(['SCARD', set]),
  command(['SISMEMBER', set, member]),
  command(['SMISMEMBER', set, repeat(1, 4, member)]),
  command([oneOf('SINTER', 'SUNION', 'SDIFF'), repeat(1, 4, set)], { weight: 3, unordered: true }),
  command([oneOf('SINTERSTORE', 'SUNIONSTORE', 'SDIFFSTORE'), set, repeat(1, 3, set)], { weight: 3 }),
  command([
    oneOf('SINTERCARD', 'SINTERCARD', 'SUNIONCARD', 'SDIFFCARD'),
    oneOf(['1', set], ['2', set, set], [count, set]),
    repeat(0, 2, 'LIMIT', count),
  ]),
  command(['SMEMBERS', set], { unordered: true }),
  // Cursors differ between servers, so each scan must finish in one call.
  command(['SSCAN', set, '0', 'COUNT', '100000', optional('MATCH', pattern)], { at: 1, unordered: true, intact: true }),
  // A huge negative count would have Redis write until it ran out of memory.
  command(['SRANDMEMBER', set, optional(oneOf(between(-20, 20), '9223372036854775807', 'x'))], {
    shape: true,
    intact: true,
  }),
  sequence(
    [
      ['SUNIONSTORE', 'popped', set],
      ['SPOP', 'popped', optional(count)],
      ['DEL', 'popped'],
    ],
    { shape: true, intact: true },
  ),
];

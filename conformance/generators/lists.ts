import { integer, keyOf, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

const list = keyOf('list');
// Few enough that searches find something.
const item = mostly(oneOf('a', 'b', 'c', '1'), value);
const end = oneOf('LEFT', 'RIGHT');
const count = mostly(between(0, 4), integer);
const timeout = mostly(oneOf('0', '1', '0.5'), oneOf('-1', 'x', '', 'nan'));
const multiPop = [oneOf(['1', list], ['2', list, list], [count, list]), end, optional('COUNT', count)];
const withoutWaiting = (...parts: Part[]) => sequence([['MULTI'], parts, ['EXEC']], { intact: true });

export const templates = [
  command([oneOf('LPUSH', 'RPUSH'), list, repeat(1, 6, item)], { weight: 8 }),
  // Enough to fill several pages.
  command([oneOf('LPUSH', 'RPUSH'), list, repeat(60, 200, item)], { weight: 2 }),
  command([oneOf('LPOP', 'RPOP'), list, between(30, 150)]),
  command([oneOf('LPUSHX', 'RPUSHX'), list, repeat(1, 3, item)]),
  command([oneOf('LPOP', 'RPOP'), list, optional(count)], { weight: 2 }),
  command(['LLEN', list]),
  command(['LINDEX', list, integer]),
  command(['LRANGE', list, integer, integer], { weight: 3 }),
  // Redis cuts this index to 32 bits, so a huge one overwrites some item. Respite refuses it.
  command(['LSET', list, between(-12, 12), item], { intact: true }),
  command(['LINSERT', list, oneOf('BEFORE', 'AFTER'), item, item], { weight: 2 }),
  command(['LREM', list, count, item]),
  command(['LREM', list, between(-3, -1), item]),
  command(['LTRIM', list, integer, integer]),
  command(['LPOS', list, item, repeat(0, 3, oneOf(['RANK', integer], ['COUNT', count], ['MAXLEN', integer]))], {
    weight: 3,
  }),
  command(['LMOVE', list, list, end, end]),
  command(['RPOPLPUSH', list, list]),
  command(['LMPOP', multiPop]),
  withoutWaiting(oneOf('BLPOP', 'BRPOP'), repeat(1, 3, list), timeout),
  withoutWaiting('BLMOVE', list, list, end, end, timeout),
  withoutWaiting('BRPOPLPUSH', list, list, timeout),
  withoutWaiting('BLMPOP', timeout, multiPop),
];

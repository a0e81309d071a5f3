import { float, integer, key, milliseconds, seconds, unixMilliseconds, unixSeconds, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, repeat } from '../diff/grammar';

const expiry = oneOf(['EX', seconds], ['PX', milliseconds], ['EXAT', unixSeconds], ['PXAT', unixMilliseconds]);
// The rare offsets are refused, so no run allocates a huge string.
const offset = mostly(between(0, 70), oneOf('-1', '536870912', '9223372036854775807'));

export const templates = [
  command(['SET', key, value], { weight: 4 }),
  command(['SET', key, value, repeat(1, 3, oneOf('NX', 'XX', 'GET', 'KEEPTTL', expiry, expiry))], { weight: 4 }),
  command([oneOf('GET', 'GET', 'STRLEN', 'GETDEL'), key], { weight: 4 }),
  command([oneOf('GETSET', 'SETNX', 'APPEND', 'APPEND'), key, value], { weight: 4 }),
  command(['GETEX', key, repeat(0, 2, oneOf(expiry, expiry, 'PERSIST'))]),
  command(['SETEX', key, seconds, value]),
  command(['PSETEX', key, milliseconds, value]),
  command(['MGET', repeat(1, 4, key)]),
  command([oneOf('MSET', 'MSETNX'), repeat(1, 3, key, value)], { weight: 2 }),
  command([oneOf('GETRANGE', 'SUBSTR'), key, integer, integer], { weight: 2 }),
  command(['SETRANGE', key, offset, value]),
  command([oneOf('INCR', 'DECR'), key], { weight: 2 }),
  command([oneOf('INCRBY', 'DECRBY'), key, integer], { weight: 2 }),
  command(['INCRBYFLOAT', key, float], { weight: 2 }),
  command([
    'LCS',
    key,
    key,
    optional(oneOf('LEN', 'IDX', 'IDX')),
    repeat(0, 2, oneOf('WITHMATCHLEN', 'LEN', ['MINMATCHLEN', between(-1, 3)])),
  ]),
];

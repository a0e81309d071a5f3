import { float, integer, key, milliseconds, seconds, unixMilliseconds, unixSeconds, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

const DIGEST_OF_HELLO = '9555e8555c62dcfd';

const expiry = oneOf(['EX', seconds], ['PX', milliseconds], ['EXAT', unixSeconds], ['PXAT', unixMilliseconds]);
// The rare offsets are refused, so no run allocates a huge string.
const offset = mostly(between(0, 70), oneOf('-1', '536870912', '9223372036854775807'));
const bounded = (number: Part): Part[] => [
  optional('LBOUND', number),
  optional('UBOUND', number),
  optional('SATURATE'),
];
const windowed = optional(oneOf(expiry, [expiry, 'ENX'], 'PERSIST', mostly([], 'ENX')));
const comparison = oneOf(
  [oneOf('IFEQ', 'IFNE'), value],
  [oneOf('IFDEQ', 'IFDNE'), oneOf(DIGEST_OF_HELLO, '0'.repeat(16))],
);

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
  command(['INCREX', key, optional('BYINT', integer), bounded(integer), windowed], { weight: 2 }),
  command(['INCREX', key, windowed, bounded(float), 'BYFLOAT', float]),
  // Given a digest of the wrong length and GET, Redis 8.8 replies twice.
  command(['SET', key, value, comparison, optional('GET'), optional(expiry)], { intact: true }),
  command(['DELEX', key, optional(comparison)], { weight: 0.5 }),
  command(['DIGEST', key], { weight: 0.5 }),
  command([
    'MSETEX',
    oneOf(['1', key, value], ['2', key, value, key, value]),
    repeat(0, 2, oneOf('NX', 'XX', 'KEEPTTL', expiry)),
  ]),
  command([
    'LCS',
    key,
    key,
    optional(oneOf('LEN', 'IDX', 'IDX')),
    repeat(0, 2, oneOf('WITHMATCHLEN', 'LEN', ['MINMATCHLEN', between(-1, 3)])),
  ]),
];

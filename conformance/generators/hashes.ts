import {
  DRIFT_MS,
  DRIFT_SECONDS,
  float,
  integer,
  keyOf,
  milliseconds,
  pattern,
  seconds,
  unixMilliseconds,
  unixSeconds,
  value,
} from '../diff/arguments';
import { between, command, mostly, oneOf, optional, repeat } from '../diff/grammar';

const hash = keyOf('hash');
const field = mostly(oneOf('f', 'g', 'h', 'ff', '1', '2'), value);
const fields = [
  'FIELDS',
  mostly(oneOf(['1', field], ['2', field, field], ['3', field, field, field]), [integer, repeat(0, 2, field)]),
];
const condition = optional(oneOf('NX', 'XX', 'GT', 'LT'));

export const templates = [
  command([oneOf('HSET', 'HSET', 'HMSET'), hash, repeat(1, 4, field, value)], { weight: 8 }),
  command(['HSET', hash, repeat(100, 700, between(0, 2000), integer)], { weight: 0.1 }),
  command(['HSETNX', hash, field, value]),
  command(['HDEL', hash, repeat(1, 4, field)], { weight: 3 }),
  command([oneOf('HGET', 'HEXISTS', 'HSTRLEN'), hash, field], { weight: 3 }),
  command(['HMGET', hash, repeat(1, 4, field)]),
  command(['HLEN', hash]),
  command(['HGETALL', hash], { pairs: true }),
  command([oneOf('HKEYS', 'HVALS'), hash], { unordered: true }),
  command(['HINCRBY', hash, field, integer], { weight: 2 }),
  command(['HINCRBYFLOAT', hash, field, float], { weight: 2 }),
  // Cursors differ between servers, so each scan must finish in one call.
  command(['HSCAN', hash, '0', 'COUNT', '100000', optional('MATCH', pattern)], { at: 1, pairs: true, intact: true }),
  command(['HSCAN', hash, '0', 'COUNT', '100000', 'NOVALUES'], { at: 1, unordered: true, intact: true }),
  // A huge negative count would have Redis write until it ran out of memory.
  command(['HRANDFIELD', hash, optional(oneOf(between(-20, 20), 'x'), optional(oneOf('WITHVALUES', 'x')))], {
    shape: true,
    intact: true,
  }),
  command(['HEXPIRE', hash, seconds, condition, fields], { weight: 2 }),
  command(['HPEXPIRE', hash, milliseconds, condition, fields]),
  command(['HEXPIREAT', hash, unixSeconds, condition, fields], { weight: 2 }),
  command(['HPEXPIREAT', hash, unixMilliseconds, condition, fields]),
  command([oneOf('HTTL', 'HEXPIRETIME'), hash, fields], { within: DRIFT_SECONDS }),
  command([oneOf('HPTTL', 'HPEXPIRETIME'), hash, fields], { within: DRIFT_MS }),
  command(['HPERSIST', hash, fields]),
];

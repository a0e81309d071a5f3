import { key, value } from '../diff/arguments';
import { between, command, oneOf, repeat } from '../diff/grammar';

const relay = (call: string): string => `return redis.${call}(ARGV[1], KEYS[1], unpack(ARGV, 2))`;
const script = oneOf(relay('call'), relay('pcall'), `redis.setresp(3) ${relay('call')}`);
const request = oneOf(
  oneOf('GET', 'INCR', 'TYPE', 'DEL', 'LPOP', 'STRLEN', 'NOSUCH'),
  [oneOf('SET', 'APPEND', 'RPUSH', 'HGET'), value],
  ['LRANGE', '0', '-1'],
);
const library = oneOf(
  'return cjson.encode(ARGV)',
  'return cjson.decode(cjson.encode(ARGV))',
  'return cmsgpack.pack(ARGV)',
  "return struct.pack('>I2c0', #ARGV[1], ARGV[1])",
  'return redis.sha1hex(ARGV[1])',
  'return {ok = ARGV[1]}',
);
const arithmetic = oneOf(
  "return string.format('%d %x %5.2f', ARGV[1], ARGV[1], ARGV[1])",
  'return {ARGV[1] * 1000003, tostring(ARGV[1] / 7), bit.tohex(bit.rol(ARGV[1], 7))}',
  'return {cmsgpack.pack(ARGV[1] + 0, ARGV[1] / 3), cjson.encode(ARGV[1] / 3)}',
);

// A damaged script would mostly test the wording of syntax errors.
export const templates = [
  command(['EVAL', script, '1', key, request], { weight: 3, intact: true }),
  command(['EVAL', library, '0', repeat(1, 3, value)], { intact: true }),
  command(['EVAL', arithmetic, '0', oneOf(between(-200, 200), between(0, 2_000_000_000_000))], { intact: true }),
];

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeCommand } from '../../conformance/wire/connection';
import { watchEffects } from '../support/effects';
import { infoOf } from '../support/links';
import { command, scratchFolder, setUp } from '../support/server';

const SYNTAX = 'ERR syntax error';
const arity = (name: string) => `ERR wrong number of arguments for '${name}' command`;

async function answeringAs(release: string) {
  const { server, redis } = await setUp({ 'redis-version': release });
  const call = command(redis);
  for (const line of ['SET s a', 'ZADD z 5 m', 'GEOADD g 13 38 m']) await call(line);
  await redis.rpush('spaced', ' 1');
  return { server, redis, call, outcome: (line: string) => call(line).catch((error) => error.message) };
}

describe.each<[string, string, [line: string, before: unknown, after: unknown][]]>([
  [
    '6.2',
    '7.0',
    [
      ['SET s b NX GET', SYNTAX, 'a'],
      ['EXPIRE s 100 NX', arity('expire'), 1],
      ['PEXPIRE s 100000 XX', arity('pexpire'), 1],
      ['EXPIREAT s 7258118400 GT', arity('expireat'), 1],
      ['PEXPIREAT s 7258118400001 LT', arity('pexpireat'), 0],
      ['BITCOUNT s 0 1 BIT', SYNTAX, 1],
      ['BITPOS s 1 0 0 BYTE', SYNTAX, 1],
      ['GEODIST g m m km', '0.0000', '0.0000'],
      ['GEODIST g m m KM', 'ERR unsupported unit provided. please use m, km, ft, mi', '0.0000'],
      ['GEORADIUS g 13 38 1 Km', 'ERR unsupported unit provided. please use m, km, ft, mi', ['m']],
    ],
  ],
  [
    '7.0',
    '7.2',
    [
      ['ZRANK z m WITHSCORE', arity('zrank'), [0, '5']],
      ['ZREVRANK z m WITHSCORE', arity('zrevrank'), [0, '5']],
    ],
  ],
  [
    '7.4',
    '8.0',
    [
      ['SORT spaced', [' 1'], "ERR One or more scores can't be converted into double"],
      ['GEOPOS g m', [['12.99999922513961792', '38.0000009925631943']], [['12.999999225139618', '38.000000992563194']]],
    ],
  ],
  [
    '8.0',
    '8.2',
    [
      ...['DIFF', 'DIFF1', 'ANDOR', 'ONE'].map((name): [string, string, number] => [`BITOP ${name} d s s`, SYNTAX, 1]),
      [`SET long ${'v'.repeat(38)}`, 'OK', 'OK'],
      ['OBJECT ENCODING long', 'embstr', 'raw'],
    ],
  ],
  [
    '8.2',
    '8.4',
    [
      ['SET s a IFEQ a', SYNTAX, 'OK'],
      ['SET s a IFNE a', SYNTAX, null],
      ['SET s a IFDEQ 0000000000000000', SYNTAX, null],
      ['SET s a IFDNE 0000000000000000', SYNTAX, 'OK'],
    ],
  ],
  [
    '8.6',
    '8.8',
    [
      ['ZUNION 2 z z AGGREGATE COUNT WITHSCORES', SYNTAX, ['m', '2']],
      ['ZINTERSTORE d 1 z AGGREGATE COUNT', SYNTAX, 1],
    ],
  ],
])('between %s and %s', (older, newer, changes) => {
  it('each pin answers as its own release', async () => {
    const [old, recent] = [await answeringAs(older), await answeringAs(newer)];
    for (const [line, before, after] of changes) {
      expect([await old.outcome(line), await recent.outcome(line)], line).toEqual([before, after]);
    }
  });
});

it('refuses an option that broke the old arity when it is queued', async () => {
  const { redis } = await answeringAs('6.2');
  await expect(redis.multi().call('EXPIRE', 's', 100, 'NX').exec()).rejects.toThrow(/^EXECABORT/);
});

it('replays later options from a log, whatever the pin', async () => {
  const dir = scratchFolder();
  const lines = ['SET s a', 'PEXPIREAT s 7258118400000 NX', 'BITOP ONE d s'];
  writeFileSync(join(dir, 'appendonly.aof'), lines.map((line) => encodeCommand(line.split(' '))).join(''));
  const { redis } = await setUp({ 'redis-version': '6.2', dir, appendonly: 'yes' });
  expect(await redis.ttl('s')).toBeGreaterThan(0);
  expect(await redis.get('d')).toBe('a');
});

it.each([
  ['INCREX n BYINT 5', ['SET n 5 KEEPTTL']],
  ['INCREX n BYFLOAT 9 UBOUND 0.5 SATURATE EXAT 7258118400', ['SET n 0.5 PXAT 7258118400000']],
  ['INCREX timed EX 100 ENX', ['SET timed 2 KEEPTTL']],
  ['INCREX timed PERSIST', ['SET timed 2']],
  ['INCREX timed UBOUND 1 PERSIST', []],
  ['INCREX timed EXAT 1', ['DEL timed']],
  ['SET timed 2 EXAT 1', ['DEL timed']],
  ['ZUNIONSTORE z 2 z z WEIGHTS 1 0.5 AGGREGATE COUNT', ['DEL z', 'ZADD z 1.5 m']],
  ['ZINTERSTORE z 2 z missing AGGREGATE COUNT', ['DEL z']],
  ['ZINTERSTORE missing 1 missing AGGREGATE COUNT', []],
])('passes on %s in words that Redis 7.0 knows', async (line, expected) => {
  const { server, call } = await answeringAs('newest');
  await call('SET timed 1 EX 1000');
  const commits = watchEffects(server);
  await call(line);
  const effects = commits.flat().map((words) => words.join(' '));
  expect(effects.filter((effect) => !/^(SELECT|MULTI|EXEC)/.test(effect))).toEqual(expected);
});

it.each([
  ['8.6', 1, '0'],
  ['8.8', 0, '1'],
])('as %s, a SET whose deadline has passed leaves %i keys to expire later', async (release, size, expired) => {
  const { redis } = await setUp({ 'redis-version': release, 'enable-debug-command': 'yes' });
  await redis.call('DEBUG', 'SET-ACTIVE-EXPIRE', 0);
  await redis.set('k', 'v', 'EXAT', 1);
  expect([await redis.dbsize(), (await infoOf(redis)).expired_keys]).toEqual([size, expired]);
});

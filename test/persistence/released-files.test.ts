/**
 * The files in test/fixtures must open for ever: never regenerate them. The first release (fdbcb58) wrote all but
 * `compressed` and `command-log`, which hold the same data in forms that came later.
 */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { command, scratchFolder, setUp } from '../support/server';

const FIXTURES = join(__dirname, '../fixtures');

async function open(fixture: string) {
  const dir = scratchFolder();
  cpSync(join(FIXTURES, fixture), dir, { recursive: true });
  const { redis } = await setUp({ dir, appendonly: fixture.includes('log') ? 'yes' : 'no' });
  return { redis, call: command(redis) };
}

const series = (length: number, item: (index: number) => unknown) => Array.from({ length }, (_, index) => item(index));

const REPLIES = {
  DBSIZE: 21,
  'GET integer': '-12345',
  'GET string:large': 'ab'.repeat(500),
  'PEXPIRETIME integer': -1,
  'PEXPIRETIME expiring': 7258118400123,
  'BITPOS bitmap 1': 100,
  'PFCOUNT sketch': 3,
  'PFCOUNT sketch:large': 4003,
  'GEOHASH places Palermo': ['sqc8b49rny0'],
  'LRANGE list 0 -1': ['a', '1', 'b'],
  'LRANGE list:large 0 -1': series(100, (index) => String(index).padEnd(100, '.')),
  'SORT set ALPHA': ['a', 'b'],
  'SMEMBERS integers': ['-70000', '3', '5'],
  'SORT set:large ALPHA': series(150, (index) => `m${index}`).sort(),
  'HGETALL hash': ['f', 'v', 'n', '1'],
  'ZRANGE zset 0 -1 WITHSCORES': ['low', '-inf', 'mid', '1.5', 'high', 'inf'],
  'ZRANGE zset:large 0 -1 WITHSCORES': series(150, (index) => [`m${index}`, String(index / 4)]).flat(),
  'XRANGE stream - +': [
    ['1-1', ['f', 'a']],
    ['3-1', ['g', 'c', 'h', 'd']],
  ],
  'XRANGE stream:large - +': series(120, (index) => [`${index + 1}-0`, ['n', String(index + 1)]]),
  'XINFO GROUPS stream': [
    ['name', 'workers', 'consumers', 3, 'pending', 2, 'last-delivered-id', '3-1', 'entries-read', 3, 'lag', 0],
  ],
  'XPENDING stream workers - + 10': [
    ['1-1', 'ann', expect.any(Number), 1],
    ['3-1', 'bob', expect.any(Number), 7],
  ],
  'FCALL greet 0 ann': 'hello ann',
};

const ENCODINGS = {
  listpack: ['list', 'set', 'zset'],
  intset: ['integers'],
  quicklist: ['list:large'],
  hashtable: ['set:large', 'hash:large'],
  skiplist: ['zset:large'],
};

describe.each(['rdb-10', 'rdb-12', 'log', 'rewritten-log', 'compressed', 'command-log'])(
  'the released %s',
  (fixture) => {
    it('holds every type, small and large, and its functions', async () => {
      const { redis, call } = await open(fixture);
      for (const [line, reply] of Object.entries(REPLIES)) expect(await call(line), line).toEqual(reply);
      expect(await redis.getBuffer('string')).toEqual(Buffer.from([0, 255, 13, 10]));
      expect(Object.entries(await redis.hgetall('hash:large')).sort()).toEqual(
        series(600, (index) => [`f${index}`, String(index)]).sort(),
      );
      for (const [encoding, keys] of Object.entries(ENCODINGS)) {
        for (const key of keys) expect(await redis.object('ENCODING', key), key).toBe(encoding);
      }
      await redis.select(3);
      expect(await redis.get('elsewhere')).toBe('3');
    });

    it('holds its lifetimes and field deadlines', async () => {
      const { call } = await open(fixture);
      const lifetimes = async (key: string) => ((await call(`CACHE.INFO ${key}`)) as unknown[]).slice(8).join(' ');
      expect(await lifetimes('aged')).toBe(
        'deadline 6797867851911 created 1797867791911 fresh-until 6797867791911 idle  stale 60000',
      );
      expect(await lifetimes('sliding')).toBe(
        'deadline 5797867791912 created 1797867791912 fresh-until  idle 4000000000000 stale ',
      );
      const [small, large] = fixture === 'rdb-10' ? [-1, -1] : [7258118400456, 7258118400789];
      expect(await call('HPEXPIRETIME hash FIELDS 2 f n')).toEqual([small, -1]);
      expect(await call('HPEXPIRETIME hash:large FIELDS 2 f7 f8')).toEqual([large, -1]);
    });
  },
);

it.each([10, 12])('has a dump of version %i among them', (version) => {
  expect(readFileSync(join(FIXTURES, `rdb-${version}/dump.rdb`), 'latin1').slice(0, 9)).toBe(`REDIS00${version}`);
});

it('opens a released log that holds commands which fail, and runs those around them', async () => {
  const log = readFileSync(join(FIXTURES, 'log-with-failures/appendonlydir/appendonly.aof.1.incr.aof'), 'latin1');
  expect(log.match(/RENAME|HGETDEL|MSET/g)).toEqual(['RENAME', 'HGETDEL', 'RENAME', 'MSET']);
  const { redis } = await open('log-with-failures');
  expect(await redis.mget('before', 'scripted', 'after')).toEqual(['1', '1', '1']);
  expect(await redis.exists('h2', 'unlogged', 'renamed')).toBe(0);
});

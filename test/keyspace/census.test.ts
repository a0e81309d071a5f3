import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dumpValue } from '../../src/persistence/rdb/payload';
import { versionFor } from '../../src/rdb/format';
import { sendAll } from '../support/data';
import { command, scratchFolder, setUp } from '../support/server';
import { drawTroubledBatches } from '../support/troubled-writes';

const HISTOGRAMS = {
  string: 'strings_sizes',
  list: 'lists_items',
  set: 'sets_items',
  zset: 'zsets_items',
  hash: 'hashes_items',
};
const UNITS = { '': 1, K: 2 ** 10, M: 2 ** 20 };

const versionOf = (payload: Buffer) => payload.readUInt16LE(payload.length - 10);

function recount({ databases }) {
  const bins = {};
  let version = 10;
  for (const db of databases) {
    for (const { type, value } of db.walk.all()) {
      version = Math.max(version, versionOf(dumpValue(value).view()));
      if (!(type.name in HISTOGRAMS)) continue;
      const size = type.name === 'string' ? value.length : value.size;
      const bin = `db${db.number}_distrib_${HISTOGRAMS[type.name]} ${2 ** Math.floor(Math.log2(size))}`;
      bins[bin] = (bins[bin] ?? 0) + 1;
    }
  }
  return { bins, version };
}

function parseBins(info: string) {
  const bins = {};
  for (const [, name, line] of info.matchAll(/^(db\w+):(.*)/gm)) {
    for (const [, least, unit, count] of line.matchAll(/(\d+)([KM]?)=(-?\d+)/g)) {
      bins[`${name} ${Number(least) * UNITS[unit]}`] = Number(count);
    }
  }
  return bins;
}

it.each([1, 2])(
  'agrees with a recount through random writes, expiry, eviction, loads, flushes and swaps (seed %i)',
  async (seed) => {
    const { server, redis, clock } = await setUp({ 'enable-debug-command': 'yes' });
    const { keyspace } = server.engine;
    const check = async (after: string) => {
      const bins = parseBins(await redis.info('keysizes'));
      expect({ bins, version: keyspace.store.census.rdbVersion }, after).toEqual(recount(keyspace));
    };
    const upheavals = ['SWAPDB 0 1', 'DEBUG RELOAD', 'FLUSHDB', 'DEBUG RELOAD NOFLUSH MERGE', 'SWAPDB 1 0', 'FLUSHALL'];
    for (const [round, batch] of (await drawTroubledBatches(seed, 30)).entries()) {
      await sendAll(server, batch);
      clock.advance(3);
      await check(batch.map(([name]) => name).join(' '));
      for (const key of (await redis.keysBuffer('*')).slice(0, 3)) await redis.move(key, 2);
      const upheaval = upheavals[round % upheavals.length];
      await command(redis)(upheaval);
      await check(upheaval);
    }
  },
  60_000,
);

it('names bins as Redis does, from release 8.0 on', async () => {
  const { redis } = await setUp();
  await redis.mset('empty', '', 'one', 'x', 'seven', '1234567', 'four', '1234', 'long', 'x'.repeat(2047));
  await redis.setrange('longer', 2 ** 20, 'x');
  await redis.rpush('list', 1, 2, 3);
  await redis.xadd('stream', '*', 'f', 'v');
  expect(await redis.info('keysizes')).toBe(
    '# Keysizes\r\ndb0_distrib_strings_sizes:0=1,1=1,4=2,1K=1,1M=1\r\ndb0_distrib_lists_items:2=1\r\n',
  );
  expect(await (await setUp({ 'redis-version': '7.4' })).redis.info('keysizes')).toBe('');
});

it('gives each type byte the version that introduced it', () => {
  expect([0, 7, 19, 21, 24, 25, 26, 27, 28].map(versionFor)).toEqual([10, 10, 10, 11, 12, 12, 13, 14, 14]);
});

it('writes a later version only while a value needs it', async () => {
  const dir = scratchFolder();
  const { redis } = await setUp({ dir });
  const versionsAfter = async (line: string) => {
    await command(redis)(line);
    await redis.save();
    return [readFileSync(join(dir, 'dump.rdb'), 'latin1').slice(0, 9), versionOf(await redis.dumpBuffer('h'))];
  };
  expect(await versionsAfter('HSET h f v')).toEqual(['REDIS0010', 10]);
  expect(await versionsAfter('HEXPIRE h 100 FIELDS 1 f')).toEqual(['REDIS0012', 12]);
  expect(await versionsAfter('HPERSIST h FIELDS 1 f')).toEqual(['REDIS0010', 10]);
});

it('refuses a payload that is later than the pin, unless it is in the log', async () => {
  const settings = { dir: scratchFolder(), appendonly: 'yes' };
  const { server, redis } = await setUp(settings);
  await command(redis)('HSETEX h EX 1000 FIELDS 1 f v');
  const payload = await redis.dumpBuffer('h');
  await redis.restore('logged', 0, payload);
  await server.close();

  const { redis: pinned } = await setUp({ ...settings, 'redis-version': '7.2' });
  expect(await pinned.hgetall('logged')).toEqual({ f: 'v' });
  await expect(pinned.restore('new', 0, payload)).rejects.toThrow('DUMP payload version or checksum are wrong');
  expect(await (await setUp({ 'redis-version': '7.4' })).redis.restore('new', 0, payload)).toBe('OK');
});

it.each([
  ['ARSET k 0 v', 14],
  ['XADD k IDMP producer 1 * f v', 13],
  ['XNACK k g FAIL IDS 1 1-1', 14],
])('heads a dump with the version that %s needs, until the key goes', async (line, version) => {
  const dir = scratchFolder();
  const { redis } = await setUp({ dir });
  const headerAfter = async (...lines: string[]) => {
    for (const each of [...lines, 'SAVE']) await command(redis)(each);
    return readFileSync(join(dir, 'dump.rdb'), 'latin1').slice(0, 9);
  };
  const stream = ['XADD k 1-1 f v', 'XGROUP CREATE k g 0', 'XREADGROUP GROUP g c STREAMS k >'];
  expect(await headerAfter(...(line.startsWith('X') ? stream : []))).toBe('REDIS0010');
  expect(await headerAfter(line)).toBe(`REDIS00${version}`);
  expect(versionOf(await redis.dumpBuffer('k'))).toBe(version);
  expect(await headerAfter('DEL k')).toBe('REDIS0010');
});

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { contentsOf, everyType, randomCommands, sendAll, untilInfo } from '../support/data';
import { request } from '../support/raw-client';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, scratchFolder, setUp } from '../support/server';

const DEBUG = { 'enable-debug-command': 'yes' };
const AS_COMMANDS = { ...DEBUG, 'aof-use-rdb-preamble': 'no' };
const LIBRARY = "#!lua name=lib\nredis.register_function('one', function() return 1 end)";
const STREAMS = [
  'XGROUP CREATE empty group $ MKSTREAM',
  'XGROUP CREATECONSUMER empty group idle',
  'XADD whole 1-1 f v',
  'XADD whole 2-1 f v',
  'XGROUP CREATE whole group 0',
  'XREADGROUP GROUP group ann STREAMS whole >',
  'XCLAIM whole group bob 0 2-1 RETRYCOUNT 7',
  'COPY whole trimmed',
  'XTRIM trimmed MAXLEN 1',
  'COPY whole elsewhere DB 3',
].map((line) => line.split(' '));

const read = (dir: string, name: string) =>
  readFileSync(join(dir, 'appendonlydir', `appendonly.aof.${name}`), 'latin1');

/** The writes of `meanwhile` follow the start of the rewrite at once, and aren't logged. */
async function rewrite(commands: string[][], meanwhile: string[][] = []) {
  const dir = scratchFolder();
  const { server, redis } = await setUp({ ...AS_COMMANDS, dir });
  await sendAll(server, commands);
  const contents = await contentsOf(redis);
  await sendAll(server, [['BGREWRITEAOF'], ...meanwhile]);
  await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
  return { dir, contents };
}

describe('a base file of commands', () => {
  it.each([1, 2])('holds the data as it was when the rewrite began (seed %i)', async (seed) => {
    const commands = [...(await randomCommands(seed, 3000)), ['SELECT', '0'], ...everyType(), ...STREAMS];
    const { dir, contents } = await rewrite(commands, [...everyType(), ['SWAPDB', '0', '3'], ['FLUSHALL']]);
    const { redis } = await setUp({ ...DEBUG, dir, appendonly: 'yes' });
    expect(await contentsOf(redis)).toEqual(contents);
  });

  it('uses RESTORE only for a stream that awaits an entry which it has lost', async () => {
    const { dir } = await rewrite(STREAMS);
    expect(read(dir, '1.base.aof').match(/(?<=RESTORE\r\n\$\d+\r\n)\w+/g)).toEqual(['trimmed']);
  });

  it.skipIf(!hasRedis)('is loaded by Redis', async () => {
    const { dir, contents } = await rewrite([...everyType(), ...STREAMS, ['FUNCTION', 'LOAD', LIBRARY]]);
    const { redis } = await setUpRedis({ ...DEBUG, dir, appendonly: 'yes' });
    const withoutDetails = (lines: string[]) => lines.map((line) => line.split(' ').slice(0, 4));
    expect(withoutDetails(await contentsOf(redis))).toEqual(withoutDetails(contents));
    expect(await redis.fcall('one', 0)).toBe(1);
    for (const key of ['whole', 'trimmed']) {
      expect(await redis.xpending(key, 'group', '-', '+', 9)).toEqual([
        ['1-1', 'ann', expect.any(Number), 1],
        ['2-1', 'bob', expect.any(Number), 7],
      ]);
    }
  });

  it('holds lifetimes, field deadlines and the exemption from default-ttl', async () => {
    const dir = scratchFolder();
    const settings = { ...AS_COMMANDS, dir, appendonly: 'yes', 'default-ttl': 1000 };
    const first = await setUp(settings);
    cpSync(join(__dirname, '../fixtures/rdb-12'), dir, { recursive: true });
    await first.redis.debug('RELOAD', 'NOSAVE');
    await untilInfo(first.redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
    await first.redis.set('exempt', 1);
    await first.redis.persist('exempt');
    await first.redis.bgrewriteaof();
    await untilInfo(first.redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:2');
    const timesOf = async (redis) => [
      ((await command(redis)('CACHE.INFO aged')) as unknown[]).slice(8),
      await command(redis)('HPEXPIRETIME hash:large FIELDS 2 f7 f8'),
    ];
    const before = await timesOf(first.redis);
    await first.server.close();
    const { redis } = await setUp(settings);
    expect(await timesOf(redis)).toEqual(before);
    await redis.append('exempt', 'more');
    expect(await redis.ttl('exempt')).toBe(-1);
  });
});

it('notes the time before the first write of each second, with aof-timestamp-enabled', async () => {
  const dir = scratchFolder();
  const { redis, clock } = await setUp({ ...AS_COMMANDS, dir, appendonly: 'yes', 'aof-timestamp-enabled': 'yes' });
  for (const time of [4_000_000_000_000, 4_000_000_000_999, 4_000_000_001_000]) {
    clock.set(time);
    await redis.set('a', 1);
  }
  const set = request('set', 'a', '1');
  expect(read(dir, '1.incr.aof')).toBe(
    `#TS:4000000000\r\n${request('SELECT', '0')}${set}${set}#TS:4000000001\r\n${set}`,
  );
  expect(read(dir, '1.base.aof')).toMatch(/^#TS:\d+\r\n$/);
});

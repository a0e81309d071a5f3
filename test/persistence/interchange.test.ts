import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { contentsOf, everyType, sendAll, untilInfo } from '../support/data';
import { CLI } from '../support/process';
import { hasRedis, setUpRedis } from '../support/redis';
import { connect, scratchFolder, setUp } from '../support/server';

const LIBRARY = "#!lua name=lib\nredis.register_function('one', function() return 1 end)";
const DEBUG = { 'enable-debug-command': 'yes' };

const openRedis = (settings = {}) => setUpRedis({ ...DEBUG, ...settings });

async function filledRedis(settings = {}) {
  const first = await openRedis(settings);
  await sendAll(first.server, [...everyType(), ['FUNCTION', 'LOAD', LIBRARY]]);
  return { ...first, contents: await contentsOf(first.redis) };
}

describe.skipIf(!hasRedis)('every type goes from Redis to us and back', () => {
  it('by RDB', async () => {
    const dir = scratchFolder();
    const { redis: first, contents } = await filledRedis({ dir });
    await first.save();
    const { redis } = await setUp({ ...DEBUG, dir });
    expect(await contentsOf(redis)).toEqual(contents);
    expect(await redis.call('DEBUG', 'DIGEST')).toBe(await first.call('DEBUG', 'DIGEST'));
    await redis.save();
    const last = (await openRedis({ dir })).redis;
    expect(await contentsOf(last)).toEqual(contents);
    expect(await last.fcall('one', 0)).toBe(1);
  });

  it.each(['as commands', 'with a snapshot', 'rewritten as commands'])('by AOF, %s', async (form) => {
    const settings = { ...DEBUG, dir: scratchFolder(), appendonly: 'yes', appendfsync: 'always' };
    const first = await filledRedis({ ...settings, 'aof-use-rdb-preamble': form === 'with a snapshot' ? 'yes' : 'no' });
    if (form !== 'as commands') await first.redis.bgrewriteaof();
    await untilInfo(first.redis, 'aof_rewrite_in_progress:0');
    await first.server.close();
    const second = await openRedis(settings);
    const contents = await contentsOf(second.redis);
    await second.server.close();

    const { server, redis } = await setUp(settings);
    expect(await contentsOf(redis)).toEqual(contents);
    await redis.bgrewriteaof();
    await untilInfo(redis, 'aof_rewrite_in_progress:0');
    await sendAll(server, [['SELECT', '1'], ...everyType()]);
    const doubled = await contentsOf(redis);
    await server.close();
    expect(await contentsOf((await openRedis(settings)).redis)).toEqual(doubled);
  });

  it('by DUMP and by MIGRATE', async () => {
    const first = await filledRedis();
    const { server, redis } = await setUp(DEBUG);
    const keys = await first.redis.keys('*');
    const withoutDeadlines = (lines: string[]) => lines.map((line) => line.replace(/ 4102\d{9} /, ' '));
    await first.redis.call('MIGRATE', '127.0.0.1', server.port, '', 0, 5000, 'KEYS', ...keys);
    expect(withoutDeadlines(await contentsOf(redis))).toEqual(withoutDeadlines(first.contents));
    await first.redis.restore('list3', 0, await redis.dumpBuffer('list3'));
    await expect(redis.call('MIGRATE', '127.0.0.1', first.server.port, '', 0, 5000, 'KEYS', ...keys)).rejects.toThrow(
      'ERR Target instance replied with error: BUSYKEY',
    );
    expect(await redis.keys('*')).toEqual(['list3']);
    expect(withoutDeadlines(await contentsOf(first.redis))).toEqual(withoutDeadlines(first.contents));
    await redis.call('FUNCTION', 'RESTORE', await first.redis.callBuffer('FUNCTION', 'DUMP'));
    expect(await first.redis.call('FUNCTION', 'RESTORE', await redis.callBuffer('FUNCTION', 'DUMP'), 'REPLACE')).toBe(
      'OK',
    );
  });
});

describe('MIGRATE', () => {
  it('holds back a write to the key, which would otherwise be lost', async () => {
    const [source, target] = [await setUp(), await setUp({ requirepass: 'secret' })];
    const other = connect(source.server);
    await other.set('k', 1, 'PX', 5000);
    const moving = source.redis.call('MIGRATE', '127.0.0.1', target.server.port, 'k', 2, 5000, 'AUTH', 'secret');
    const [, count] = await Promise.all([moving, other.incr('k')]);
    const moved = connect(target.server, { password: 'secret', db: 2 });
    expect(Number(await moved.get('k')) + Number(await other.get('k'))).toBe(2);
    expect(count).toBeOneOf([1, 2]);
    expect(await moved.pttl('k')).toBe(5000);
  });

  it('keeps the key if the target is gone', async () => {
    const [{ redis }, { server }] = [await setUp(), await setUp()];
    await server.close();
    expect(await redis.call('MIGRATE', '127.0.0.1', server.port, 'k', 0, 1000)).toBe('NOKEY');
    await redis.set('k', 'v');
    await expect(redis.call('MIGRATE', '127.0.0.1', server.port, 'k', 0, 1000)).rejects.toThrow(/^IOERR/);
    expect(await redis.append('k', 'w')).toBe(2);
  });
});

describe('old and new formats', () => {
  const string = (text: string) => String.fromCharCode(text.length) + text;
  // "a", 7, "b", -300
  const ziplist = string('\x17\0\0\0\x12\0\0\0\x04\0\0\x01a\x03\xf8\x02\x01b\x03\xc0\xd4\xfe\xff');
  const load = (header: string, record: string) => {
    const dir = scratchFolder();
    writeFileSync(join(dir, 'dump.rdb'), `${header}${record}\xff${'\0'.repeat(8)}`, 'latin1');
    return setUp({ dir });
  };

  it.each([
    ['a zipmap', `\x09\x01k${string('\x01\x01a\x02\x01xy-\xff')}`, 'HVALS k', ['xy']],
    ['a ziplist', `\x0a\x01k${ziplist}`, 'LRANGE k 0 -1', ['a', '7', 'b', '-300']],
    ['a sorted set in a ziplist', `\x0c\x01k${ziplist}`, 'ZRANGE k 0 -1', ['b', 'a']],
    ['a hash in a ziplist', `\x0d\x01k${ziplist}`, 'HVALS k', ['7', '-300']],
    ['a quicklist', `\x0e\x01k\x02${ziplist}${ziplist}`, 'LLEN k', 8],
  ])('reads %s', async (_, record, command, reply) => {
    const [name, ...args] = command.split(' ');
    expect(await (await load('REDIS0007', record)).redis.call(name, args)).toEqual(reply);
  });

  it.each(['REDIS0015', 'VALKEY080'])('opens %s if it holds only types we know', async (header) => {
    expect(await (await load(header, '\0\x01k\x01v')).redis.get('k')).toBe('v');
  });

  it("doesn't take Valkey's type 22 for Redis's", async () => {
    await expect(load('VALKEY080', '\x16\x01k\x01\0\x01f\x01v')).rejects.toThrow(`key "k": Valkey's type 22`);
  });
});

it('summarises a dump, or says what is wrong with it', async () => {
  const dir = scratchFolder();
  const path = join(dir, 'dump.rdb');
  const { server, redis } = await setUp({ dir });
  await sendAll(server, everyType());
  await redis.save();
  const check = () => spawnSync(process.execPath, [CLI, 'check', path], { encoding: 'utf8' });
  expect(check().stdout).toMatch(/RDB version 10\nKeys: 16, .*\n +4 {2}s.*Largest keys.*\d+ {2}"\w+700"/s);
  writeFileSync(path, 'REDIS0010\0\x01k\x09v', 'latin1');
  expect(check()).toMatchObject({ status: 1, stderr: expect.stringContaining('key "k": the data ends too soon') });
});

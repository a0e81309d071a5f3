import { describe, expect, it } from 'vitest';
import { embed } from '../support/embedded';
import { follow, infoOf, untilLinked } from '../support/links';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, scratchFolder, setUp } from '../support/server';

async function pinnedTo(release: string, settings = {}) {
  const { server, redis } = await setUp({ 'redis-version': release, ...settings });
  const call = command(redis);
  return { server, redis, call, outcome: (line: string) => call(line).catch((error) => error.message) };
}

it.each([
  ['newest', '8.8.0'],
  ['8.0', '8.0.0'],
  ['7.4', '7.4.1'],
  ['7.0', '7.0.15'],
])('as %s, reports %s in INFO, HELLO and scripts', async (release, version) => {
  const { redis, call } = await pinnedTo(release);
  expect((await infoOf(redis)).redis_version).toBe(version);
  expect(await call('HELLO 2')).toContain(version);
  expect(await redis.eval('return redis.REDIS_VERSION', 0)).toBe(version);
});

it.each([
  ['LMPOP 1 l LEFT', '6.2', '7.0'],
  ['WAITAOF 0 0 1', '7.0', '7.2'],
  ['HTTL h FIELDS 1 f', '7.2', '7.4'],
  ['HGETDEL h FIELDS 1 f', '7.4', '8.0'],
  ['DIGEST k', '8.2', '8.4'],
  ['CACHE.STATS', '8.8', 'newest'],
  ['DELIFEQ k v', '8.8', 'newest'],
])('does not know %s as %s, and does as %s', async (line, before, since) => {
  await expect((await pinnedTo(before)).call(line)).rejects.toThrow(/^ERR unknown command/);
  await expect((await pinnedTo(since)).call(line)).resolves.not.toBeUndefined();
});

it('hides later commands from scripts, transactions, ACL, COMMAND and HELP', async () => {
  const { redis, call, outcome } = await pinnedTo('7.0');
  await expect(redis.eval("return redis.call('HTTL', 'h', 'FIELDS', 1, 'f')", 0)).rejects.toThrow(/Unknown Redis/);
  await expect(redis.multi().call('HTTL', 'h', 'FIELDS', 1, 'f').exec()).rejects.toThrow(/^EXECABORT/);
  expect(await outcome('CLIENT NO-TOUCH on')).toBe("ERR unknown subcommand 'NO-TOUCH'. Try CLIENT HELP.");
  for (const rule of ['+httl', '+@json']) expect(await outcome(`ACL SETUSER u ${rule}`)).toMatch(/Unknown command or/);
  expect(await call('COMMAND INFO httl client|no-touch')).toEqual([null, null]);
  expect(await call('ACL CAT hash')).not.toContain('httl');
  expect(await call('ACL CAT')).not.toContain('array');
  expect(String(await call('CLIENT HELP'))).not.toContain('NO-TOUCH');
});

it('refuses what came with Redis 7 in the words of 6.2', async () => {
  const { redis, outcome } = await pinnedTo('6.2');
  expect(await outcome('FCALL f 0')).toBe('ERR unknown command `FCALL`, with args beginning with: `f`, `0`, ');
  expect(await outcome('CLIENT NO-EVICT on')).toMatch(/^ERR Unknown subcommand or wrong number of arguments for/);
  expect(await outcome('SHUTDOWN ABORT')).toBe('ERR syntax error');
  for (const rule of ['%R~a', '(+get)']) expect(await outcome(`ACL SETUSER u ${rule}`)).toMatch(/Syntax error$/);
  await expect(redis.eval('#!lua\nreturn 1', 0)).rejects.toThrow(/unexpected symbol near '#'/);
});

it('refuses, when memory is full, what that release would', async () => {
  const [old, newest] = [await pinnedTo('7.4', { maxmemory: 1 }), await pinnedTo('newest', { maxmemory: 1 })];
  expect(await old.outcome('HEXPIRE h 1 FIELDS 1 f')).toMatch(/^OOM/);
  expect(await newest.outcome('HEXPIRE h 1 FIELDS 1 f')).toEqual([-2]);
  expect(await old.redis.subscribe('news')).toBe(1);
  await expect(newest.redis.subscribe('news')).rejects.toThrow(/^OOM/);
});

it('still takes later commands from its log and from a primary', async () => {
  const settings = { dir: scratchFolder(), appendonly: 'yes' };
  const primary = await pinnedTo('newest', settings);
  const replica = await follow(primary.server, { 'redis-version': '7.0' });
  await untilLinked(replica.redis);
  for (const line of ['HSET h a 1 b 2', 'HPEXPIRE h 100000 FIELDS 1 a', 'WAIT 1 0']) await primary.call(line);
  const payload = await replica.redis.dumpBuffer('h');
  expect(payload).toEqual(await primary.redis.dumpBuffer('h'));
  await primary.server.close();
  expect(await (await pinnedTo('7.0', settings)).redis.dumpBuffer('h')).toEqual(payload);
});

it('is kept by a fork and a reset, and cannot change', async () => {
  const server = await embed({ settings: { 'redis-version': '6.2' } });
  await server.reset();
  await using copy = await server.fork();
  await expect(copy.call('LMPOP', 1, 'l', 'LEFT')).rejects.toThrow(/unknown command/);
  await expect(server.call('CONFIG', 'SET', 'redis-version', '7.0')).rejects.toThrow(/immutable/);
});

it('names the releases when given another', async () => {
  await expect(pinnedTo('5.0')).rejects.toThrow(/must be one of the following: newest, 6\.2, 7\.0/);
});

describe.skipIf(!hasRedis)('pinned to the release of a real Redis', () => {
  it('has the same commands and categories', async () => {
    const real = await setUpRedis();
    const { call } = await pinnedTo((await infoOf(real.redis)).redis_version.replace(/\.\d+$/, ''));
    const known = new Set((await real.redis.call('COMMAND', 'LIST')) as string[]);
    expect((await call('COMMAND LIST')).filter((name) => !known.has(name))).toEqual([]);
    expect(await call('ACL CAT')).toEqual(await real.redis.call('ACL', 'CAT'));
  });
});

it('is given by CONFIG GET only by name, so that what a pattern lists can be set back', async () => {
  const { call } = await pinnedTo('7.4');
  expect(await call('CONFIG GET redis-version')).toEqual(['redis-version', '7.4']);
  expect(await call('CONFIG GET *')).not.toContain('redis-version');
});

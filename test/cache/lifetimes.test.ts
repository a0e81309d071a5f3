import { describe, expect, it } from 'vitest';
import { untilInfo } from '../support/data';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, scratchFolder, setUp } from '../support/server';

async function setUpCache(settings = {}) {
  const context = await setUp(settings);
  return { ...context, call: command(context.redis) };
}

describe('lifetimes', () => {
  it('slide with each read and write, up to MAXAGE', async () => {
    const { call, clock } = await setUpCache();
    await call('CACHE.SET k v IDLE 1000 MAXAGE 2500');
    const left = [];
    for (const use of ['GET k', 'APPEND k w', 'STRLEN k']) {
      clock.advance(800);
      await call(use);
      left.push(await call('PTTL k'));
    }
    expect(left).toEqual([1000, 900, 100]);
    clock.advance(101);
    expect(await call('DBSIZE')).toBe(0);
  });

  it.each(['PTTL k', 'EXISTS k', 'TYPE k', 'CACHE.PEEK k', 'CACHE.INFO k', 'SCAN 0'])(
    "don't slide with %s",
    async (look) => {
      const { call, clock } = await setUpCache();
      await call('CACHE.SET k v IDLE 1000');
      clock.advance(600);
      await call(look);
      expect(await call('PTTL k')).toBe(400);
    },
  );

  it.each([
    ['SET k w', 'k', -1],
    ['PERSIST k', 'k', -1],
    ['CACHE.EXPIRE k', 'k', -1],
    ['PEXPIRE k 700', 'k', 200],
    ['SET k w KEEPTTL', 'k', 1000],
    ['RENAME k other', 'other', 1000],
    ['COPY k other', 'other', 1000],
  ])('after %s and a read, leave %s with %i ms', async (change, key, left) => {
    const { call, clock } = await setUpCache();
    await call('CACHE.SET k v IDLE 1000');
    await call(change);
    clock.advance(500);
    await call(`GET ${key}`);
    expect(await call(`PTTL ${key}`)).toBe(left);
  });

  it('go on a key of any type, with MAXAGE counted from the first', async () => {
    const { call, clock } = await setUpCache();
    expect(await call('CACHE.EXPIRE h IDLE 5')).toBe(0);
    await call('HSET h f v');
    const created = clock.now;
    expect(await call('CACHE.EXPIRE h IDLE 1000')).toBe(1);
    clock.advance(900);
    await call('CACHE.EXPIRE h MAXAGE 1200 STALE 50');
    expect(await call('CACHE.INFO h')).toEqual(
      expect.arrayContaining(['hash', 'created', created, 'fresh-until', created + 1200, 'deadline', created + 1250]),
    );
    await call('CACHE.EXPIRE h MAXAGE 100');
    expect(await call('EXISTS h')).toBe(0);
  });

  it('obey NX and XX', async () => {
    const { call } = await setUpCache();
    const replies = [];
    for (const options of ['XX', 'NX IDLE 5', 'IDLE 9 NX', 'MAXAGE 7 XX'])
      replies.push(await call(`CACHE.SET k v ${options}`));
    expect([...replies, await call('PTTL k')]).toEqual([null, 'OK', null, 'OK', 7]);
  });

  it.each([
    ['IDLE 0', 'invalid expire time'],
    ['MAXAGE 99999999999999999', 'invalid expire time'],
    ['MAXAGE 1.5', 'not an integer'],
    ['STALE 5', 'STALE needs MAXAGE'],
    ['IDLE 1 IDLE 2', 'syntax error'],
    ['NX XX', 'syntax error'],
    ['IDLE', 'syntax error'],
  ])('refuse %s', async (options, error) => {
    const { call } = await setUpCache();
    await expect(call(`CACHE.SET k v ${options}`)).rejects.toThrow(error);
    expect(await call('DBSIZE')).toBe(0);
  });
});

describe('the default lifetimes', () => {
  it('go on keys of any type written without an expiry', async () => {
    const { call, clock, redis } = await setUpCache({ 'default-ttl': 5000, 'default-idle': 2000 });
    for (const write of ['SET a 1', 'RPUSH b 1', 'SET c 1 PX 9000']) await call(write);
    await redis.eval("redis.call('INCR', 'd')", 0);
    const left = () => Promise.all([...'abcd'].map((key) => redis.pttl(key)));
    expect(await left()).toEqual([2000, 2000, 9000, 2000]);
    for (const _ of [1, 2]) {
      clock.advance(1900);
      await call('RPUSH b 2');
    }
    expect(await left()).toEqual([-2, 1200, 5200, -2]);
  });

  it('stay off a key after PERSIST, until it is replaced', async () => {
    const { call } = await setUpCache({ 'default-ttl': 5000 });
    for (const write of ['SET k 1', 'PERSIST k', 'INCR k']) await call(write);
    expect(await call('PTTL k')).toBe(-1);
    await call('SET k 1');
    expect(await call('PTTL k')).toBe(5000);
  });
});

it('shifts the deadlines that match', async () => {
  const { call, clock } = await setUpCache();
  for (const write of ['SET a:1 v PX 1000', 'CACHE.SET a:2 v MAXAGE 3000 IDLE 2000', 'SET a:3 v', 'SET b v PX 1000'])
    await call(write);
  expect(await call('CACHE.SHIFT 500 MATCH a:*')).toBe(2);
  expect([await call('PTTL a:1'), await call('PTTL a:2'), await call('PTTL b')]).toEqual([1500, 2500, 1000]);
  expect(await call('CACHE.SHIFT -1200')).toBe(3);
  expect(await call('DBSIZE')).toBe(3);
  clock.advance(1000);
  await call('GET a:2');
  expect(await call('PTTL a:2')).toBe(1300);
});

it('keeps overdue keys while frozen', async () => {
  const { call, clock } = await setUpCache();
  for (const write of ['SET k v PX 10', 'CACHE.FREEZE']) await call(write);
  clock.advance(1000);
  expect([await call('GET k'), await call('PTTL k'), await call('KEYS *')]).toEqual(['v', 0, ['k']]);
  await call('CACHE.THAW');
  expect(await call('GET k')).toBeNull();
});

describe.each(['SAVE', 'the log', 'a rewritten log'])('through %s', (route) => {
  async function leaveFiles() {
    const settings = { dir: scratchFolder(), appendonly: route === 'SAVE' ? 'no' : 'yes', 'default-ttl': 90_000 };
    const { server, call, clock, redis } = await setUpCache(settings);
    for (const write of ['CACHE.SET k v IDLE 60000 MAXAGE 200000', 'SET kept 1', 'PERSIST kept', 'SET usual 1'])
      await call(write);
    clock.advance(50_000);
    await call('GET k');
    if (route !== 'the log') await call(route === 'SAVE' ? route : 'BGREWRITEAOF');
    await untilInfo(redis, 'aof_rewrite_in_progress:0');
    await server.close();
    return { settings, now: clock.now };
  }

  it('lifetimes survive a restart', async () => {
    const { settings, now } = await leaveFiles();
    const { call, clock } = await setUpCache(settings);
    clock.set(now + 10_000);
    expect([await call('PTTL k'), await call('PTTL usual')]).toEqual([50_000, 30_000]);
    for (const use of ['GET k', 'INCR kept']) await call(use);
    expect([await call('PTTL k'), await call('PTTL kept')]).toEqual([60_000, -1]);
  });

  it.skipIf(!hasRedis)('Redis gets plain deadlines', async () => {
    const { settings, now } = await leaveFiles();
    const { redis } = await setUpRedis({ dir: settings.dir, appendonly: settings.appendonly });
    expect([await redis.pexpiretime('k'), await redis.pexpiretime('kept')]).toEqual([now + 60_000, -1]);
  });
});

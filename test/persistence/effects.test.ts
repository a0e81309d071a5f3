import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { untilInfo } from '../support/data';
import { startProcess } from '../support/process';
import { request } from '../support/raw-client';
import { command, connect, scratchFolder, setUp } from '../support/server';

const LOGGED = { appendonly: 'yes', 'enable-debug-command': 'yes' };

async function setUpLogged(settings = {}) {
  const dir = scratchFolder();
  const { server, clock, redis } = await setUp({ ...LOGGED, dir, ...settings });
  const file = join(dir, 'appendonlydir', 'appendonly.aof.1.incr.aof');
  let seen = 0;
  /** The commands logged since the last call, without those that only frame them. */
  const logged = () => {
    const text = readFileSync(file, 'latin1').slice(seen);
    seen += text.length;
    return text
      .split(/^\*\d+\r\n/m)
      .map((words) =>
        words
          .replace(/^[$#].*\r\n/gm, '')
          .trim()
          .replaceAll('\r\n', ' '),
      )
      .filter((line) => !/^(SELECT \d+|MULTI|EXEC|)$/.test(line));
  };
  // Only a lookup may expire anything here.
  await redis.call('DEBUG', 'SET-ACTIVE-EXPIRE', 0);
  return { dir, file, server, clock, redis, call: command(redis), logged };
}

describe('expiry that a command sets off is not its effect', () => {
  describe.each([
    ['a hash whose last field has lapsed', 'HPEXPIRE h 5 FIELDS 1 f', 'HDEL h f'],
    ['a key that has lapsed', 'PEXPIRE h 5', 'DEL h'],
  ])('for %s', (_, expire, effect) => {
    it.each([
      'RENAME h h2',
      'HGETDEL h FIELDS 1 f',
      'HGETEX h PERSIST FIELDS 1 f',
      'HSETEX h FXX FIELDS 1 f v',
      'DELEX h IFEQ v',
      'LSET h 0 x',
      'SET h v XX',
      'MSET h 1 i 2',
      'XGROUP CREATE h g 0',
    ])('%s', async (line) => {
      const { call, clock, logged } = await setUpLogged({ maxkeys: 1 });
      await call('HSET h f v');
      await call(expire);
      clock.advance(10);
      logged();
      await call(line).catch(() => {});
      expect(logged()).toEqual([effect]);
    });
  });
});

describe('redis.set_repl', () => {
  it.each([
    "'PFCOUNT', 'sketch'",
    "'CACHE.SET', 'k', 'v', 'IDLE', 1000",
    "'CACHE.EXPIRE', 'sketch', 'MAXAGE', 1000",
    "'CACHE.SHIFT', 1000",
    "'SET', 'k', 'v'",
  ])('keeps %s out of the log', async (words) => {
    const { call, redis, logged } = await setUpLogged({ 'default-ttl': 100_000 });
    await call('PFADD sketch a b c');
    logged();
    await redis.eval(`redis.set_repl(redis.REPL_NONE) redis.call(${words})`, 0);
    await call('DEL sketch');
    expect(logged()).toEqual(['DEL sketch']);
  });

  it("doesn't hide the expiry of a key", async () => {
    const { call, clock, redis, logged } = await setUpLogged();
    await call('SET k v PX 5');
    clock.advance(10);
    logged();
    await redis.eval("redis.set_repl(redis.REPL_NONE) redis.call('GET', 'k')", 0);
    expect(logged()).toEqual(['DEL k']);
  });

  it('can leave a command that fails on replay, and the log still opens', async () => {
    const { dir, server, redis } = await setUpLogged();
    const script = `redis.set_repl(redis.REPL_NONE) redis.call('SET', 'a', 1)
      redis.set_repl(redis.REPL_ALL) redis.call('RENAME', 'a', 'b') redis.call('SET', 'c', 1)`;
    await redis.eval(script, 0);
    await server.close();
    expect(await (await setUp({ ...LOGGED, dir })).redis.keys('*')).toEqual(['c']);
  });
});

it('logs what a blocked client is served before telling it', async () => {
  const { server, call, redis, logged } = await setUpLogged();
  const popped = connect(server).blpop('q', 0);
  await untilInfo(redis, 'blocked_clients:1');
  await Promise.all([call('RPUSH q x y'), popped]);
  expect(logged()).toEqual(['RPUSH q x y', 'LPOP q']);
});

it('warns of commands that fail on replay, up to a point, and goes on', async () => {
  const { dir, file, server } = await setUpLogged();
  await server.close();
  writeFileSync(file, request('RENAME', 'h', 'h2').repeat(500) + request('SET', 'after', '1'));
  const restarted = await startProcess(['--dir', dir, '--appendonly', 'yes']);
  expect(await connect(restarted).get('after')).toBe('1');
  expect(restarted.log().match(/ERR no such key/g)).toHaveLength(100);
});

it("logs a field's TTL as Redis does: as a time, with its condition, for the fields that took it", async () => {
  const { call, clock, logged } = await setUpLogged();
  await call('HSET h f v g w');
  await call('HPEXPIRE h 500 FIELDS 1 f');
  logged();
  await call('HPEXPIRE h 900 NX FIELDS 2 f g');
  expect(logged()).toEqual([`HPEXPIREAT h ${clock.now + 900} NX FIELDS 1 g`]);
});

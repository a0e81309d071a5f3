import { describe, expect, it } from 'vitest';
import { untilInfo } from '../support/data';
import { command, connect, setUp } from '../support/server';

/** One client holds the lease of the cold key `k`, and two wait in turn. */
async function setUpQueue() {
  const { server, clock, redis } = await setUp();
  const loader = connect(server);
  const [, token] = await loader.call('CACHE.FETCH', 'k', 'LEASE', 1000);
  const waiting = [];
  for (const count of [1, 2]) {
    waiting.push(
      connect(server)
        .call('CACHE.FETCH', 'k')
        .catch(() => {}),
    );
    await untilInfo(redis, `blocked_clients:${count}`);
  }
  return { clock, redis, call: command(redis), loader, token, waiting };
}

describe('CACHE.FETCH', () => {
  it('lets one of 100 clients load a cold key', async () => {
    const { server, redis } = await setUp();
    let loads = 0;
    const fetch = async () => {
      const client = connect(server);
      const [outcome, value] = await client.call('CACHE.FETCH', 'k');
      if (outcome === 'hit') return value;
      loads++;
      await untilInfo(redis, 'blocked_clients:99');
      await client.call('CACHE.FILL', 'k', value, 'loaded', 'MAXAGE', 500);
      return 'loaded';
    };
    expect(new Set(await Promise.all(Array.from({ length: 100 }, fetch)))).toEqual(new Set(['loaded']));
    expect([loads, await redis.pttl('k')]).toEqual([1, 500]);
  });

  it.each([
    ['a failure', ({ call, token }) => call(`CACHE.FAIL k ${token}`)],
    ['a disconnect', ({ loader }) => loader.disconnect()],
    ['a lapsed lease', ({ clock }) => clock.advance(1000)],
    ['a delete', ({ call }) => call('DEL k')],
    ['a flush', ({ call }) => call('FLUSHALL')],
  ])('hands the job to the next waiter after %s', async (_, endLease) => {
    const queue = await setUpQueue();
    const { call, token, waiting } = queue;
    await endLease(queue);
    const [outcome, nextToken] = await waiting[0];
    expect(outcome).toBe('load');
    expect(await call(`CACHE.FILL k ${token} late`)).toBeNull();
    expect(await call(`CACHE.FILL k ${nextToken} fresh`)).toBe('OK');
    expect(await waiting[1]).toEqual(['hit', 'fresh']);
  });

  it('keeps a DETACHED lease past its connection, until it lapses', async () => {
    const { server, redis, clock } = await setUp();
    const loader = connect(server);
    const [, token] = await loader.call('CACHE.FETCH', 'filled', 'DETACHED');
    await loader.call('CACHE.FETCH', 'abandoned', 'DETACHED', 'LEASE', 100);
    await redis.client('KILL', 'ID', await loader.client('ID'));
    expect(await redis.call('CACHE.FETCH', 'abandoned', 'NOWAIT')).toBeNull();
    expect(await redis.call('CACHE.FILL', 'filled', token, 'v')).toBe('OK');
    clock.advance(100);
    expect(await redis.call('CACHE.FETCH', 'abandoned', 'NOWAIT')).toContain('load');
  });

  it("doesn't let a slow loader overwrite a write", async () => {
    const { call, token, waiting } = await setUpQueue();
    await call('SET k newer');
    expect(await call(`CACHE.FILL k ${token} older`)).toBeNull();
    expect([...(await Promise.all(waiting)), await call('CACHE.FETCH k')]).toEqual(Array(3).fill(['hit', 'newer']));
  });

  it("gives null after WAIT, or at once where it can't wait", async () => {
    const { clock, redis, loader } = await setUpQueue();
    expect(await redis.multi().call('CACHE.FETCH', 'k').exec()).toEqual([[null, null]]);
    const impatient = loader.call('CACHE.FETCH', 'k', 'WAIT', 100);
    await untilInfo(redis, 'blocked_clients:3');
    clock.advance(100);
    expect(await impatient).toBeNull();
  });

  it('serves a stale value while one caller reloads, and when that fails', async () => {
    const { clock, redis } = await setUp();
    const call = command(redis);
    await call('CACHE.SET k old MAXAGE 100 STALE 1000');
    expect(await call('CACHE.FETCH k')).toEqual(['hit', 'old']);
    clock.advance(101);
    const [outcome, token] = await call('CACHE.FETCH k');
    expect([outcome, await call('CACHE.FETCH k')]).toEqual(['load', ['stale', 'old']]);
    expect(await call(`CACHE.FAIL k ${token}`)).toBe('old');
    const [, retry] = await call('CACHE.FETCH k');
    clock.advance(1000);
    expect([await call('EXISTS k'), await call(`CACHE.FILL k ${retry} new`)]).toEqual([0, 'OK']);
  });
});

describe('a caller that could not fill the key', () => {
  const FETCH = "return redis.call('CACHE.FETCH','k','LEASE',86400000)";

  async function setUpUser(rules: string) {
    const { server, redis, clock } = await setUp();
    await command(redis)(`ACL SETUSER ann on >pw ${rules}`);
    const ann = connect(server, { username: 'ann', password: 'pw', enableReadyCheck: false });
    return { redis, clock, call: command(redis), ann };
  }

  it.each([
    ['%R~* +@read', ['CACHE.FETCH', 'k'], 'NOPERM'],
    ['%R~* +@all', ['CACHE.FETCH', 'k'], 'NOPERM'],
    ['~* +@read', ['CACHE.FETCH', 'k'], 'NOPERM'],
    ['%R~* +@all', ['EVAL', FETCH, 0], 'NOPERM'],
    ['~* +@all', ['EVAL_RO', FETCH, 0], 'read-only scripts'],
    ['~* +@all', ['EVAL', `#!lua flags=no-writes\n${FETCH}`, 0], 'read-only scripts'],
  ])('with %s, gets values from %j, but no lease', async (rules, request, error) => {
    const { ann, call, clock } = await setUpUser(rules);
    await expect(ann.call(...request)).rejects.toThrow(error);
    const [, token] = await call('CACHE.FETCH k NOWAIT');
    await call(`CACHE.FILL k ${token} v MAXAGE 10 STALE 1000`);
    expect(await ann.call(...request)).toEqual(['hit', 'v']);
    clock.advance(20);
    expect(await ann.call(...request)).toEqual(['stale', 'v']);
    expect((await call('CACHE.FETCH k NOWAIT'))[0]).toBe('load');
  });

  it.each([FETCH, `#!lua\n${FETCH}`])('is not one whose script may write: %j', async (script) => {
    const { ann } = await setUpUser('~k +eval +cache.fetch +cache.fill');
    expect((await ann.eval(script, 0))[0]).toBe('load');
  });

  it("waits for another's load, and can't end its lease", async () => {
    const { ann, call, redis } = await setUpUser('%R~* +@read');
    const [, token] = await call('CACHE.FETCH k');
    await ann.call('CACHE.FAIL', 'k', token);
    const waiting = ann.call('CACHE.FETCH', 'k');
    await untilInfo(redis, 'blocked_clients:1');
    expect([await call(`CACHE.FILL k ${token} v`), await waiting]).toEqual(['OK', ['hit', 'v']]);
  });

  it('is passed over when the loader gives up', async () => {
    const { ann, call, redis } = await setUpUser('%R~* +@read');
    const [, token] = await call('CACHE.FETCH k');
    const refused = expect(ann.call('CACHE.FETCH', 'k')).rejects.toThrow('NOPERM');
    await untilInfo(redis, 'blocked_clients:1');
    await call(`CACHE.FAIL k ${token}`);
    await refused;
    expect((await call('CACHE.FETCH k NOWAIT'))[0]).toBe('load');
  });

  it('loses a lease with the right to it', async () => {
    const { ann, call } = await setUpUser('~* +@all');
    for (const key of ['kept', 'lost']) await ann.call('CACHE.FETCH', key);
    await call('ACL SETUSER ann resetkeys ~kept %R~lost');
    expect(await call('CACHE.FETCH kept NOWAIT')).toBeNull();
    expect((await call('CACHE.FETCH lost NOWAIT'))[0]).toBe('load');
  });

  it('gets no lease from a read-only replica', async () => {
    const primary = await setUp();
    const { redis } = await setUp({ replicaof: `127.0.0.1 ${primary.server.port}` });
    await untilInfo(redis, 'master_link_status:up');
    await expect(redis.call('CACHE.FETCH', 'k')).rejects.toThrow('READONLY');
  });
});

it.each(['CACHE.FREEZE', 'CACHE.THAW', 'CACHE.STATS RESET'])('%s is only for scripts that may write', async (line) => {
  const { redis } = await setUp();
  const request = ['redis.call(unpack(ARGV)) return 1', 0, ...line.split(' ')];
  await expect(redis.call('EVAL_RO', request)).rejects.toThrow('not allowed from read-only scripts');
  expect(await redis.call('EVAL', request)).toBe(1);
});

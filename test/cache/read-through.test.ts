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

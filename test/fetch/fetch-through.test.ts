import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Redis } from 'ioredis';
import { createClient, createClientPool } from 'redis';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { fetchThrough } from '../../src/fetch';
import { hasRedis } from '../support/redis';
import { connect, setUp } from '../support/server';
import { CLIENTS, deploy, nodeRedis, PATIENTLY, SERVERS } from './deployments';

const LONG = 600_000;
const SOON_STALE = { maxAge: 1, stale: LONG };
const down = () => Promise.reject(new Error('down'));

/** Resolves once the loader is running. `finish` gives the loader's outcome, and returns that of the fetch. */
function startLoading(client, key, options = {}) {
  return new Promise((started, failed) => {
    const loader = () =>
      new Promise((resolve) => {
        const finish = (outcome) => {
          resolve(outcome);
          return result;
        };
        started({ finish });
      });
    const result = fetchThrough(client, key, loader, { lease: LONG, ...options });
    result.then((value) => failed(new Error(`got ${value} without loading`)), failed);
  });
}

it('refuses a pipeline and a legacy client, which give no replies', async () => {
  const { server, redis } = await setUp();
  const client = await nodeRedis(createClient({ socket: { host: '127.0.0.1', port: server.port } }));
  for (const unfit of [redis.pipeline(), client.legacy()]) {
    await expect(fetchThrough(unfit, 'k', down, { maxAge: 0 })).rejects.toThrow('commands return promises');
  }
});

describe.each(Object.entries(SERVERS))('on %s', (_, kind) => {
  describe.skipIf(!kind.isAvailable)('a key', () => {
    const deployment = deploy(kind, 'single');
    const { elapse } = deployment;
    let redis: Redis;
    const fetch = (loader, options?) => fetchThrough(redis, 'k', loader, options);
    const makeStale = async (options = SOON_STALE) => {
      await fetch(() => 'old', options);
      await elapse(2);
    };
    beforeEach(async () => {
      redis = deployment.admin;
      await redis.flushall();
    });

    it('is loaded once for 200 callers in four processes, which load nothing of the server', async () => {
      const args = [join(__dirname, 'callers.cjs'), deployment.port, 4, 50];
      const outputs = await Promise.all(Array.from({ length: 4 }, () => promisify(execFile)(process.execPath, args)));
      const reports = outputs.map(({ stdout }) => JSON.parse(stdout));
      expect(reports.flatMap(({ values }) => values)).toEqual(Array(200).fill(await redis.get('wanted')));
      expect(await redis.get('loads')).toBe('1');
      expect(reports[0].ownFiles).toEqual([join(__dirname, '../../dist/fetch.js')]);
    });

    it.each(['', 'é\0'])('holds %j as a plain string, with nothing beside it', async (value) => {
      expect([await fetch(() => value), await fetch(down), await redis.get('k')]).toEqual([value, value, value]);
      expect([await redis.pttl('k'), await redis.dbsize()]).toEqual([-1, 1]);
    });

    it.each([{ maxAge: 5 }, { idle: 5 }, { maxAge: 2, stale: 3 }, { maxAge: 5, idle: LONG }])(
      'expires by %j',
      async (options) => {
        await fetch(() => 'old', options);
        await fetch(() => 'old', options);
        await elapse(6);
        expect(await redis.keys('*')).toEqual([]);
      },
    );

    it('starts its idle time again at each fetch, but not for a maxAge of 0', async () => {
      await fetch(() => 'v', { idle: LONG });
      await elapse(20);
      expect(await fetch(down, { maxAge: 0 })).toBe('v');
      expect(await redis.pttl('k')).toBeLessThanOrEqual(LONG - 20);
      const now = async () => redis.time().then(([seconds, micros]) => seconds * 1000 + Math.floor(micros / 1000));
      const usedAt = await now();
      expect(await fetch(down)).toBe('v');
      expect((await redis.pttl('k')) + (await now())).toBeGreaterThanOrEqual(usedAt + LONG);
    });

    it('is served stale after a failure and during a load, and then fresh', async () => {
      await makeStale();
      expect(await fetch(down)).toBe('old');
      const { finish } = await startLoading(redis, 'k', { maxAge: LONG, stale: LONG });
      const unused = vi.fn(() => 'unused');
      expect(await fetch(unused)).toBe('old');
      expect([await finish('new'), await fetch(unused), unused.mock.calls.length]).toEqual(['new', 'new', 0]);
    });

    it('passes from a loader that fails to one that waits', async () => {
      const { finish } = await startLoading(redis, 'k');
      const waiting = fetch(() => 'second');
      await expect(finish(down())).rejects.toThrow('down');
      expect(await waiting).toBe('second');
    });

    it('leaves nothing behind when its loader fails', async () => {
      await expect(fetch(down)).rejects.toThrow('down');
      expect(await redis.dbsize()).toBe(0);
    });

    it('keeps its loader, but is no longer served, if it expires during the load', async () => {
      await makeStale({ maxAge: 1, stale: 300 });
      const { finish } = await startLoading(redis, 'k');
      await elapse(301);
      expect(await fetch(() => 'uncached', { maxAge: 0 })).toBe('uncached');
      const waiting = fetch(down);
      await finish('new');
      expect(await waiting).toBe('new');
    });

    describe.each(['missing', 'stale'])('that is %s', (state) => {
      beforeEach(() => (state === 'stale' ? makeStale() : undefined));

      it.each([
        ['SET k newer', 'newer'],
        ['SET k old', 'old'],
        ['SET k newer KEEPTTL', 'newer'],
        [`SET k old PX ${LONG * 2}`, 'old'],
        ['DEL k', null],
        ['FLUSHALL', null],
      ])("isn't overwritten by a loader that began before %s", async (command, left) => {
        const { finish } = await startLoading(redis, 'k');
        await redis.call(...command.split(' '));
        expect([await finish('slow'), await redis.get('k')]).toEqual(['slow', left]);
      });

      it("isn't overwritten once it has another type", async () => {
        const { finish } = await startLoading(redis, 'k');
        await redis.multi().del('k').hset('k', 'a', 'b').exec();
        expect([await finish('slow'), await redis.hgetall('k')]).toEqual(['slow', { a: 'b' }]);
        await expect(fetch(down)).rejects.toThrow('WRONGTYPE');
      });

      it('passes from a dead loader to the next, whose lease the first cannot use or end', async () => {
        const [dead, failing] = [
          await startLoading(redis, 'k', { lease: 1 }),
          await elapse(2).then(() => startLoading(redis, 'k', { lease: 1 })),
        ];
        await elapse(2);
        const next = await startLoading(redis, 'k');
        await dead.finish('late');
        await failing.finish(down()).catch(() => {});
        await next.finish('new');
        expect(await redis.get('k')).toBe('new');
      });
    });

    it('is fresh once another client has set it', async () => {
      await makeStale();
      await redis.set('k', 'old', 'PX', LONG * 2);
      expect(await fetch(() => 'unused')).toBe('old');
    });

    it('is stored though its pool closed the connection that took the lease', async () => {
      const socket = { host: '127.0.0.1', port: deployment.port };
      const pool = await nodeRedis(createClientPool({ socket }, { cleanupDelay: 1 }));
      const keys = Array.from({ length: 10 }, (_, index) => `k${index}`);
      const loads = await Promise.all(keys.map((key) => startLoading(pool, key)));
      await expect.poll(() => redis.info('clients'), PATIENTLY).toMatch(/connected_clients:2\r/);
      await Promise.all(loads.map(({ finish }) => finish('v')));
      expect(await redis.mget(keys)).toEqual(Array(10).fill('v'));
    });

    it.skipIf(kind.isNative)('costs a client one unknown command, and survives the loss of the script', async () => {
      const client = connect(deployment);
      await client.ping();
      const send = vi.spyOn(client, 'sendCommand');
      const { finish } = await startLoading(client, 'k');
      await redis.script('FLUSH');
      await finish('v');
      expect(await fetchThrough(client, 'k', down)).toBe('v');
      expect(send.mock.calls.filter(([{ name }]) => name.startsWith('CACHE.'))).toHaveLength(1);
    });
  });

  describe.each(Object.keys(CLIENTS))('as a %s', (topology) => {
    describe.skipIf(!kind.isAvailable || (topology === 'sentinel' && !hasRedis))('through', () => {
      const deployment = deploy(kind, topology);

      it.each(Object.entries(CLIENTS[topology]))('%s, any key is loaded once, under its prefix', async (_, open) => {
        const { admin, port, elapse } = deployment;
        // The open brace makes a hash tag with some of the keys, and none with others.
        for (const prefix of ['', 'app{']) {
          const client = await open(port, prefix);
          const keys = ['k', 'é', '{tag}k', '{}k', 'k}', '{k'];
          const loader = vi.fn((key) => `${key}!`);
          const expected = keys.map((key) => `${key}!`);
          const fetchAll = (...args) => Promise.all(keys.map((key) => fetchThrough(client, key, ...args)));
          const rounds = await Promise.all([1, 2, 3].map(() => fetchAll(loader, { maxAge: LONG, idle: LONG })));
          expect([rounds, loader.mock.calls.length]).toEqual([Array(3).fill(expected), keys.length]);
          expect(await Promise.all(keys.map((key) => admin.getdel(prefix + key)))).toEqual(expected);

          await fetchAll(loader, SOON_STALE);
          await elapse(2);
          expect(await fetchAll(down)).toEqual(expected);
          await Promise.all(keys.map((key) => admin.del(prefix + key)));
        }
      });
    });
  });
});

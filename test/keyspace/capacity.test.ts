import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { HeapGuard } from '../../src/engine/heap-guard';
import { everyType, randomCommands, sendAll } from '../support/data';
import { infoOf } from '../support/links';
import { startProcess } from '../support/process';
import { command, connect, scratchFolder, setUp } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const DEBUG = { 'enable-debug-command': 'yes' };
const ARENA_FULL = /^OOM .*8 GB/;

it.each([1, 2])(
  'gives all memory back when random writes are deleted key by key (seed %i)',
  async (seed) => {
    const { server, redis } = await setUp();
    const { keyspace } = server.engine;
    const before = keyspace.usedMemory;
    const commands = (await randomCommands(seed, 5000)).filter(([name]) => !/^flush/i.test(name));
    await sendAll(server, [...everyType(), ...commands]);
    expect(keyspace.usedMemory).toBeGreaterThan(before);
    for (const { number } of keyspace.databases) {
      await redis.select(number);
      await Promise.all((await redis.keysBuffer('*')).map((key) => redis.del(key)));
    }
    expect([keyspace.size, keyspace.usedMemory]).toEqual([0, before]);
  },
  30_000,
);

describe("once the arena's addresses run out", () => {
  it('refuses commands that need memory, until keys are deleted', async () => {
    const { server, redis } = await setUp(DEBUG);
    server.engine.keyspace.store.entries.arena.maxPages = 4;
    await expect(command(redis)('DEBUG POPULATE 1000 key 10000')).rejects.toThrow(ARENA_FULL);
    await expect(redis.set('more', 'v')).rejects.toThrow(ARENA_FULL);
    await expect(redis.eval("return redis.call('SET', 'more', 'v')", 0)).rejects.toThrow(/8 GB/);
    expect(await redis.strlen('key:0')).toBe(10_000);
    await redis.del(await redis.keys('*'));
    expect(await redis.set('more', 'v')).toBe('OK');
  });

  it('stops a load, and says why', async () => {
    const { server, redis } = await setUp(DEBUG);
    await command(redis)('DEBUG POPULATE 1000 key 10000');
    server.engine.keyspace.store.entries.arena.maxPages = 4;
    const logged = vi.spyOn(server.engine.log, 'error');
    await expect(command(redis)('DEBUG RELOAD')).rejects.toThrow(/Error trying to load/);
    expect(String(logged.mock.calls)).toMatch(/out of memory: the 8 GB/);
  });
});

it('answers OOM when the system refuses an allocation', async () => {
  const { server, redis } = await setUp();
  vi.spyOn(server.engine.keyspace.store.entries.arena, 'allocate').mockImplementationOnce(() => {
    return new ArrayBuffer(2 ** 52).byteLength;
  });
  await expect(redis.set('k', 'v')).rejects.toThrow(/^OOM the system/);
  expect(await redis.dbsize()).toBe(0);
  expect(await redis.set('k', 'v')).toBe('OK');
});

describe.skipIf(process.platform === 'win32')('with a heap of 64 MB', () => {
  const KEYS = 3_000_000;

  // Too slow for every run.
  it.runIf(process.env.LARGE_TESTS)(
    'lists, ranks, reloads, replicates and flushes 3 million keys',
    async () => {
      const { server, redis } = await startWithSmallHeap(scratchFolder());
      const run = command(redis);
      await run(`DEBUG POPULATE ${KEYS}`);
      expect(await redis.keys('*')).toHaveLength(KEYS);
      for (const policy of ['allkeys-random', 'allkeys-lru']) await run(`CONFIG SET maxmemory-policy ${policy}`);
      await run('DEBUG RELOAD');
      const { redis: replica } = await startWithSmallHeap(scratchFolder());
      await replica.replicaof('127.0.0.1', server.port);
      await vi.waitFor(async () => expect((await infoOf(replica)).master_link_status).toBe('up'), 120_000);
      expect(await replica.dbsize()).toBe(KEYS);
      await Promise.all(['SELECT 1', 'SET kept v', 'SELECT 0', 'FLUSHDB'].map(run));
      expect(await redis.dbsize()).toBe(0);
    },
    300_000,
  );
});

it('refuses more large collections than the heap holds', async () => {
  const redis = connect(await startProcess(['--dir', scratchFolder()], [], ['--max-old-space-size=32']));
  await redis.sadd(
    'large',
    Array.from({ length: 200 }, (_, at) => `m${at}`),
  );
  // Copies share their pages, so only the heap fills.
  const fill = "for i = 1, 1e6 do redis.call('COPY', 'large', i) end";
  await expect(redis.eval(fill, 0)).rejects.toThrow(/OOM .*JavaScript heap/);
  expect(await redis.scard('1')).toBe(200);
}, 60_000);

it('stops a load when the heap is nearly full, and says why', async () => {
  const { server, redis } = await setUp(DEBUG);
  await redis.set('k', 'v');
  const refuses = vi.spyOn(HeapGuard.prototype, 'refuses').mockReturnValue(true);
  onTestFinished(() => refuses.mockRestore());
  const logged = vi.spyOn(server.engine.log, 'error');
  await expect(command(redis)('DEBUG RELOAD')).rejects.toThrow(/Error trying to load/);
  expect(String(logged.mock.calls)).toMatch(/out of memory: the JavaScript heap/);
});

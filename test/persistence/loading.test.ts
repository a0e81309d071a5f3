import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { Server } from '../../src/server/server';
import { untilInfo } from '../support/data';
import { eventually, infoOf, untilLinked } from '../support/links';
import { command, connect, scratchFolder, setUp, startServer } from '../support/server';

const LOADING = 'LOADING Redis is loading the dataset in memory';
const DEBUG = { 'enable-debug-command': 'yes' };
/** Stops at the first key for longer than any test lasts. */
const HELD = { 'key-load-delay': 2_000_000_000 };
const FORMS = { dump: { appendonly: 'no' }, log: { appendonly: 'yes' } };

async function folderWithKeys(settings = {}) {
  const dir = scratchFolder();
  const { server, redis } = await setUp({ ...DEBUG, ...settings, dir });
  await redis.debug('POPULATE', 50);
  await redis.save();
  await server.close();
  return dir;
}

function filesIn(dir: string) {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' }).sort();
  return names
    .filter((name) => statSync(join(dir, name)).isFile())
    .map((name) => [name, readFileSync(join(dir, name))]);
}

async function startLoading(settings) {
  let started!: Promise<Server>;
  const server = await new Promise<Server>((onListening) => {
    started = startServer({ ...DEBUG, ...settings }, { onListening });
  });
  onTestFinished(() => server.close());
  const redis = connect(server, { enableReadyCheck: false });
  return { server, started, redis, call: command(redis) };
}

describe.each(Object.entries(FORMS))('a server that is loading its %s', (_name, form) => {
  it('runs only the commands that are flagged for it, and says how far it has got', async () => {
    const { redis, call } = await startLoading({ ...form, ...HELD, dir: await folderWithKeys(form) });
    for (const line of ['PING', 'GET key:1', 'SET a 1', 'SAVE', 'EVAL return 0', 'DEBUG RELOAD', 'DEBUG LOADAOF']) {
      await expect(call(line), line).rejects.toThrow(LOADING);
    }
    expect(await call('SELECT 1')).toBe('OK');
    const info = await infoOf(redis, 'persistence');
    expect(info).toMatchObject({ loading: '1', loading_loaded_perc: expect.stringMatching(/^\d+\.\d\d$/) });
    expect(Number(info.loading_loaded_bytes)).toBeGreaterThan(0);
    expect(Number(info.loading_loaded_bytes)).toBeLessThan(Number(info.loading_total_bytes));
  });

  it.each(['SHUTDOWN', 'SHUTDOWN SAVE'])('leaves its files as they were after %s', async (line) => {
    const dir = await folderWithKeys(form);
    const before = filesIn(dir);
    const { started, call } = await startLoading({ ...form, ...HELD, dir, save: '1 1' });
    await expect(call(line)).rejects.toThrow('Connection is closed');
    expect((await started).isClosing).toBe(true);
    expect(filesIn(dir)).toEqual(before);
  });

  it('has started only once all the data is in', async () => {
    const { started, redis } = await startLoading({ ...form, 'key-load-delay': 500, dir: await folderWithKeys(form) });
    await started;
    expect(await redis.dbsize()).toBe(50);
    expect(await redis.info('persistence')).not.toMatch(/^loading(_|:1)/m);
  });
});

it('evicts nothing for a command that runs during a load', async () => {
  const { redis } = await startLoading({ ...HELD, dir: await folderWithKeys() });
  await redis.config('SET', 'maxmemory-policy', 'allkeys-lru', 'maxmemory', 1);
  expect(await infoOf(redis)).toMatchObject({ evicted_keys: '0', db0: expect.stringContaining('keys=1,') });
});

describe('a replica in a full sync', () => {
  async function startSync(delay: number) {
    const primary = await setUp(DEBUG);
    await primary.redis.debug('POPULATE', 50);
    const dir = await folderWithKeys();
    const replica = await setUp({ dir });
    await replica.redis.config('SET', 'key-load-delay', delay);
    const queuing = connect(replica.server);
    await queuing.call('MULTI');
    await queuing.call('DBSIZE');
    await replica.redis.replicaof('127.0.0.1', primary.server.port);
    return { ...replica, dir, queuing };
  }

  it('answers LOADING, even to a transaction from before, and writes no file', async () => {
    const { server, redis, dir, queuing, clock } = await startSync(HELD['key-load-delay']);
    const before = filesIn(dir);
    await eventually(() => expect(redis.get('key:1')).rejects.toThrow(LOADING));
    await expect(queuing.call('EXEC')).rejects.toThrow(`EXECABORT Transaction discarded because of: ${LOADING}`);
    await redis.config('SET', 'appendonly', 'yes', 'save', '1 0');
    clock.advance(5000);
    const { persistence } = server.services;
    persistence.runPeriodicWork();
    expect(persistence.report()).toMatchObject({ aof_rewrite_scheduled: 1, aof_rewrites: 0, rdb_saves: 0 });
    expect(() => persistence.dataset.toBuffer()).toThrow(LOADING);
    await server.shutdown();
    expect(filesIn(dir)).toEqual(before);
  });

  it('serves the data afterwards', async () => {
    const { redis } = await startSync(200);
    await untilLinked(redis);
    expect(await redis.dbsize()).toBe(50);
  });
});

it('holds a background save open for rdb-key-save-delay, until something replaces it', async () => {
  const { redis } = await setUp({ 'rdb-key-save-delay': 2_000_000_000, save: '1000 1000' });
  await redis.mset('a', 1, 'b', 2);
  await redis.bgsave();
  for (let turn = 0; turn < 200; turn++) expect(await redis.info('persistence')).toContain('rdb_bgsave_in_progress:1');
  await redis.flushall();
  await untilInfo(redis, 'rdb_bgsave_in_progress:0');
});

describe('DEBUG LOADAOF with the log off', () => {
  it('loads what BGREWRITEAOF wrote, and leaves the log off', async () => {
    const { redis } = await setUp(DEBUG);
    await redis.set('logged', 1);
    await redis.bgrewriteaof();
    await untilInfo(redis, 'aof_rewrite_in_progress:0');
    for (const key of ['later', 'later still']) {
      await redis.set(key, 1);
      expect(await redis.call('DEBUG', 'LOADAOF')).toBe('OK');
      expect(await redis.keys('*')).toEqual(['logged']);
    }
  });

  it('keeps the data if there is no log', async () => {
    const { redis } = await setUp(DEBUG);
    await redis.set('a', 1);
    await expect(redis.call('DEBUG', 'LOADAOF')).rejects.toThrow('ERR Error trying to load the AOF files');
    expect(await redis.get('a')).toBe('1');
  });
});

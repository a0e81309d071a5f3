import { existsSync, mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { untilInfo } from '../support/data';
import { scratchFolder, setUp } from '../support/server';

async function setUpSaving(save: string) {
  const dir = scratchFolder();
  const path = join(dir, 'dump.rdb');
  const { server, clock, redis } = await setUp({ dir, save });
  const { persistence } = server.services;
  const wait = async (seconds: number) => {
    clock.advance(seconds * 1000);
    persistence.runPeriodicWork();
    await untilInfo(redis, 'rdb_bgsave_in_progress:0');
  };
  // No file can be renamed over a folder, even by root.
  const breakDisk = () => mkdirSync(path);
  const mendDisk = () => rmdirSync(path);
  return { dir, server, clock, redis, persistence, wait, breakDisk, mendDisk, isSaved: () => existsSync(path) };
}

describe('save rules', () => {
  it('need both the time and the changes', async () => {
    const { redis, clock, persistence, wait, isSaved } = await setUpSaving('10 2');
    await redis.mset('a', 1, 'b', 2);
    await wait(5);
    expect(isSaved()).toBe(false);
    await wait(6);
    expect(isSaved()).toBe(true);
    expect(await redis.lastsave()).toBe(Math.floor(clock.now / 1000));
    await redis.set('a', 3);
    await wait(60);
    expect(persistence.report()).toMatchObject({ rdb_saves: 1, rdb_changes_since_last_save: 1 });
  });

  it('stop writes after a failure, until a retry succeeds', async () => {
    const { dir, redis, persistence, wait, breakDisk, mendDisk } = await setUpSaving('1 1');
    await redis.set('k', 'v');
    breakDisk();
    await wait(2);
    await expect(redis.set('k', 'w')).rejects.toThrow(/^MISCONF/);
    expect(await redis.get('k')).toBe('v');
    expect(readdirSync(dir)).toEqual(['dump.rdb']);
    mendDisk();
    await wait(5);
    expect(persistence.report().rdb_last_bgsave_status).toBe('err');
    await wait(1);
    expect(await redis.set('k', 'w')).toBe('OK');
  });

  it.each([
    ['stop-writes-on-bgsave-error', 'no'],
    ['save', ''],
  ])('let writes through once %s is %j', async (name, value) => {
    const { redis, wait, breakDisk } = await setUpSaving('1 1');
    await redis.set('k', 'v');
    breakDisk();
    await wait(2);
    await redis.config('SET', name, value);
    expect(await redis.set('k', 'w')).toBe('OK');
  });
});

describe('SAVE', () => {
  it('reports a failure without stopping writes', async () => {
    const { redis, breakDisk } = await setUpSaving('3600 1');
    breakDisk();
    await expect(redis.save()).rejects.toThrow(/^ERR$/);
    expect(await redis.set('k', 'v')).toBe('OK');
  });
});

describe('SHUTDOWN', () => {
  it.each([
    ['3600 1', [], true],
    ['3600 1', ['NOSAVE'], false],
    ['', ['NOW'], false],
    ['', ['save'], true],
  ])('with rules %j and options %j: saves is %j', async (rules, options, saves) => {
    const { server, redis, isSaved } = await setUpSaving(rules);
    await expect(redis.call('SHUTDOWN', options)).rejects.toThrow('Connection is closed');
    await server.closed;
    expect(isSaved()).toBe(saves);
  });

  it('runs nothing that was pipelined behind it', async () => {
    const { server, redis } = await setUpSaving('');
    await redis.ping();
    await Promise.allSettled([redis.pipeline().shutdown().set('k', 'v').exec(), server.closed]);
    expect(server.engine.keyspace.databases[0].size).toBe(0);
  });

  it('is called off by a failed save, unless forced', async () => {
    const { server, redis, breakDisk } = await setUpSaving('3600 1');
    breakDisk();
    await expect(redis.shutdown()).rejects.toThrow('ERR Errors trying to SHUTDOWN. Check logs.');
    await expect(redis.call('SHUTDOWN', 'FORCE')).rejects.toThrow('Connection is closed');
    await server.closed;
  });

  it.each([
    ['ABORT', 'ERR No shutdown in progress.'],
    ['ABORT NOW', 'ERR syntax error'],
    ['SAVE NOSAVE', 'ERR syntax error'],
    ['LATER', 'ERR syntax error'],
  ])('refuses %s', async (options, error) => {
    const { redis } = await setUpSaving('');
    await expect(redis.call('SHUTDOWN', options.split(' '))).rejects.toThrow(error);
  });
});

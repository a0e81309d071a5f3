import { EventEmitter } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { obeySignals } from '../../src/cli/signals';
import { eventually, infoOf, untilLinked } from '../support/links';
import { startProcess } from '../support/process';
import { RawClient, request } from '../support/raw-client';
import { connect, scratchFolder, setUp } from '../support/server';

const CALLED_OFF = 'ERR Errors trying to SHUTDOWN. Check logs.';
const HUNG_UP = 'Connection is closed.';
const ENDLESS = "redis.call('SET', 'first', 1) while true do end";
const SAVING = ['--save', '3600 1'];

const outcomeOf = (reply: Promise<unknown>) => reply.catch((error) => error.message);
const untilBusy = (redis) => eventually(() => expect(redis.ping()).rejects.toThrow('BUSY'));
const untilLogged = (server, text: string) => eventually(() => expect(server.log()).toContain(text));
const untilWaiting = (redis) =>
  eventually(async () => expect(await infoOf(redis)).toHaveProperty('shutdown_in_milliseconds'));

/** Attaches a replica that acknowledges only when told to, and makes a write. */
async function lag(server: { port: number }) {
  const redis = connect(server);
  const replica = await RawClient.connect(server);
  await replica.send(request('PSYNC', '?', '-1'));
  await eventually(async () => expect(await redis.info('replication')).toContain('state=online'));
  await redis.set('k', 'v');
  return async (offset?: string) =>
    replica.send(request('REPLCONF', 'ACK', offset ?? (await infoOf(redis)).master_repl_offset));
}

async function setUpWaiting(...options: string[]) {
  const dir = scratchFolder();
  const { server, redis } = await setUp({ dir, 'shutdown-timeout': 300 });
  const acknowledge = await lag(server);
  const stopped = outcomeOf(connect(server).call('SHUTDOWN', options));
  await untilWaiting(redis);
  return { server, redis, dir, acknowledge, stopped };
}

describe('SHUTDOWN with a lagging replica', () => {
  it('serves reads and holds writes until the replica has it all, and then saves', async () => {
    const { server, redis, dir, acknowledge, stopped } = await setUpWaiting('SAVE');
    const late = outcomeOf(connect(server).set('k', 'late'));
    await acknowledge('1');
    await eventually(async () => expect((await infoOf(redis)).blocked_clients).toBe('2'));
    expect(await redis.get('k')).toBe('v');
    await acknowledge();
    expect([await stopped, await late]).toEqual([HUNG_UP, HUNG_UP]);
    expect(await (await setUp({ dir })).redis.get('k')).toBe('v');
  });

  it('is called off by ABORT, which lets writes through again', async () => {
    const { server, redis, stopped } = await setUpWaiting();
    const late = connect(server).set('k', 'late');
    expect(await redis.call('SHUTDOWN', 'ABORT')).toBe('OK');
    expect([await stopped, await late]).toEqual([CALLED_OFF, 'OK']);
    expect(await infoOf(redis)).not.toHaveProperty('shutdown_in_milliseconds');
    await expect(redis.call('SHUTDOWN', 'ABORT')).rejects.toThrow('No shutdown in progress');
  });

  it('is called off if the save fails after the wait', async () => {
    const { server, redis, dir, acknowledge, stopped } = await setUpWaiting('SAVE');
    const late = connect(server).set('k', 'late');
    await eventually(async () => expect((await infoOf(redis)).blocked_clients).toBe('2'));
    mkdirSync(join(dir, 'dump.rdb'));
    await acknowledge();
    expect([await stopped, await late]).toEqual([CALLED_OFF, 'OK']);
  });

  it('is cut short by NOW', async () => {
    const { redis, stopped } = await setUpWaiting();
    expect([await outcomeOf(redis.call('SHUTDOWN', 'NOW')), await stopped]).toEqual([HUNG_UP, HUNG_UP]);
  });

  it.each([0, 1])('gives up after a shutdown-timeout of %i, though the clock is frozen', async (seconds) => {
    const { server, redis } = await setUp({ 'shutdown-timeout': seconds });
    await lag(server);
    expect(await outcomeOf(redis.call('SHUTDOWN'))).toBe(HUNG_UP);
  });

  it("doesn't wait for one that came with SYNC, and so never acknowledges", async () => {
    const { server, redis } = await setUp({ 'shutdown-timeout': 300 });
    await (await RawClient.connect(server)).send(request('SYNC'));
    await eventually(async () => expect((await infoOf(redis)).connected_slaves).toBe('1'));
    await redis.set('k', 'v');
    expect(await outcomeOf(redis.call('SHUTDOWN'))).toBe(HUNG_UP);
  });

  it('leaves a real replica with everything', async () => {
    const { server, redis } = await setUp();
    const { redis: replica } = await setUp({ replicaof: `127.0.0.1 ${server.port}` });
    await untilLinked(replica);
    const writes = redis.pipeline();
    for (let key = 0; key < 21; key++) writes.set(String(key), Buffer.alloc(1 << 20));
    await writes.call('SHUTDOWN').exec();
    expect(await replica.dbsize()).toBe(21);
  });
});

it('SHUTDOWN NOSAVE starts no log from half of a script', async () => {
  const dir = scratchFolder();
  const { server, redis } = await setUp({ dir, 'busy-reply-threshold': 1 });
  // Switched on behind an uncommitted write, the log puts off its first snapshot, and the script gets in before it.
  await lag(server);
  const writer = await RawClient.connect(server);
  const requests = [['MULTI'], ['DEL', 'k'], ['CONFIG', 'SET', 'appendonly', 'yes'], ['EXEC'], ['EVAL', ENDLESS, '0']];
  await writer.send(requests.map((words) => request(...words)).join(''));
  await untilBusy(redis);
  await outcomeOf(redis.call('SHUTDOWN', 'NOSAVE'));
  expect(await (await setUp({ dir, appendonly: 'yes' })).redis.exists('first')).toBe(0);
});

describe.skipIf(process.platform === 'win32')('signals', () => {
  async function startBusy(script: string, ...flags: string[]) {
    const files = ['--dir', scratchFolder(), '--busy-reply-threshold', '1', ...flags];
    const server = await startProcess(files);
    const redis = connect(server);
    await redis.set('before', 1);
    void outcomeOf(connect(server).eval(script, 0));
    await untilBusy(redis);
    const survivors = async () => {
      expect(await server.closed).toEqual([0, null]);
      return (await connect(await startProcess(files)).keys('*')).sort();
    };
    return { server, redis, survivors };
  }

  it('SIGHUP is ignored', async () => {
    const server = await startProcess([]);
    process.kill(server.pid, 'SIGHUP');
    expect(await connect(server).ping()).toBe('PONG');
    process.kill(server.pid, 'SIGTERM');
    expect(await server.closed).toEqual([0, null]);
  });

  it.each([[SAVING], [['--appendonly', 'yes']]])('SIGTERM lets a script that has written end: %j', async (flags) => {
    const script = `redis.call('SET', 'first', 1)
      local start = os.clock()
      while os.clock() - start < 1.5 do end
      redis.call('SET', 'last', 1)`;
    const { server, survivors } = await startBusy(script, ...flags);
    process.kill(server.pid, 'SIGTERM');
    expect(await survivors()).toEqual(['before', 'first', 'last']);
  });

  it('SIGTERM ends a script that has not written, and saves', async () => {
    const { server, survivors } = await startBusy('while true do end', ...SAVING);
    process.kill(server.pid, 'SIGTERM');
    expect(await survivors()).toEqual(['before']);
  });

  it.each(['SIGINT', 'SHUTDOWN NOSAVE'])('%s ends the wait for a script, and keeps none of it', async (how) => {
    const { server, redis, survivors } = await startBusy(ENDLESS, '--appendonly', 'yes');
    process.kill(server.pid, 'SIGTERM');
    await untilLogged(server, 'Waiting for the script');
    if (how === 'SIGINT') process.kill(server.pid, how);
    else await outcomeOf(redis.call('SHUTDOWN', 'NOSAVE'));
    expect(await survivors()).toEqual(['before']);
  });

  it('SIGTERM waits for replicas, unless its options say now', async () => {
    const server = await startProcess(['--shutdown-timeout', '300']);
    const redis = connect(server);
    await lag(server);
    process.kill(server.pid, 'SIGTERM');
    await untilWaiting(redis);
    await redis.call('SHUTDOWN', 'ABORT');
    await redis.config('SET', 'shutdown-on-sigterm', 'now');
    process.kill(server.pid, 'SIGTERM');
    expect(await server.closed).toEqual([0, null]);
    expect(server.log()).toContain('0 of 1 replicas are in sync');
  });
});

it('SIGHUP on Windows saves and stops, without waiting for replicas', async () => {
  const dir = scratchFolder();
  const { server } = await setUp({ dir, save: '3600 1', 'shutdown-timeout': 300 });
  await lag(server);
  const windows = Object.assign(new EventEmitter(), { platform: 'win32' });
  obeySignals(server, windows as never);
  windows.emit('SIGHUP');
  await server.closed;
  expect(existsSync(join(dir, 'dump.rdb'))).toBe(true);
});

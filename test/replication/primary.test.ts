import { execFile, spawn } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Snapshot } from '../../src/persistence/snapshot';
import { eventually, follow, infoOf, psync, untilLinked } from '../support/links';
import { RawClient, request } from '../support/raw-client';
import { hasRedis, setUpRedis } from '../support/redis';
import { command, connect, scratchFolder, setUp } from '../support/server';

it('sends newer commands and scripts as effects that Redis 7.0 knows', async () => {
  const { server, redis, clock } = await setUp({ 'repl-ping-replica-period': 1000 });
  const replica = await RawClient.connect(server);
  await replica.send(request('SYNC'));
  let header = '';
  while (!header.endsWith('\r\n')) header += await replica.read(1);
  await replica.read(Number(header.trim().slice(1)));
  for (const line of ['SET k 1', 'SET k 2 IFEQ 1', 'DELEX k IFEQ 2', 'CACHE.SET c v MAXAGE 50'])
    await command(redis)(line);
  await redis.eval("redis.call('incr', 'n')", 0);
  const deadline = clock.now + 50;
  clock.advance(51);
  const lines = [
    'SELECT 0',
    'SET k 1',
    'SET k 2',
    'DEL k',
    'MULTI',
    'SET c v',
    `PEXPIREAT c ${deadline}`,
    'EXEC',
    'incr n',
    'DEL c',
  ];
  const expected = lines.map((line) => request(...line.split(' '))).join('');
  expect(await replica.read(expected.length)).toBe(expected);
});

it('WAIT counts the replicas that have the writes, and times out by the clock', async () => {
  const { server, redis, clock } = await setUp();
  await follow(server);
  await redis.set('k', 'v');
  expect(await redis.wait(1, 0)).toBe(1);
  const waiting = redis.wait(2, 500);
  await eventually(() => expect(server.engine.blocking.clientCount).toBe(1));
  clock.advance(500);
  expect(await waiting).toBe(1);
});

it('WAITAOF waits for the files of both', async () => {
  const { server, redis } = await setUp({ appendonly: 'yes' });
  await follow(server, { appendonly: 'yes' });
  await redis.set('k', 'v');
  expect(await redis.call('WAITAOF', 1, 1, 0)).toEqual([1, 1]);
});

it('WAITAOF stops waiting, with an error, when the file is turned off', async () => {
  const { server, redis } = await setUp({ appendonly: 'yes' });
  const outcome = connect(server)
    .call('WAITAOF', 1, 1, 0)
    .catch((error) => error.message);
  await eventually(() => expect(server.engine.blocking.clientCount).toBe(1));
  await redis.config('SET', 'appendonly', 'no');
  expect(await outcome).toBe('ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled.');
});

it('min-replicas-to-write holds writes back until a replica is there', async () => {
  const { server, redis } = await setUp({ 'min-replicas-to-write': 1 });
  await expect(redis.set('k', 'v')).rejects.toThrow(/^NOREPLICAS/);
  await follow(server);
  await eventually(async () => expect(await redis.set('k', 'v')).toBe('OK'));
});

it('WAIT counts a replica only once it has acknowledged the last byte', async () => {
  const { server, redis } = await setUp();
  const { link } = await psync(server);
  await eventually(async () => expect((await infoOf(redis)).slave0).toContain('online'));
  await redis.set('k', 'v');
  const needed = server.services.replication.primary.writeOffsetOf(server.engine.dispatcher.running);
  for (const [offset, count] of [
    [needed - 1, 0],
    [needed, 1],
  ]) {
    await link.send(request('REPLCONF', 'ACK', String(offset)));
    await eventually(async () => expect((await infoOf(redis)).slave0).toContain(`offset=${offset},`));
    expect(await redis.multi().wait(1, 0).exec()).toEqual([[null, count]]);
  }
});

it("WAIT waits for a script's writes", async () => {
  const { server, redis } = await setUp();
  await psync(server);
  await eventually(async () => expect((await infoOf(redis)).slave0).toContain('online'));
  await redis.eval("redis.call('SET', 'k', 'v')", 0);
  expect(await redis.multi().wait(1, 0).exec()).toEqual([[null, 0]]);
});

it('min-replicas-to-write stops counting a replica that lags', async () => {
  const { server, redis } = await setUp({ 'min-replicas-to-write': 1, 'min-replicas-max-lag': 1 });
  await psync(server);
  await eventually(async () => expect(await redis.set('k', 'v')).toBe('OK'));
  await eventually(() => expect(redis.set('k', 'v')).rejects.toThrow(/^NOREPLICAS/));
});

describe('a replica that waits for its snapshot', () => {
  async function setUpWaiting(settings = {}) {
    const { server, redis } = await setUp(settings);
    const endless = vi.spyOn(Snapshot.prototype, 'advance').mockReturnValue(false);
    onTestFinished(() => endless.mockRestore());
    return { redis, ...(await psync(server)) };
  }

  it('is sent blank lines', async () => {
    const { link } = await setUpWaiting();
    expect(await link.read(2)).toBe('\n\n');
  });

  it("doesn't count for min-replicas-to-write", async () => {
    const { redis } = await setUpWaiting({ 'min-replicas-to-write': 1 });
    expect(await infoOf(redis)).toMatchObject({ connected_slaves: '1', min_slaves_good_slaves: '0' });
  });

  it('is dropped when the writes held for it pass client-output-buffer-limit', async () => {
    const { redis } = await setUpWaiting({ 'client-output-buffer-limit': 'replica 2mb 0 0' });
    await redis.set('k', 'x'.repeat(3 << 20));
    expect((await infoOf(redis)).connected_slaves).toBe('0');
  });
});

it('passes a full sync, and the stream, down a chain', async () => {
  const [first, second] = [await setUp(), await setUp()];
  const middle = await follow(first.server);
  const end = await follow(middle.server);
  await first.redis.set('from', 'first');
  await eventually(async () => expect(await end.redis.get('from')).toBe('first'));
  await second.redis.set('from', 'second');
  await middle.redis.replicaof('127.0.0.1', second.server.port);
  await eventually(async () => expect(await end.redis.get('from')).toBe('second'));
});

describe.skipIf(!hasRedis)('with the real tools', () => {
  it('a Redis replica that has missed more than the backlog gets a snapshot', async () => {
    const { server, redis } = await setUp({ 'repl-backlog-size': '16kb' });
    const replica = await setUpRedis({ replicaof: `127.0.0.1 ${server.port}` });
    await untilLinked(replica.redis);
    await redis.multi().client('KILL', 'TYPE', 'replica').set('big', 'x'.repeat(20_000)).exec();
    expect(await redis.wait(1, 0)).toBe(1);
    expect(await replica.redis.strlen('big')).toBe(20_000);
    expect(await infoOf(redis)).toMatchObject({ sync_full: '2', sync_partial_ok: '0' });
    await redis.config('RESETSTAT');
    expect((await infoOf(redis)).sync_full).toBe('0');
  });

  it('redis-cli --replica prints the changes', async () => {
    const { server, redis } = await setUp();
    // It buffers its output in a pipe, until it ends.
    const cli = spawn('redis-cli', ['-p', String(server.port), '--replica']);
    onTestFinished(() => void cli.kill());
    const output = cli.stdout.toArray();
    await eventually(async () => expect((await infoOf(redis)).slave0).toContain('online'));
    await redis.set('k', 'v');
    await redis.client('KILL', 'TYPE', 'replica');
    expect((await output).join('')).toContain('"set","k","v"');
  });

  it.each([
    ['--rdb', 1],
    ['--functions-rdb', 0],
  ])('redis-cli %s gets a dump that Redis opens', async (flag, keys) => {
    const { server, redis } = await setUp();
    await redis.set('k', 'v');
    await redis.function('LOAD', "#!lua name=lib\nredis.register_function('one', function() return 1 end)");
    const dir = scratchFolder();
    await promisify(execFile)('redis-cli', ['-p', String(server.port), flag, join(dir, 'dump.rdb')]);
    const real = await setUpRedis({ dir });
    expect([await real.redis.dbsize(), await real.redis.fcall('one', 0)]).toEqual([keys, 1]);
  });
});

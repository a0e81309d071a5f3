import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, follow, infoOf, startCutter, untilLinked } from '../support/links';
import { CLI, startProcess } from '../support/process';
import { freePort, hasRedis, setUpRedis } from '../support/redis';
import { command, connect, scratchFolder, setUp } from '../support/server';

const AT_ONCE = { 'repl-diskless-sync-delay': 0 };

describe.skipIf(!hasRedis)('following a real Redis', () => {
  it.each(['yes', 'no'])('takes its data with repl-diskless-sync %s, as an ACL user', async (diskless) => {
    const primary = await setUpRedis({ ...AT_ONCE, 'repl-diskless-sync': diskless });
    await command(primary.redis)('ACL SETUSER copier on >secret +psync +replconf +ping');
    await primary.redis.multi().select(3).rpush('list', 'a', 'b').exec();
    const { redis } = await setUp({
      replicaof: `127.0.0.1 ${primary.server.port}`,
      masteruser: 'copier',
      masterauth: 'secret',
    });
    await untilLinked(redis);
    await primary.redis.rpush('list', 'c');
    expect(await primary.redis.wait(1, 0)).toBe(1);
    await redis.select(3);
    expect(await redis.lrange('list', 0, -1)).toEqual(['a', 'b', 'c']);
    expect((await redis.role()).slice(0, 4)).toEqual(['slave', '127.0.0.1', primary.server.port, 'connected']);
  });

  it('starts in the right database when that Redis is a replica too', async () => {
    const [top, middle] = [await setUpRedis(AT_ONCE), await setUpRedis(AT_ONCE)];
    await middle.redis.replicaof('127.0.0.1', top.server.port);
    await untilLinked(middle.redis);
    await top.redis.multi().select(5).set('a', 1).exec();
    await top.redis.wait(1, 0);
    const { redis } = await setUp({ replicaof: `127.0.0.1 ${middle.server.port}` });
    await untilLinked(redis);
    await top.redis.set('b', 2);
    await redis.select(5);
    await eventually(async () => expect(await redis.mget('a', 'b')).toEqual(['1', '2']));
  });

  it('runs an approximate trim as Redis rewrites it', async () => {
    const primary = await setUpRedis(AT_ONCE);
    const { redis } = await setUp({ replicaof: `127.0.0.1 ${primary.server.port}` });
    await untilLinked(redis);
    await command(primary.redis)('XADD s MAXLEN ~ 5 LIMIT 3 * f v');
    await primary.redis.wait(1, 0);
    expect(await redis.xlen('s')).toBe(1);
  });

  it('--clone copies once, and leaves a primary', async () => {
    const source = await setUpRedis(AT_ONCE);
    await source.redis.set('k', 'v');
    await source.redis.config('SET', 'requirepass', 'p@ss');
    const redis = connect(
      await startProcess(['--dir', scratchFolder(), '--clone', `redis://:p%40ss@127.0.0.1:${source.server.port}`]),
    );
    expect(await redis.getset('k', 'mine')).toBe('v');
    await eventually(async () => expect((await infoOf(source.redis)).connected_slaves).toBe('0'));
  });
});

it('--clone that fails says why, without the password, and serves nothing', async () => {
  const { server } = await setUp({ requirepass: 'right' });
  const flags = [
    '--port',
    String(await freePort('127.0.0.1')),
    '--dir',
    scratchFolder(),
    '--clone',
    `redis://:hunter2@127.0.0.1:${server.port}`,
  ];
  const { code, stdout, stderr } = await promisify(execFile)(process.execPath, [CLI, ...flags]).catch((error) => error);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/can't clone .* WRONGPASS/)]);
  expect(stdout + stderr).not.toContain('hunter2');
});

it('keeps its old data through a sync that is cut off, and tries again', async () => {
  const [primary, { redis }] = [await setUp({ rdbcompression: 'no' }), await setUp()];
  await primary.redis.set('new', 'x'.repeat(100_000));
  await redis.set('old', 1);
  const cutter = await startCutter(primary.server);
  cutter.budget = 50_000;
  const seen = new Set();
  await redis.replicaof('127.0.0.1', cutter.port);
  await eventually(async () => {
    const [[, keys], [, role]] = await redis.multi().keys('*').role().exec();
    seen.add(`${keys} ${role[3] === 'connected'}`);
    expect(role[3]).toBe('connected');
  });
  expect([cutter.cuts, [...seen]]).toEqual([1, ['old false', 'new true']]);
});

it('refuses writes, hides overdue keys, and becomes a primary again', async () => {
  const [primary, { redis, clock }] = [await setUp(), await setUp()];
  await primary.redis.set('k', 'v', 'PX', 60_000);
  const waiting = expect(connect({ port: redis.options.port }).blpop('queue', 0)).rejects.toThrow(/^UNBLOCKED/);
  await eventually(async () => expect((await infoOf(redis)).blocked_clients).toBe('1'));
  await redis.replicaof('127.0.0.1', primary.server.port);
  await waiting;
  await untilLinked(redis);
  await expect(redis.set('a', 1)).rejects.toThrow(/^READONLY/);
  await expect(redis.eval("return redis.call('del', 'k')", 0)).rejects.toThrow(/^READONLY/);
  clock.advance(120_000);
  expect([await redis.get('k'), await redis.dbsize()]).toEqual([null, 1]);
  await redis.replicaof('NO', 'ONE');
  expect([await redis.get('k'), await redis.set('a', 1), await redis.dbsize()]).toEqual([null, 'OK', 1]);
});

it('can be told not to answer from stale data', async () => {
  const { redis } = await setUp({ 'replica-serve-stale-data': 'no' });
  await redis.replicaof('127.0.0.1', await freePort('127.0.0.1'));
  await expect(redis.get('k')).rejects.toThrow(/^MASTERDOWN/);
  await expect(redis.eval('return 1', 0)).rejects.toThrow(/^MASTERDOWN/);
  expect(await redis.eval('#!lua flags=no-writes,allow-stale\nreturn 1', 0)).toBe(1);
});

it("CLIENT PAUSE WRITE holds the primary's stream", async () => {
  const primary = await setUp();
  const { redis } = await follow(primary.server);
  await redis.client('PAUSE', 1000, 'WRITE');
  await primary.redis.set('k', 'v');
  // Each round trip gives the replica a turn in which to read its link.
  for (let turn = 0; turn < 20; turn++) expect(await redis.get('k')).toBe(null);
  await redis.client('UNPAUSE');
  expect([await primary.redis.wait(1, 0), await redis.get('k')]).toEqual([1, 'v']);
});

it('REPLICAOF connects under fake timers', async () => {
  const [primary, { redis }] = [await setUp(), await setUp()];
  await Promise.all([primary.redis.set('k', 'v'), redis.ping()]);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await redis.replicaof('127.0.0.1', primary.server.port);
  expect(await primary.redis.wait(1, 0)).toBe(1);
  expect(await redis.get('k')).toBe('v');
});

import { createClient } from 'redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, infoOf } from '../support/links';
import { RawClient, request } from '../support/raw-client';
import { command, connect, setUp } from '../support/server';

describe('MONITOR and SLOWLOG', () => {
  it('show commands, and those of scripts, as one line each', async () => {
    const { server, redis } = await setUp();
    await redis.ping();
    const monitor = await RawClient.connect(server);
    await monitor.send(request('MONITOR'));
    await monitor.read(5);
    await redis.eval("redis.call('set', 'k', ARGV[1])", 0, 'a\r\n+forged');
    await monitor.send(request('QUIT'));
    expect((await monitor.readToEnd()).split('\r\n').slice(0, 2)).toEqual([
      expect.stringMatching(/^\+\d+\.\d{6} \[0 127.0.0.1:\d+\] "eval" /),
      expect.stringMatching(/ \[0 lua\] "set" "k" "a\\r\\n\+forged"$/),
    ]);
  });

  it.each([
    'AUTH hunter2',
    'AUTH ann hunter2',
    'HELLO 2 AUTH ann hunter2',
    'CONFIG SET hz 9 masterauth hunter2',
    'ACL SETUSER ann >hunter2',
    'MIGRATE 127.0.0.1 0 missing 0 1 AUTH2 ann hunter2',
  ])('never show the password of %s', async (line) => {
    const { server, redis } = await setUp({ 'slowlog-log-slower-than': 0 });
    const monitor = await RawClient.connect(server);
    await monitor.send(request('MONITOR'));
    await monitor.read(5);
    await command(redis)(line).catch(() => {});
    await monitor.send(request('QUIT'));
    const shown = `${await monitor.readToEnd()} ${await redis.slowlog('GET')} ${await redis.acl('LOG')}`;
    expect(shown).toContain('(redacted)');
    expect(shown).not.toContain('hunter2');
  });
});

it('LATENCY and INFO report a slow command', async () => {
  const { redis } = await setUp({ 'enable-debug-command': 'yes', 'latency-monitor-threshold': 5 });
  await redis.debug('SLEEP', 0.01);
  const [[, spike]] = await command(redis)('LATENCY HISTORY command');
  expect(spike).toBeGreaterThanOrEqual(9);
  const [, median] = /p50=([\d.]+)/.exec((await infoOf(redis)).latency_percentiles_usec_debug);
  expect(Number(median)).toBeGreaterThan(9000);
});

it('CLIENT PAUSE holds up writes and expiry, by the clock', async () => {
  const { server, redis, clock } = await setUp();
  await redis.set('brief', 1, 'PX', 10);
  await command(redis)('CLIENT PAUSE 100 WRITE');
  const write = connect(server).set('k', 'v');
  await eventually(async () => expect((await infoOf(redis)).blocked_clients).toBe('1'));
  clock.advance(99);
  expect([await redis.mget('k', 'brief'), await redis.dbsize()]).toEqual([[null, null], 1]);
  clock.advance(1);
  expect(await write).toBe('OK');
});

it('CLIENT NO-TOUCH leaves keys idle, except for TOUCH', async () => {
  const { redis, clock } = await setUp();
  await redis.set('k', 'v');
  clock.advance(5000);
  await command(redis)('CLIENT NO-TOUCH ON');
  const replies = await redis.pipeline().get('k').object('IDLETIME', 'k').touch('k').object('IDLETIME', 'k').exec();
  expect(replies.map(([, reply]) => reply)).toEqual(['v', 5, 1, 0]);
});

it("node-redis's client-side cache is kept fresh, through writes and expiry", async () => {
  const { server, redis, clock } = await setUp();
  const cached = await createClient({
    url: `redis://127.0.0.1:${server.port}`,
    RESP: 3,
    clientSideCache: { maxEntries: 10 },
  }).connect();
  onTestFinished(() => cached.destroy());
  await redis.set('k', 'old');
  expect([await cached.get('k'), await cached.get('k'), (await infoOf(redis)).keyspace_hits]).toEqual([
    'old',
    'old',
    '1',
  ]);
  await redis.set('k', 'new', 'PX', 10);
  await eventually(async () => expect(await cached.get('k')).toBe('new'));
  clock.advance(11);
  await eventually(async () => expect(await cached.get('k')).toBeNull());
});

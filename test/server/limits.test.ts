import { describe, expect, it } from 'vitest';
import { admissionError } from '../../src/server/admission';
import { eventually, infoOf } from '../support/links';
import { startProcess } from '../support/process';
import { RawClient, request } from '../support/raw-client';
import { command, connect, setUp } from '../support/server';

it('turns away clients past maxclients', async () => {
  const { server, redis } = await setUp({ maxclients: 1 });
  await redis.ping();
  expect(await (await RawClient.connect(server)).readToEnd()).toBe('-ERR max number of clients reached\r\n');
  expect((await infoOf(redis)).rejected_connections).toBe('1');
});

it.each([
  [{}, '192.0.2.1', /^DENIED/],
  [{}, '::ffff:127.0.0.1', /^undefined/],
  [{ requirepass: 'x' }, '192.0.2.1', /^undefined/],
  [{ 'protected-mode': 'no' }, '192.0.2.1', /^undefined/],
])('protected mode with %j, for %s', async (settings, remoteAddress, verdict) => {
  const { server } = await setUp(settings);
  // Tests have only loopback, so the remote socket is a stand-in.
  expect(String(admissionError(server.engine, { remoteAddress }, undefined))).toMatch(verdict);
});

it('closes an idle client, but not a subscriber', async () => {
  const { server, redis, clock } = await setUp({ timeout: 10 });
  const subscriber = connect(server);
  await Promise.all([redis.ping(), subscriber.subscribe('news')]);
  clock.advance(11_000);
  await eventually(() => expect(redis.status).toBe('end'));
  expect(subscriber.status).toBe('ready');
});

it.each(['POST / HTTP/1.1', 'GET /x HTTP/1.1', 'PUT /x HTTP/1.1', 'Host: x'])('runs nothing after %s', async (line) => {
  const { server, redis } = await setUp();
  const browser = await RawClient.connect(server);
  await browser.send(`${line}\r\nSET hacked 1\r\n\r\n`);
  expect([await browser.readToEnd(), await redis.dbsize()]).toEqual(['', 0]);
});

it.each([
  ['subscriber', request('SUBSCRIBE', 'news')],
  ['monitor', request('MONITOR')],
])('drops a %s that never reads', async (_, opening) => {
  const { server, redis } = await setUp({ 'client-output-buffer-limit': 'pubsub 1mb 0 0' });
  const slow = await RawClient.connect(server);
  await slow.send(opening);
  await slow.read(1);
  for (let sent = 0; sent < 300; sent++) await redis.publish('news', 'x'.repeat(100_000));
  expect(await infoOf(redis)).toMatchObject({ connected_clients: '1', client_output_buffer_limit_disconnections: '1' });
});

it('evicts the largest client past maxmemory-clients', async () => {
  const { server, redis } = await setUp({ 'maxmemory-clients': '1mb' });
  const hoarder = await RawClient.connect(server);
  await hoarder.send(`*2\r\n$4\r\nECHO\r\n$9000000\r\n${'x'.repeat(2_000_000)}`);
  expect([await hoarder.readToEnd(), (await infoOf(redis)).evicted_clients]).toEqual(['', '1']);
});

describe('client-output-buffer-limit', () => {
  const MEGABYTE = 'x'.repeat(1 << 20);
  const dropped = async (redis) => Number((await infoOf(redis)).client_output_buffer_limit_disconnections);

  /** A client that sends these words, and reads no more than the first byte of the answer. */
  async function stall(server, opening: string) {
    const client = await RawClient.connect(server);
    await client.send(opening);
    await client.read(1);
    return client;
  }

  it.each([
    ['normal', request('GET', 'big').repeat(24)],
    ['normal', request('MONITOR')],
    ['pubsub', request('SUBSCRIBE', 'news')],
    ['replica', request('PSYNC', '?', '-1')],
  ])('closes a stalled %s client at its soft limit, once traffic has stopped (%#)', async (kind, opening) => {
    const { server, redis, clock } = await setUp({ 'client-output-buffer-limit': `${kind} 0 100000 10` });
    await redis.set('big', MEGABYTE);
    await stall(server, opening);
    for (let sent = 0; sent < 24; sent++) await redis.publish('news', MEGABYTE);
    const sweep = () => server.network.closeLaggingClients(server.replication.primary.replicas);
    sweep();
    clock.advance(10_000);
    sweep();
    expect(await dropped(redis)).toBe(0);
    clock.advance(1);
    await eventually(async () => expect(await dropped(redis)).toBe(1));
  });

  it('still holds for a subscriber that has sent QUIT', async () => {
    const { server, redis, clock } = await setUp({ 'client-output-buffer-limit': 'pubsub 0 100000 10' });
    const subscriber = await stall(server, request('SUBSCRIBE', 'news'));
    while (!/omem=[1-9]/.test(await redis.client('LIST'))) await redis.publish('news', MEGABYTE);
    await subscriber.send(request('QUIT'));
    await eventually(async () => expect(await redis.client('LIST')).toContain('cmd=quit'));
    clock.advance(10_001);
    await eventually(async () => expect(await dropped(redis)).toBe(1));
  });

  it('forgives a subscriber that catches up', async () => {
    const { server, redis, clock } = await setUp({ 'client-output-buffer-limit': 'pubsub 0 100000 10' });
    const subscriber = await stall(server, request('SUBSCRIBE', 'news'));
    for (const _ of [1, 2]) {
      for (let sent = 0; sent < 24; sent++) await redis.publish('news', MEGABYTE);
      subscriber.socket.resume();
      await eventually(async () => expect(await redis.client('LIST')).not.toMatch(/omem=[1-9]/));
      subscriber.socket.pause();
      clock.advance(11_000);
    }
    expect(await dropped(redis)).toBe(0);
  });

  it('sends nothing past the hard limit, and ends the transaction but not the pipeline', async () => {
    const { server, redis } = await setUp({ 'client-output-buffer-limit': 'normal 100000 0 0' });
    await redis.set('big', 'x'.repeat(150_000));
    const client = await RawClient.connect(server);
    await client.send('MULTI\r\nGET big\r\nSET within 1\r\nEXEC\r\nSET after 1\r\n');
    expect((await client.readToEnd()).length).toBeLessThan(100);
    expect([await redis.mget('within', 'after'), await dropped(redis)]).toEqual([['1', null], 1]);
  });

  it('lets a pipeline reach a hard limit above the point where it would be held back', async () => {
    const { server, redis } = await setUp({ 'client-output-buffer-limit': 'normal 12mb 0 0' });
    await redis.set('big', MEGABYTE);
    await (await RawClient.connect(server)).send(request('GET', 'big').repeat(50));
    await eventually(async () => expect(await dropped(redis)).toBe(1));
  });

  it('stops sending to a subscriber in the middle of a script', async () => {
    const { server, redis } = await setUp({ 'client-output-buffer-limit': 'pubsub 100000 0 0' });
    const subscriber = await stall(server, request('SUBSCRIBE', 'news'));
    await redis.eval("for i = 1, 15 do redis.call('PUBLISH', 'news', ARGV[1]) end", 0, 'x'.repeat(10_000));
    expect(await subscriber.readToEnd()).not.toContain('message');
  });

  it("doesn't count a replica's snapshot", async () => {
    const { server, redis } = await setUp({
      'client-output-buffer-limit': 'replica 100000 0 0',
      'repl-backlog-size': '16kb',
      rdbcompression: 'no',
    });
    for (let key = 0; key < 24; key++) await redis.set(`big:${key}`, MEGABYTE);
    const replica = await stall(server, request('PSYNC', '?', '-1'));
    await eventually(async () => expect(await redis.client('LIST')).toMatch(/omem=\d{7}/));
    for (let received = 0; received < 24 << 20; received += 1 << 17) {
      server.network.closeLaggingClients(server.replication.primary.replicas);
      expect((await replica.read(1 << 17)).length).toBe(1 << 17);
      expect(await dropped(redis)).toBe(0);
    }
  });
});

describe('maxmemory-clients', () => {
  const names = Array.from({ length: 4000 }, (_, at) => `name:${at}:`);

  it.each([
    ['a large request', request('SET', 'k', 'x'.repeat(400_000))],
    ['a large reply', request('GET', 'big')],
    ['watched keys', request('WATCH', ...names)],
    ['subscriptions', names.map((name) => request('SUBSCRIBE', name)).join('')],
    ['tracking prefixes', request('CLIENT', 'TRACKING', 'ON', 'BCAST', ...names.flatMap((name) => ['PREFIX', name]))],
  ])('evicts a client for %s', async (_, requests) => {
    const { server, redis } = await setUp({ 'maxmemory-clients': '200000' });
    await redis.setrange('big', 300_000, 'x');
    const client = await RawClient.connect(server);
    await client.send(requests);
    await client.readToEnd();
    expect([await redis.exists('k'), (await infoOf(redis)).evicted_clients]).toEqual([0, '1']);
  });

  it('evicts as soon as it is lowered, and spares those with NO-EVICT', async () => {
    const { server, redis } = await setUp();
    const [spared, evicted] = [connect(server), connect(server)];
    await spared.client('NO-EVICT', 'ON');
    await Promise.all([spared.watch(names), evicted.watch(names)]);
    await redis.config('SET', 'maxmemory-clients', '200000');
    expect([(await infoOf(redis)).evicted_clients, await spared.ping()]).toEqual(['1', 'PONG']);
  });
});

it.each(['KEYS', 'SCAN 0 MATCH', 'PSUBSCRIBE', 'PUBSUB CHANNELS', 'CACHE.SHIFT 1 MATCH'])(
  '%s refuses a pattern that could take quadratic time',
  async (start) => {
    const { redis } = await setUp();
    await expect(command(redis)(`${start} *${'[*a]'.repeat(300)}b`)).rejects.toThrow(
      'ERR a pattern may have at most 1024',
    );
    expect(await redis.keys(`${'a'.repeat(5000)}${'*a'.repeat(5000)}`)).toEqual([]);
  },
);

describe('with a small heap', () => {
  const start = () => startProcess([], ['env', 'NODE_OPTIONS=--max-old-space-size=64']);

  it.skipIf(process.platform === 'win32')(
    'refuses writes before it is full, and takes them again after a flush',
    async () => {
      const redis = connect(await start());
      await redis.sadd(
        'set:0',
        Array.from({ length: 2000 }, (_, at) => `member ${at}`),
      );
      // A copy shares its members' bytes, so this fills only the heap, with the objects of large sets.
      const fill = async () => {
        for (let key = 1; ; key += 500)
          await Promise.all(Array.from({ length: 500 }, (_, at) => redis.copy('set:0', `set:${key + at}`)));
      };
      await expect(fill()).rejects.toThrow(/^OOM .*heap/);
      expect(await redis.scard('set:0')).toBe(2000);
      await redis.flushall();
      expect(await redis.sadd('set', 'a')).toBe(1);
    },
    30_000,
  );

  it.skipIf(process.platform === 'win32')(
    'drops a request with more words than would fit',
    async () => {
      const server = await start();
      const client = await RawClient.connect(server);
      await client.send(`*3000000\r\n${'$1\r\nx\r\n'.repeat(3_000_000)}`);
      expect([await client.readToEnd(), await connect(server).ping()]).toEqual(['', 'PONG']);
    },
    30_000,
  );
});

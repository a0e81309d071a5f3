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
      const fill = async () => {
        for (let key = 0; ; key++)
          await redis.sadd(
            `set:${key}`,
            Array.from({ length: 2000 }, (_, at) => `member ${key} ${at}`),
          );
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

import { expect, onTestFinished, test } from 'vitest';
import { bulk, RawClient, request } from '../support/raw-client';
import { setUp, startServer } from '../support/server';

const MEGABYTE = 1 << 20;

async function expectReplies(client: RawClient, replies: string): Promise<void> {
  expect(await client.read(replies.length)).toBe(replies);
}

test('inline commands mix with ordinary ones', async () => {
  const client = await RawClient.connect((await setUp()).server);
  await client.send(`PING\r\n\r\nset k "a b\\x00"\n${request('GET', 'k')}QUIT\r\nPING\r\n`);
  expect(await client.readToEnd()).toBe(`+PONG\r\n+OK\r\n${bulk('a b\0')}+OK\r\n`);
});

test('keys and values are bytes', async () => {
  const client = await RawClient.connect((await setUp()).server);
  const everyByte = String.fromCharCode(...Array.from({ length: 256 }, (_, byte) => byte));
  const keys = ['', '\xfe', '\xff', '\0', '\r\n', '__proto__', everyByte, everyByte.repeat(300)];
  await client.send(keys.map((key) => request('SET', key, key + everyByte)).join(''));
  await expectReplies(client, '+OK\r\n'.repeat(keys.length));
  await client.send(keys.map((key) => request('GET', key)).join(''));
  await expectReplies(client, keys.map((key) => bulk(key + everyByte)).join(''));
});

test('requests that trickle in are not disturbed by other connections', async () => {
  const { server, redis } = await setUp();
  const client = await RawClient.connect(server);
  for (const byte of `${request('SET', 'key', 'value')}GET key\r\n`) {
    await client.send(byte);
    await redis.echo('x'.repeat(50));
  }
  await expectReplies(client, `+OK\r\n${bulk('value')}`);
});

test('a long pipeline is answered in order and in full, though the client has stopped sending', async () => {
  const client = await RawClient.connect((await setUp()).server);
  const counts = Array.from({ length: 50_000 }, (_, n) => n + 1);
  client.socket.end(`${request('INCR', 'n').repeat(counts.length)}*2\r\n$3\r\nGE`);
  expect((await client.readToEnd()) === counts.map((n) => `:${n}\r\n`).join('')).toBe(true);
});

test.each([
  ['*1\r\n$x\r\n', 'invalid bulk length'],
  ['*1\r\n$536870913\r\n', 'invalid bulk length'],
  ['*x\r\n', 'invalid multibulk length'],
  ['*1\r\n\r\n', "expected '$', got ' '"],
  ['"\r\n', 'unbalanced quotes in request'],
])('%j closes only its own connection, after the replies before it', async (garbage, error) => {
  const { server, redis } = await setUp();
  await redis.ping();
  const client = await RawClient.connect(server);
  await client.send(`SET before 1\r\n${garbage}SET after 1\r\n`);
  expect(await client.readToEnd()).toBe(`+OK\r\n-ERR Protocol error: ${error}\r\n`);
  expect(await redis.mget('before', 'after')).toEqual(['1', null]);
});

test('a client over client-query-buffer-limit is dropped', async () => {
  const { server, redis } = await setUp({ 'client-query-buffer-limit': '1mb' });
  const client = await RawClient.connect(server);
  await client.send(request('SET', 'k', 'x'.repeat(2 * MEGABYTE)));
  expect(await client.readToEnd()).toBe('');
  expect(await redis.get('k')).toBeNull();
});

test.each(['stays open', 'half-closes'])(
  'a client that does not read and %s is held back, then served',
  async (how) => {
    const { server, redis } = await setUp();
    const value = ''.padEnd(MEGABYTE, '0123456789a');
    await redis.set('big', value);
    const client = await RawClient.connect(server);
    await client.send('INCR served\r\nGET big\r\n'.repeat(64));
    if (how === 'half-closes') client.socket.end();
    // Each round trip gives the held-back client another turn.
    for (let turn = 0; turn < 100; turn++) await redis.ping();
    expect(Number(await redis.get('served'))).toBeLessThan(40);

    for (let served = 1; served <= 64; served++) {
      await expectReplies(client, `:${served}\r\n`);
      expect((await client.read(bulk(value).length)) === bulk(value)).toBe(true);
    }
  },
);

test('a client may write a whole pipeline before it reads anything', async () => {
  const client = await RawClient.connect((await setUp()).server);
  const values = Array.from({ length: 32 }, (_, n) => ''.padEnd(MEGABYTE, `${n},`));
  for (const value of values) await client.send(request('ECHO', value));
  for (const value of values) expect((await client.read(bulk(value).length)) === bulk(value)).toBe(true);
});

test('a client that vanishes with replies unsent is forgotten', async () => {
  const { server, redis } = await setUp();
  await redis.set('big', 'x'.repeat(MEGABYTE));
  const client = await RawClient.connect(server);
  await client.send('GET big\r\n'.repeat(64));
  await client.read(1);
  client.socket.resetAndDestroy();
  while (server.engine.clients.size > 1) await redis.ping();
  expect(await redis.strlen('big')).toBe(MEGABYTE);
});

test('closing the server hangs up on clients that are in the middle of a request', async () => {
  const server = await startServer();
  onTestFinished(() => server.close());
  const client = await RawClient.connect(server);
  await client.send('PING\r\n*2\r\n$3\r\nGET');
  await expectReplies(client, '+PONG\r\n');
  await server.close();
  expect(await client.readToEnd()).toBe('');
});

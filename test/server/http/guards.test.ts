import { once } from 'node:events';
import { Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RawClient } from '../../support/raw-client';
import { READER, setUpHttp } from './client';

const SET = ['SET', 'k', 'v'];

describe('a write is refused, and changes nothing,', () => {
  it.each([
    ['with no token', { authorization: undefined }, 401],
    ['with a wrong token', { authorization: 'Bearer full-secreT' }, 401],
    ['with part of the token', { authorization: 'Bearer full' }, 401],
    ['with the read-only token', READER, 400],
    ['for a foreign host', { host: 'localhost.example' }, 403],
    ['from a foreign origin', { origin: 'https://app.example' }, 403],
    ['from another local port', { origin: 'http://127.0.0.1:1' }, 403],
    ['from a page with no origin', { origin: 'null' }, 403],
    ["from another site's link", { 'sec-fetch-site': 'cross-site' }, 403],
  ])('%s', async (_, headers, status) => {
    const { send, redis } = await setUpHttp();
    await send('/ping');
    expect(await send('/', SET, headers)).toEqual([status, { error: expect.any(String) }]);
    expect(await redis.dbsize()).toBe(0);
  });

  it.each([{}, { 'transfer-encoding': 'chunked' }])('with too large a body, sent with %j', async (headers) => {
    const { send, redis } = await setUpHttp({ 'http-max-body-size': 100 });
    expect((await send('/set/k', 'x'.repeat(101), headers))[0]).toBe(413);
    expect(await redis.dbsize()).toBe(0);
    expect((await send('/set/k', 'x'.repeat(100), headers))[0]).toBe(200);
  });

  it('from another machine in protected mode', async () => {
    const { send, redis } = await setUpHttp();
    await redis.ping();
    // Tests have only loopback, so the address is a stand-in.
    const address = vi.spyOn(Socket.prototype, '_getpeername').mockReturnValue({ address: '192.0.2.1' });
    onTestFinished(() => address.mockRestore());
    expect([await send('/', SET), await redis.dbsize()]).toEqual([
      [403, { error: expect.stringMatching(/^DENIED/) }],
      0,
    ]);
    await redis.config('SET', 'requirepass', 'password');
    expect((await send('/', SET))[0]).toBe(200);
  });

  it('past maxclients', async () => {
    const { send, redis } = await setUpHttp({ maxclients: 1 });
    await redis.ping();
    expect([(await send('/', SET))[0], await redis.dbsize()]).toEqual([503, 0]);
  });
});

it('turns away more connections than maxclients', async () => {
  const { port } = await setUpHttp({ maxclients: 1 });
  await RawClient.connect({ port });
  expect(await (await RawClient.connect({ port })).readToEnd()).toMatch(/^HTTP\/1.1 503 /);
});

it('takes no empty token for one that is not set', async () => {
  const { send } = await setUpHttp({ 'http-token': '', 'http-readonly-token': '' });
  expect((await send('/ping?_token=', undefined, { authorization: undefined }))[0]).toBe(401);
});

it('lets in its own page, and the hosts and origins that are listed', async () => {
  const origin = 'https://app.example';
  const { open, send } = await setUpHttp({ 'http-allowed-hosts': 'Cache', 'http-allowed-origins': origin });
  for (const host of ['cache:80', 'localhost', '[::1]:1']) {
    expect((await send('/', SET, { host, origin: `http://${host}` }))[0]).toBe(200);
  }
  const asking = { origin, authorization: undefined, 'access-control-request-headers': 'authorization' };
  expect((await open('/', undefined, asking, 'OPTIONS')).headers).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-headers': 'authorization',
  });
  expect((await open('/', SET, { origin })).headers['access-control-allow-origin']).toBe(origin);
  expect((await open('/', SET)).headers).not.toHaveProperty('access-control-allow-origin');
});

describe('the read-only token', () => {
  it('reads, in scripts and transactions too', async () => {
    const { send, redis } = await setUpHttp();
    await redis.set('k', 'v');
    const commands = [
      ['GET', 'k'],
      ['EVAL_RO', 'return redis.call("GET", "k")', 0],
    ];
    expect(await send('/multi-exec', commands, READER)).toEqual([200, [{ result: 'v' }, { result: 'v' }]]);
  });

  it('can neither change anything nor learn the other token', async () => {
    const { send, redis } = await setUpHttp();
    const scripts = ['"SET", "k", 1', '"PUBLISH", "c", 1', '"SLOWLOG", "GET"', '"SLOWLOG", "RESET"'];
    const commands = [
      ...['PUBLISH c m', 'CONFIG GET http-token', 'CONFIG SET maxmemory 1', 'SLOWLOG GET', 'ACL LIST', 'FLUSHALL'],
      ...['CLIENT KILL TYPE normal', 'CLIENT PAUSE 1', 'SCRIPT FLUSH', 'GETEX k', 'CACHE.FETCH k', 'SHUTDOWN'],
    ].map((line) => line.split(' '));
    for (const name of ['EVAL', 'EVAL_RO'])
      commands.push(...scripts.map((words) => [name, `redis.call(${words})`, '0']));
    const refused = { error: expect.stringMatching(/read-only (token|scripts)/) };
    expect(await send('/pipeline', commands, READER)).toEqual([200, commands.map(() => refused)]);
    expect(await send('/multi-exec', [SET], READER)).toEqual([400, refused]);
    expect(await send('/monitor', undefined, READER)).toEqual([400, refused]);
    expect(await redis.dbsize()).toBe(0);
  });
});

describe('a token', () => {
  it('stands in for requirepass, which is not a token', async () => {
    const { send } = await setUpHttp({ requirepass: 'password' });
    expect((await send('/', SET, { authorization: 'Bearer password' }))[0]).toBe(401);
    expect((await send('/', SET))[0]).toBe(200);
  });

  it("has the rights of http-user, and can't become another user", async () => {
    const { send, redis } = await setUpHttp({ 'http-user': 'web' });
    expect((await send('/ping'))[0]).toBe(401);
    await redis.acl('SETUSER', 'web', 'on', '~web:*', '+@all', '-select');
    const [, results] = await send('/pipeline', [['AUTH', 'default', 'x'], ['RESET'], SET, ['SET', 'web:k', 'v']]);
    expect(results.map(({ error, result }) => result ?? error.split(' ')[0])).toEqual(['ERR', 'ERR', 'NOPERM', 'OK']);
    expect((await send('/get/web:k', undefined, { 'respite-database': 1 }))[0]).toBe(400);
    expect((await send('/get/k', undefined, READER))[0]).toBe(400);
    await redis.acl('SETUSER', 'web', 'off');
    expect((await send('/get/web:k'))[0]).toBe(401);
  });

  it('is worth nothing once it is replaced, and its successor stays out of SLOWLOG', async () => {
    const { send, listen, redis } = await setUpHttp({ 'slowlog-log-slower-than': 0 });
    const stream = await listen('/subscribe/c');
    await redis.config('SET', 'http-token', 'successor');
    await stream.closed;
    expect((await send('/ping'))[0]).toBe(401);
    expect(JSON.stringify(await redis.slowlog('GET'))).not.toContain('successor');
  });
});

describe('http-request-timeout', () => {
  it('ends a silent connection, an unfinished body and a wait, but not a stream', async () => {
    const { port, start, send, listen, redis } = await setUpHttp({ 'http-request-timeout': 500 });
    const stream = await listen('/subscribe/c');
    const unfinished = start('/set/k', { 'content-length': 10 });
    unfinished.write('half');
    const [[response], [status], silence] = await Promise.all([
      once(unfinished, 'response'),
      send('/blpop/list/0'),
      RawClient.connect({ port }).then((client) => client.readToEnd()),
    ]);
    expect([response.statusCode, status, silence, await redis.dbsize()]).toEqual([408, 504, '', 0]);
    expect(await redis.info('clients')).toContain('blocked_clients:0');
    await redis.publish('c', 'later');
    await vi.waitFor(() => expect(stream.text).toContain('later'));
  });
});

import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Faults } from '../../../src/embed/faults';
import { RawClient } from '../../support/raw-client';
import { scratchFolder } from '../../support/server';
import { setUpHttp, TOKEN } from './client';

const BASE64 = { 'upstash-encoding': 'base64' };
const lines = (...commands: string[]) => commands.map((command) => command.split(' '));
const error = (pattern: RegExp) => ({ error: expect.stringMatching(pattern) });

describe('a command', () => {
  it('comes as JSON, or in the path with the body and the query after it', async () => {
    const { send, redis } = await setUpHttp();
    expect(await send('/', ['RPUSH', 'list', 'é', 1, true])).toEqual([200, { result: 3 }]);
    expect(await send('/lrange/list/0/-1', undefined, {}, 'GET')).toEqual([200, { result: ['é', '1', 'true'] }]);
    const path = `/set/a%2Fb?EX=100&NX&_token=${TOKEN}`;
    expect(await send(path, 'value', { authorization: undefined })).toEqual([200, { result: 'OK' }]);
    expect([await redis.get('a/b'), await redis.ttl('a/b')]).toEqual(['value', 100]);
    expect(await send('/get/missing')).toEqual([200, { result: null }]);
    expect(await send('/get/list')).toEqual([400, error(/^WRONGTYPE/)]);
    expect(await send('/get/list', undefined, {}, 'DELETE')).toEqual([405, error(/method/)]);
  });

  it('keeps every digit of a number', async () => {
    const { open, redis } = await setUpHttp();
    const body = '[["INCRBY", "n", 9007199254740993], ["SET", "\\\\\\" 1.0", 0.10000000000000000001]]';
    expect(await text(await open('/pipeline', body))).toBe('[{"result":9007199254740993},{"result":"OK"}]');
    expect(await redis.get('\\" 1.0')).toBe('0.10000000000000000001');
  });

  it('carries any bytes', async () => {
    const { send } = await setUpHttp();
    const roundTrip = fc.asyncProperty(fc.uint8Array(), async (bytes) => {
      const base64 = Buffer.from(bytes).toString('base64');
      const escaped = Buffer.from(bytes).toString('hex').replace(/../g, '%$&');
      expect(await send('/', ['SET', { base64 }, { base64 }], BASE64)).toEqual([200, { result: 'OK' }]);
      expect(await send(`/mget/${escaped}`, undefined, BASE64)).toEqual([200, { result: [base64] }]);
    });
    await fc.assert(roundTrip, { seed: 1, numRuns: 40 });
  });

  it('answers in RESP2 on request', async () => {
    const { send } = await setUpHttp();
    const resp2 = { 'upstash-response-format': 'resp2' };
    const commands = lines('SET k é', 'MGET k x', 'DEL k');
    expect(await send('/pipeline', commands, resp2)).toEqual([200, '+OK\r\n*2\r\n$2\r\n\xc3\xa9\r\n$-1\r\n:1\r\n']);
    expect((await send('/ping', undefined, { ...resp2, ...BASE64 }))[0]).toBe(400);
  });

  it.each(['', '{}', '[]', '[[]]', '["GET",null]', '["GET",{"base64":"?"}]', Buffer.from('["GET","\xff"]', 'latin1')])(
    'runs no part of a pipeline that holds %s',
    async (bad) => {
      const { send, redis } = await setUpHttp();
      const body = Buffer.concat(['[["SET","k",1],', bad, ']'].map((part) => Buffer.from(part)));
      expect([await send('/pipeline', body), await redis.dbsize()]).toEqual([[400, error(/^ERR /)], 0]);
    },
  );

  it('gets an error in place of a reply that is too large to send', async () => {
    const { send } = await setUpHttp();
    const [, results] = await send('/pipeline', lines('SETRANGE k 70000000 x', 'GET k', 'PING'));
    expect(results).toEqual([{ result: 70000001 }, error(/past 64 MB/), { result: 'PONG' }]);
  });
});

describe('a batch', () => {
  it.each(['/pipeline', '/multi-exec'])('at %s goes on past a command that fails', async (path) => {
    const { send } = await setUpHttp();
    const results = [{ result: 'OK' }, error(/^WRONGTYPE/), { result: 2 }];
    expect(await send(path, lines('SET k 1', 'LPOP k', 'INCR k'))).toEqual([200, results]);
  });

  it('is answered in full when it takes many turns', async () => {
    const { send } = await setUpHttp();
    const [, results] = await send('/pipeline', Array(5000).fill(['INCR', 'n']));
    expect([results.length, results.at(-1)]).toEqual([5000, { result: 5000 }]);
  });

  it.each([
    ['NOPE', /unknown command/],
    ['EXEC', /not allowed over HTTP/],
  ])('is discarded, if it is a transaction that holds %s', async (bad, problem) => {
    const { send, redis } = await setUpHttp();
    expect(await send('/multi-exec', lines('SET a 1', bad, 'SET b 1'))).toEqual([400, error(problem)]);
    expect(await redis.dbsize()).toBe(0);
  });

  it('runs nothing if MULTI or the choice of database fails', async () => {
    const { send, redis } = await setUpHttp();
    await redis.acl('SETUSER', 'default', '-multi');
    expect(await send('/multi-exec', lines('SET a 1'))).toEqual([400, error(/^NOPERM/)]);
    expect(await send('/pipeline', lines('SET a 1'), { 'respite-database': 99 })).toEqual([400, error(/range/)]);
    expect(await redis.dbsize()).toBe(0);
  });
});

describe('a request', () => {
  it('leaves nothing behind for the next on its connection', async () => {
    const { send, server } = await setUpHttp();
    await send('/pipeline', lines('SELECT 3', 'SET k three', 'CLIENT SETNAME me'));
    expect(await send('/pipeline', lines('GET k', 'CLIENT GETNAME'))).toEqual([
      200,
      [{ result: null }, { result: null }],
    ]);
    expect(await send('/get/k', undefined, { 'respite-database': 3 })).toEqual([200, { result: 'three' }]);
    for (const command of lines('MULTI', 'WATCH k', 'HELLO 3', 'CLIENT REPLY OFF', 'SUBSCRIBE c', 'MONITOR', 'SYNC')) {
      expect(await send('/', command)).toEqual([400, error(/not allowed over HTTP/)]);
    }
    await vi.waitFor(() => expect(server.engine.clients.size).toBe(1));
  });

  it("blocks until it is served, or until the server's clock says so", async () => {
    const { send, server, redis } = await setUpHttp();
    const pending = send('/pipeline', lines('BLPOP a 0', 'BLPOP b 100', 'PING'));
    await vi.waitFor(async () => expect(await redis.info('clients')).toContain('blocked_clients:1'));
    await redis.rpush('a', 'x');
    server.clock.advance(101_000);
    expect(await pending).toEqual([200, [{ result: ['a', 'x'] }, { result: null }, { result: 'PONG' }]]);
  });

  it('stops waiting when its client goes', async () => {
    const { start, redis } = await setUpHttp();
    const request = start('/blpop/a/0').end();
    await vi.waitFor(async () => expect(await redis.info('clients')).toContain('blocked_clients:1'));
    request.destroy();
    await vi.waitFor(async () => expect(await redis.info('clients')).toContain('blocked_clients:0'));
  });

  it('can be killed while it waits', async () => {
    const { send, redis } = await setUpHttp();
    const failure = expect(send('/blpop/a/0')).rejects.toThrow('socket hang up');
    await vi.waitFor(async () => expect(await redis.client('LIST')).toContain('cmd=blpop'));
    await Promise.all([redis.client('KILL', 'TYPE', 'normal'), failure]);
  });

  it('waits for the one before it on its connection', async () => {
    const { port, redis } = await setUpHttp();
    const client = await RawClient.connect({ port });
    const get = (path, more = '') => `GET ${path}?_token=${TOKEN} HTTP/1.1\r\nHost: localhost\r\n${more}\r\n`;
    await client.send(get('/blpop/a/0') + get('/llen/a', 'Connection: close\r\n'));
    await vi.waitFor(async () => expect(await redis.info('clients')).toContain('blocked_clients:1'));
    await redis.rpush('a', 'x', 'y');
    expect((await client.readToEnd()).match(/{.*?}/g)).toEqual(['{"result":["a","x"]}', '{"result":1}']);
  });

  it('meets injected faults', async () => {
    const { send, server } = await setUpHttp();
    const faults = new Faults(() => server);
    server.driver.intercept = (client, command, args) => faults.intercept(client, command, args);
    faults.add({ command: 'get', error: 'ERR injected' });
    faults.add({ command: 'set', disconnect: true });
    faults.add({ command: 'ping', delay: 1 });
    expect(await send('/get/k')).toEqual([400, { error: 'ERR injected' }]);
    await expect(send('/set/k/1')).rejects.toThrow('socket hang up');
    server.clock.resume();
    expect(await send('/ping')).toEqual([200, { result: 'PONG' }]);
  });

  it("isn't answered if its write couldn't be logged", async () => {
    const { send, server } = await setUpHttp({ appendonly: 'yes', appendfsync: 'always', dir: scratchFolder() });
    vi.spyOn(server.services.persistence.aof, 'flush').mockReturnValue(false);
    await expect(send('/set/k/1')).rejects.toThrow('socket hang up');
    expect(await send('/ping')).toEqual([200, { result: 'PONG' }]);
  });
});

describe('a stream', () => {
  it('brings messages, each on one line', async () => {
    const { listen, redis } = await setUpHttp();
    const [channels, patterns] = [await listen('/subscribe/a/b'), await listen('/psubscribe/b*')];
    await redis.publish('b', 'é\n\ndata: forged');
    const message = 'b,é\\n\\ndata: forged\n\n';
    await vi.waitFor(() => {
      expect(channels.text).toBe(`data: subscribe,a,1\n\ndata: subscribe,b,2\n\ndata: message,${message}`);
      expect(patterns.text).toBe(`data: psubscribe,b*,1\n\ndata: pmessage,b*,${message}`);
    });
    expect(channels.response.headers['content-type']).toBe('text/event-stream');
    channels.response.destroy();
    await vi.waitFor(async () => expect(await redis.pubsub('CHANNELS')).toEqual([]));
  });

  it('shows commands', async () => {
    const { listen, send, redis } = await setUpHttp();
    await redis.ping();
    const monitor = await listen('/monitor');
    await send('/get/k');
    await vi.waitFor(() =>
      expect(monitor.text).toMatch(/^data: "OK"\n\ndata: [\d.]+ \[0 127.0.0.1:\d+] "get" "k"\n\n$/),
    );
  });

  it('is cut when its reader falls too far behind', async () => {
    const { open, redis } = await setUpHttp({ 'client-output-buffer-limit': 'pubsub 1mb 0 0' });
    await open('/subscribe/c');
    let sent = 0;
    while (sent < 200 && (await redis.publish('c', 'x'.repeat(1 << 18))) === 1) sent++;
    expect(await redis.info('stats')).toContain('client_output_buffer_limit_disconnections:1');
  });
});

describe('the listener', () => {
  it('hangs up when the server stops listening, and comes back with its port and its random token', async () => {
    const { server, port, listen, send } = await setUpHttp({ 'http-token': '' });
    const headers = { authorization: `Bearer ${server.listeners.httpToken}` };
    const stream = await listen('/subscribe/c', headers);
    await Promise.all([server.stopListening(), stream.closed]);
    await expect(send('/ping', undefined, headers)).rejects.toThrow('ECONNREFUSED');
    await server.listenAgain();
    expect([server.listeners.httpPort, await send('/ping', undefined, headers)]).toEqual([
      port,
      [200, { result: 'PONG' }],
    ]);
  });

  it('follows CONFIG SET', async () => {
    const { port, send, redis } = await setUpHttp();
    await redis.config('SET', 'http-port', port);
    expect(await send('/config/set/http-port/0')).toEqual([200, { result: 'OK' }]);
    await expect(send('/ping')).rejects.toThrow();
    await redis.config('SET', 'http-port', port, 'bind', '');
    await expect(send('/ping')).rejects.toThrow('ECONNREFUSED');
    await redis.config('SET', 'bind', '127.0.0.1');
    expect(await send('/ping')).toEqual([200, { result: 'PONG' }]);
  });
});

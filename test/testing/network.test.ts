/** A listener of the test's own stands in for port 6379, so that a broken redirect can't reach a real Redis. */
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, Socket } from 'node:net';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { isLoopback, loopbackPortOf } from '../../src/testing/addresses';
import { redirectsDefaultPort, watchNetwork } from '../../src/testing/network';

const host = '127.0.0.1';

async function listenAs(name) {
  const listener = createServer((socket) => socket.end(name)).listen(0, host);
  onTestFinished(() => void listener.close());
  await once(listener, 'listening');
  return (listener.address() as AddressInfo).port;
}

async function setUp() {
  const [port, decoy] = [await listenAs('server'), await listenAs('decoy')];
  const unwatch = watchNetwork({ address: () => ({ host, port }), redirects: (asked) => asked === decoy });
  return { decoy, unwatch };
}

const answerTo = async (socket) => String(await once(socket, 'data'));

describe('a connection to the redirected port', () => {
  it.each([
    ['options', (port, done) => connect({ port, host }, done)],
    ['a port in a string', (port, done) => connect({ port: String(port), host } as never, done)],
    ['a port and a host', (port, done) => connect(port, host, done)],
    ['a socket made first', (port, done) => new Socket().connect(port, host, done)],
    ['a socket made first, and options', (port, done) => new Socket().connect({ port, host }, done)],
    ['no host', (port, done) => connect({ port, family: 4 }, done)],
  ])('reaches the server, given %s', async (_, open) => {
    const { decoy, unwatch } = await setUp();
    onTestFinished(unwatch);
    const onConnect = vi.fn();
    expect(await answerTo(open(decoy, onConnect))).toBe('server');
    expect(onConnect).toHaveBeenCalledOnce();
  });

  it('is left alone once the watcher is gone, as other ports always are', async () => {
    const { decoy, unwatch } = await setUp();
    expect(await answerTo(connect(await listenAs('other'), host))).toBe('other');
    unwatch();
    expect(await answerTo(connect(decoy, host))).toBe('decoy');
  });
});

describe('what is redirected', () => {
  afterEach(() => void vi.unstubAllEnvs());

  it('is loopback, however it is spelt', () => {
    const names = ['localhost', 'LOCALHOST.', 'redis.localhost', '127.0.0.1', '127.9.8.7', '127.1', '0.0.0.0'];
    const sixes = ['::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1', '::'];
    expect([...names, ...sixes].filter((name) => !isLoopback(name))).toEqual([]);
    expect(['128.0.0.1', '::2', 'notlocalhost', 'localhost.example', '127.example'].filter(isLoopback)).toEqual([]);
  });

  it('is never a Unix socket or another machine', () => {
    expect(loopbackPortOf({ path: '/tmp/redis.sock', port: 6379 })).toBeUndefined();
    expect(loopbackPortOf({ host: 'redis.example', port: 6379 })).toBeUndefined();
  });

  it('is port 6379, unless RESPITE_REDIRECT is off', () => {
    vi.stubEnv('RESPITE_REDIRECT', undefined);
    expect([6379, 6380].map(redirectsDefaultPort)).toEqual([true, false]);
    vi.stubEnv('RESPITE_REDIRECT', 'off');
    expect(redirectsDefaultPort(6379)).toBe(false);
    vi.stubEnv('RESPITE_REDIRECT', 'nope');
    expect(() => redirectsDefaultPort(6379)).toThrow('must be "on" or "off"');
  });
});

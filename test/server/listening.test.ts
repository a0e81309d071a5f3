import dns from 'node:dns';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer as createListener, connect as dial } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createServer } from '../../src';
import { untilLinked } from '../support/links';
import { freePort } from '../support/redis';
import { command, connect, scratchFolder, setUp, startServer } from '../support/server';

const HOST = '127.0.0.1';
const LOOPBACK = [{ address: HOST, family: 4 }];
const failure = (name, reason) => `ERR CONFIG SET failed (possibly related to argument '${name}') - ${reason}`;
const NO_PORT = failure('port', 'Unable to listen on this port. Check server logs.');
const NO_ADDRESS = failure('bind', 'Failed to bind to specified addresses.');

async function isListening(port: number) {
  const socket = dial(port, HOST);
  const isConnected = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return isConnected;
}

async function busyPort() {
  const listener = createListener().listen(0, HOST);
  onTestFinished(() => void listener.close());
  await once(listener, 'listening');
  return (listener.address() as { port: number }).port;
}

function resolveNamesWith(lookup) {
  const spy = vi.spyOn(dns.promises, 'lookup').mockImplementation(lookup);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Sends a CONFIG SET that is stuck looking up a name until the test lets it go. */
async function startSlowMove(redis, port: number) {
  let proceed = () => {};
  const lookup = resolveNamesWith(() => new Promise((resolve) => (proceed = () => resolve(LOOPBACK))));
  const reply = command(redis)(`CONFIG SET bind slow.test port ${port} hz 20`).catch((error) => error.message);
  await vi.waitFor(() => expect(lookup).toHaveBeenCalled(), 10_000);
  return { reply, proceed };
}

describe('at start-up', () => {
  it.each(['localhost', 'localhost 127.0.0.1'])('bind %s means IPv4, though IPv6 is listed first', async (bind) => {
    resolveNamesWith(async () => [{ address: '::1', family: 6 }, ...LOOPBACK]);
    const { server, redis } = await setUp({ bind });
    expect([server.listeners.host, await redis.ping()]).toEqual([HOST, 'PONG']);
  });

  it('refuses to listen nowhere', async () => {
    await expect(startServer({ bind: '' })).rejects.toThrow('Configured to not listen anywhere');
  });

  it.runIf(process.platform === 'linux')('takes the longest socket path whole, and refuses one byte more', async () => {
    const folder = scratchFolder();
    const name = 's'.repeat(106 - Buffer.byteLength(folder));
    const tooLong = join(folder, name.replace('s', 'é'));
    await expect(startServer({ unixsocket: tooLong })).rejects.toThrow('path too long (108), must be under 108');
    await setUp({ unixsocket: join(folder, name) });
    expect(readdirSync(folder)).toEqual([name]);
  });
});

it('stays closed if it closes while it is about to listen again', async () => {
  const { server } = await setUp();
  await server.stopListening();
  await Promise.all([server.listenAgain(), server.close()]);
  expect(await isListening(server.port)).toBe(false);
});

describe('CONFIG SET', () => {
  it('moves to a new port, keeps its clients, and answers a pipeline in order', async () => {
    const { server, redis } = await setUp();
    const [old, port] = [server.port, await freePort(HOST)];
    const replies = await redis.pipeline().config('SET', 'port', port).config('GET', 'port').info().exec();
    expect(replies?.map(([, reply]) => reply)).toEqual([
      'OK',
      ['port', String(port)],
      expect.stringContaining(`tcp_port:${port}\r`),
    ]);
    expect([await isListening(old), await connect({ port }).ping()]).toEqual([false, 'PONG']);
    expect(await redis.info('commandstats')).toContain('cmdstat_config|set:calls=1,');
  });

  it('changes nothing if the port is taken', async () => {
    const { server, redis } = await setUp();
    const call = command(redis);
    await expect(call(`CONFIG SET hz 20 port ${await busyPort()}`)).rejects.toThrow(NO_PORT);
    expect(await call('CONFIG GET hz port')).toEqual(['hz', '10', 'port', '6379']);
    expect(await connect(server).ping()).toBe('PONG');
  });

  it('moves back if another of its changes is refused', async () => {
    const { server, redis } = await setUp();
    const [old, port] = [server.port, await freePort(HOST)];
    await expect(command(redis)(`CONFIG SET port 0 tls-port ${port}`)).rejects.toThrow(/'tls-port'.*tls-cert-file/);
    expect([server.port, await isListening(old), await isListening(port)]).toEqual([old, true, false]);
  });

  it.each(['unknown.test', '-', '127.0.0.1 '])('stays where it is when bind is %j', async (bind) => {
    resolveNamesWith((name) => (name === '' ? Promise.resolve(LOOPBACK) : Promise.reject(new Error('ENOTFOUND'))));
    const { server, redis } = await setUp();
    await expect(redis.config('SET', 'bind', bind)).rejects.toThrow(NO_ADDRESS);
    expect(await connect(server).config('GET', 'bind')).toEqual(['bind', HOST]);
  });

  it('stops listening with an empty bind, and comes back on the same port', async () => {
    const { server, redis } = await setUp();
    const { port } = server;
    await redis.config('SET', 'bind', '');
    expect(await isListening(port)).toBe(false);
    await redis.config('SET', 'bind', HOST);
    expect(await isListening(port)).toBe(true);
  });

  it('refuses a move inside MULTI, but not the value that it has', async () => {
    const { redis } = await setUp();
    const replies = await redis.multi().config('SET', 'port', 0).config('SET', 'bind', HOST).exec();
    expect(replies?.map(([error, reply]) => error?.message ?? reply)).toEqual([
      failure('port', "can't be changed inside a transaction"),
      'OK',
    ]);
  });

  it('shows other clients none of a change that is under way', async () => {
    const { server, redis } = await setUp();
    const { reply, proceed } = await startSlowMove(redis, await freePort(HOST));
    const other = connect(server);
    expect(await other.config('GET', 'hz')).toEqual(['hz', '10']);
    proceed();
    expect([await reply, await other.config('GET', 'hz')]).toEqual(['OK', ['hz', '20']]);
  });

  it('leaves nothing listening if the server closes meanwhile', async () => {
    const { server, redis } = await setUp();
    const port = await freePort(HOST);
    const { proceed } = await startSlowMove(redis, port);
    const closed = server.close();
    proceed();
    await closed;
    expect([await isListening(port), server.engine.config.get('hz')]).toEqual([false, 10]);
  });

  it('gives a primary the new port', async () => {
    const [primary, replica, port] = [await setUp(), await setUp(), await freePort(HOST)];
    await replica.redis.config('SET', 'port', port);
    await replica.redis.replicaof(HOST, primary.server.port);
    await untilLinked(replica.redis);
    expect(await primary.redis.info('replication')).toContain(`,port=${port},`);
  });

  it("is followed by an embedded server's port and URL, through a restart", async () => {
    const server = await createServer();
    onTestFinished(() => server.close());
    const port = await freePort(HOST);
    expect(await server.call('CONFIG', 'SET', 'port', port)).toBe('OK');
    expect([server.port, server.url]).toEqual([port, `redis://${HOST}:${port}`]);
    await server.restart();
    expect(await connect({ port }).ping()).toBe('PONG');
  });
});

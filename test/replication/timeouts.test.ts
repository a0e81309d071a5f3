import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { KeyspaceLoader } from '../../src/persistence/keyspace-loader';
import { sleep } from '../../src/support/real-time';
import { eventually, follow, infoOf, psync } from '../support/links';
import { hasRedis, setUpRedis } from '../support/redis';
import { setUp } from '../support/server';

// A link's timeouts follow real time, so these tests have to outlast them.

function stall(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

async function listen(onConnection) {
  const listener = createServer((socket) => onConnection(socket.on('error', () => {})));
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return (listener.address() as { port: number }).port;
}

it.for(hasRedis ? ['Respite', 'Redis'] : ['Respite'])('a load may outlast repl-timeout, from %s', async (kind) => {
  const settings = { 'repl-timeout': 2, 'repl-ping-replica-period': 1 };
  const primary = await (kind === 'Redis' ? setUpRedis({ ...settings, 'repl-diskless-sync': 'no' }) : setUp(settings));
  for (let n = 0; n < 20; n++) await primary.redis.set(`k${n}`, randomBytes(300_000));
  const { entry } = KeyspaceLoader.prototype;
  const slowed = vi.spyOn(KeyspaceLoader.prototype, 'entry').mockImplementation(function (this: unknown, loaded) {
    stall(220);
    entry.call(this, loaded);
  });
  onTestFinished(() => slowed.mockRestore());
  await follow(primary.server, settings);
  await primary.redis.set('after', 1);
  expect(await primary.redis.wait(1, 0)).toBe(1);
  expect(await infoOf(primary.redis)).toMatchObject({ sync_full: '1', sync_partial_ok: '0' });
});

it('a primary keeps a replica that sends only blank lines, and drops a silent one', async () => {
  const { server, redis } = await setUp({ 'repl-timeout': 1 });
  const loading = await psync(server);
  await eventually(async () => expect((await infoOf(redis)).slave0).toContain('online'));
  await psync(server);
  await eventually(async () => {
    await loading.link.send('\n');
    expect((await infoOf(redis)).connected_slaves).not.toBe('2');
  });
  expect(await redis.client('LIST', 'TYPE', 'replica')).toContain(`:${loading.link.socket.localPort} `);
});

it("MIGRATE's timeout counts from the last progress", async () => {
  const { redis } = await setUp();
  const size = 40 << 20;
  await redis.set('k', randomBytes(size));
  const port = await listen(async (socket) => {
    await once(socket, 'data');
    socket.write('+OK\r\n');
    let received = 0;
    let rests = 0;
    socket.on('data', async ({ length }) => {
      received += length;
      if (received >= size && received - length < size) socket.write('+OK\r\n');
      if (rests === 12 || received < (rests + 1) * (2 << 20)) return;
      rests++;
      socket.pause();
      await sleep(150);
      socket.resume();
    });
  });
  expect(await redis.migrate('127.0.0.1', port, 'k', 0, 1000)).toBe('OK');
});

it('a MIGRATE that times out keeps only the keys that were not confirmed', async () => {
  const { redis } = await setUp();
  await redis.mset('a', 1, 'b', 2);
  const port = await listen((socket) =>
    socket.once('data', () => socket.once('data', () => socket.write('+OK\r\n')).write('+OK\r\n')),
  );
  await expect(redis.migrate('127.0.0.1', port, '', 0, 500, 'KEYS', 'a', 'b')).rejects.toThrow(/^IOERR/);
  expect(await redis.keys('*')).toEqual(['b']);
});

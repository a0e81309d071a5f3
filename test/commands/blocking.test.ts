import { describe, expect, it, vi } from 'vitest';
import { bulk, RawClient, request } from '../support/raw-client';
import { command, connect, setUp } from '../support/server';

const PONG = '+PONG\r\n';
const NULL_ARRAY = '*-1\r\n';

async function setUpWaiting(settings = {}) {
  const { server, clock, redis } = await setUp(settings);
  const untilBlocked = (count: number) =>
    vi.waitFor(async () => expect(await redis.info('clients')).toContain(`blocked_clients:${count}\r`), {
      interval: 2,
      timeout: 5000,
    });
  /** Sends a pipeline on a new connection, and waits until it is the one blocked client. */
  const block = async (...commands: string[]) => {
    const client = await RawClient.connect(server);
    await client.send(commands.map((command) => request(...command.split(' '))).join(''));
    await untilBlocked(1);
    return client;
  };
  return { server, clock, redis, untilBlocked, block };
}

async function idOfBlocked(redis) {
  return Number(/id=(\d+)[^\n]*flags=b/.exec(await redis.client('LIST'))?.[1]);
}

async function expectNext(client: RawClient, bytes: string) {
  expect(await client.read(bytes.length)).toBe(bytes);
}

describe('a blocked client', () => {
  it.each([
    ['BLPOP q 0', 'RPUSH q x'],
    ['BZPOPMIN q 0', 'ZADD q 1 x'],
    ['XREAD BLOCK 0 STREAMS q $', 'XADD q * f v'],
  ])('in %s is not served from a key that expired before the transaction ended', async (wait, write) => {
    const { clock, redis, block } = await setUpWaiting({ 'enable-debug-command': 'yes' });
    const client = await block(wait);
    clock.resume();
    const lines = ['MULTI', write, 'PEXPIRE q 5', 'DEBUG SLEEP 0.02', 'EXEC'];
    await Promise.all(lines.map(command(redis)));
    expect(await redis.client('UNBLOCK', await idOfBlocked(redis))).toBe(1);
    await expectNext(client, NULL_ARRAY);
  });

  it('in MIGRATE is left alone by CLIENT UNBLOCK', async () => {
    const { redis, block } = await setUpWaiting();
    const target = await setUp();
    await Promise.all([redis.set('k', 'v'), target.redis.client('PAUSE', 100_000, 'WRITE')]);
    const client = await block(`MIGRATE 127.0.0.1 ${target.server.port} k 0 60000`);
    expect(await redis.client('UNBLOCK', await idOfBlocked(redis))).toBe(0);
    await target.redis.client('UNPAUSE');
    await expectNext(client, '+OK\r\n');
  });

  it("isn't timed out by the timer of an earlier wait that was served", async () => {
    const { clock, redis, block, untilBlocked } = await setUpWaiting();
    const client = await block('BLPOP q 1', 'BLPOP q 0');
    await redis.rpush('q', 'x');
    await expectNext(client, `*2\r\n${bulk('q')}${bulk('x')}`);
    await untilBlocked(1);
    clock.advance(2000);
    await redis.rpush('q', 'y');
    await expectNext(client, `*2\r\n${bulk('q')}${bulk('y')}`);
  });

  it('runs its pipelined commands only once it is served', async () => {
    const { redis, block } = await setUpWaiting();
    const client = await block('BLPOP jobs 0', 'INCR done');
    expect(await redis.get('done')).toBeNull();
    await redis.rpush('jobs', 'a');
    await expectNext(client, `*2\r\n${bulk('jobs')}${bulk('a')}:1\r\n`);
  });

  it.each([
    ['0.0001', 1],
    ['2.007', 2007],
    ['86400', 86_400_000],
  ])('times out after %s seconds on the injected clock', async (seconds, milliseconds) => {
    const { clock, redis, block } = await setUpWaiting();
    clock.set(4_102_444_800_000);
    const client = await block(`BLPOP jobs ${seconds}`, 'PING');
    clock.advance(milliseconds - 1);
    expect(await redis.info('clients')).toContain('blocked_clients:1');
    clock.advance(1);
    await expectNext(client, NULL_ARRAY + PONG);
  });

  it('takes nothing after it disconnects', async () => {
    const { redis, block, untilBlocked } = await setUpWaiting();
    const client = await block('BLPOP jobs 5', 'INCR done');
    client.socket.destroy();
    await untilBlocked(0);
    await redis.rpush('jobs', 'a');
    expect(await redis.llen('jobs')).toBe(1);
    expect(await redis.get('done')).toBeNull();
  });

  it.each(['OFF', 'SKIP'])('stays silent under CLIENT REPLY %s', async (mode) => {
    const { clock, redis, block, untilBlocked } = await setUpWaiting();
    const silently = [`CLIENT REPLY ${mode}`, 'BLPOP jobs 1'];
    const client = await block(...silently, ...silently, 'CLIENT REPLY ON', 'PING');
    await redis.rpush('jobs', 'a');
    await untilBlocked(1);
    clock.advance(1000);
    await expectNext(client, `+OK\r\n${PONG}`);
  });

  it('is released by CLIENT UNBLOCK', async () => {
    const { server, redis, untilBlocked } = await setUpWaiting();
    const waiter = connect(server);
    const id = await waiter.client('ID');
    expect(await redis.client('UNBLOCK', id)).toBe(0);

    const timedOut = waiter.blpop('jobs', 0);
    await untilBlocked(1);
    expect(await redis.client('UNBLOCK', id)).toBe(1);
    expect(await timedOut).toBeNull();

    const failed = waiter.blpop('jobs', 0).catch((error: Error) => error.message);
    await untilBlocked(1);
    expect(await redis.client('UNBLOCK', id, 'ERROR')).toBe(1);
    expect(await failed).toBe('UNBLOCKED client unblocked via CLIENT UNBLOCK');
  });

  it('shows in INFO while it waits, and counts as one call', async () => {
    const { redis, block } = await setUpWaiting();
    await block('BLPOP a b a 9');
    expect(await redis.info('clients')).toMatch(/clients_in_timeout_table:1\r.*total_blocking_keys:2\r/s);
    await redis.rpush('b', 'x');
    expect(await redis.info('clients')).toMatch(/clients_in_timeout_table:0\r.*total_blocking_keys:0\r/s);
    expect(await redis.info('commandstats')).toContain('cmdstat_blpop:calls=1,');
  });
});

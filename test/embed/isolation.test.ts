import { once } from 'node:events';
import { createServer as listen } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { embed } from '../support/embedded';
import { connect } from '../support/server';

describe('reset', () => {
  it.each([true, false])('with keepScripts: %s', async (keepScripts) => {
    const server = await embed();
    const sha = await server.call('SCRIPT', 'LOAD', 'return 1');
    await server.call('FUNCTION', 'LOAD', "#!lua name=l\nredis.register_function('f', function() end)");
    await server.call('SET', 'k', 'v');
    await server.reset({ keepScripts });
    expect(await server.call('SCRIPT', 'EXISTS', sha)).toEqual([Number(keepScripts)]);
    expect(await server.call('FUNCTION', 'LIST')).toHaveLength(Number(keepScripts));
    expect(await server.call('DBSIZE')).toBe(0);
  });

  it('leaves the clock and blocked commands alone by default', async () => {
    const server = await embed();
    server.clock.set(5000);
    const popped = server.call('BLPOP', 'q', 0);
    await server.reset();
    await server.call('RPUSH', 'q', 'job');
    expect([await popped, server.clock.now()]).toEqual([['q', 'job'], 5000]);
  });

  it('with resetClients ends blocked commands, those behind them, transactions and pauses', async () => {
    const server = await embed();
    const [blocked, queueing] = [connect(server), connect(server)];
    const replies = Promise.all([blocked.blpop('q', 0), blocked.blpop('q', 0), blocked.set('behind', 1)]);
    await queueing.multi({ pipeline: false });
    await queueing.set('queued', 1);
    await server.idle();
    await server.call('CLIENT', 'PAUSE', 1000);
    await server.reset({ resetClients: true });
    expect(await replies).toEqual([null, null, 'OK']);
    await expect(queueing.exec()).rejects.toThrow('without MULTI');
    expect(await server.call('KEYS', '*')).toEqual([]);
  });

  it("ends call's transaction", async () => {
    const server = await embed();
    await server.call('MULTI');
    await server.reset();
    expect(await server.call('PING')).toBe('PONG');
  });

  it('runs what a delay was holding before it clears the data', async () => {
    const server = await embed();
    const redis = connect(server);
    server.injectFault({ command: 'SET', delay: 1000 });
    const replies = Promise.all([redis.set('held', 1), redis.incr('behind'), server.call('SET', 'called', 1)]);
    await server.idle();
    await server.reset();
    expect(await replies).toEqual(['OK', 1, 'OK']);
    server.clock.advance(1000);
    expect(await server.call('KEYS', '*')).toEqual([]);
  });
});

describe('a fault', () => {
  it('releases only its own requests when cleared, and runs each once', async () => {
    const server = await embed();
    const [fault] = ['a', 'b'].map((key) => server.injectFault({ command: 'INCR', key, delay: 1000, times: 1 }));
    const replies = Promise.all([connect(server).incr('a'), connect(server).incr('b')]);
    await server.idle();
    fault.clear();
    expect(await server.call('MGET', 'a', 'b')).toEqual(['1', null]);
    server.clock.advance(1000);
    expect(await replies).toEqual([1, 1]);
    expect(await server.call('MGET', 'a', 'b')).toEqual(['1', '1']);
  });

  it('strikes inside scripts only with inScripts', async () => {
    const server = await embed();
    const run = (how: string) => server.call('EVAL', `return redis.${how}('INCR', 'n')`, 0);
    server.injectFault({ command: 'INCR', error: 'ERR outside' });
    expect(await run('call')).toBe(1);
    server.injectFault({ key: 'n', error: 'OOM inside', inScripts: true, times: 2 });
    await expect(run('call')).rejects.toThrow(/^OOM inside script/);
    await expect(run('pcall')).rejects.toThrow(/^OOM inside$/);
    expect(await run('call')).toBe(2);
    expect(() => server.injectFault({ delay: 1, inScripts: true })).toThrow('needs an error');
  });
});

describe('stop', () => {
  it('refuses connections until start, and keeps the data and the port', async () => {
    const server = await embed();
    const { port } = server;
    const redis = connect(server, { retryStrategy: () => 1, maxRetriesPerRequest: null });
    await redis.set('k', 'v');
    await server.stop();
    await server.stop();
    expect((await once(connect(server), 'error'))[0].code).toBe('ECONNREFUSED');
    await Promise.all([server.start(), server.start()]);
    expect([await redis.get('k'), server.port]).toEqual(['v', port]);
    await server.stop();
    await server.close();
    await expect(server.start()).rejects.toThrow('closed');
  });

  it('lets start be tried again if the port was taken', async () => {
    const server = await embed();
    await server.stop();
    const squatter = listen().listen(server.port, server.host);
    await once(squatter, 'listening');
    await expect(server.start()).rejects.toThrow('already in use');
    await once(squatter.close(), 'close');
    await server.start();
    expect(await connect(server).ping()).toBe('PONG');
  });
});

it('calls a once listener once, unless it is removed first', async () => {
  const server = await embed();
  const [kept, removed] = [vi.fn(), vi.fn()];
  server.once('deleted', kept).once('deleted', removed).off('deleted', removed);
  await server.call('MSET', 'a', 1, 'b', 2);
  await server.call('DEL', 'a', 'b');
  expect([kept.mock.calls.map(([{ key }]) => key), removed.mock.calls]).toEqual([['a'], []]);
});

import { describe, expect, it } from 'vitest';
import { createServer } from '../../src';
import { embed } from '../support/embedded';
import { freePort } from '../support/redis';

async function ask({ httpUrl, httpToken }, command, headers = {}) {
  const options = { method: 'POST', headers: { authorization: `Bearer ${httpToken}`, ...headers } };
  return (await fetch(httpUrl, { ...options, body: JSON.stringify(command) })).json();
}

/** Leaves no connection for `fetch` to try again after the server has hung up. */
const askOnce = (server, ...command) => ask(server, command, { connection: 'close' });

describe('createServer({ http: true })', () => {
  // First, since a process's first `fetch` is the slowest to leave.
  it('counts requests as on their way in idle() and reset()', async () => {
    const server = await embed({ http: true });
    for (let count = 1; count <= 3; count++) {
      let reply: unknown;
      void ask(server, ['INCR', 'count']).then((body) => {
        reply = body;
      });
      await server.idle();
      expect(reply).toEqual({ result: count });
    }
    const written = ask(server, ['SET', 'large', 'x'.repeat(900_000)]);
    await server.reset({ resetClients: true });
    expect(await written).toEqual({ result: 'OK' });
    expect(await server.call('DBSIZE')).toBe(0);
  });

  it('is idle while a fault holds a request, which reset() lets go before it clears the data', async () => {
    const server = await embed({ http: true });
    const fault = server.injectFault({ command: 'SET', delay: 5000 });
    const written = ask(server, ['SET', 'k', 'v']);
    await server.idle();
    expect(fault.hits).toBe(1);
    await server.reset({ resetClients: true });
    expect(await written).toEqual({ result: 'OK' });
    expect(await server.call('DBSIZE')).toBe(0);
  });

  it('hangs up on HTTP clients in dropConnections()', async () => {
    const server = await embed({ http: true });
    const popped = ask(server, ['BLPOP', 'jobs', 0]);
    await server.idle();
    server.dropConnections();
    await expect(popped).rejects.toThrow('fetch failed');
    expect(await ask(server, ['PING'])).toEqual({ result: 'PONG' });
  });

  it('keeps its URL and token through a restart and an outage', async () => {
    const server = await embed({ http: true });
    const known = { httpUrl: server.httpUrl, httpToken: server.httpToken };
    await server.restart();
    expect(await askOnce(known, 'INCR', 'count')).toEqual({ result: 1 });
    await server.stop();
    await expect(askOnce(known, 'PING')).rejects.toThrow('fetch failed');
    expect([server.httpUrl, server.httpToken]).toEqual(Object.values(known));
    await server.start();
    expect(await askOnce(known, 'INCR', 'count')).toEqual({ result: 2 });
  });

  it('takes a port and a token from the settings, and gives a fork a port of its own', async () => {
    const port = await freePort('127.0.0.1');
    const server = await embed({ http: true, settings: { 'http-port': port, 'http-token': 'mine' } });
    expect([server.httpUrl, server.httpToken]).toEqual([`http://127.0.0.1:${port}`, 'mine']);
    await server.call('SET', 'count', 1);
    await using fork = await server.fork();
    expect(fork.httpToken).toBe('mine');
    expect(await askOnce(fork, 'INCR', 'count')).toEqual({ result: 2 });
    expect(await askOnce(server, 'GET', 'count')).toEqual({ result: '1' });
    for (const options of [{ http: false }, { listen: false }]) {
      await using without = await server.fork(options);
      expect(() => without.httpUrl).toThrow('http: true');
    }
  });

  it('is off by default, and refuses options that make no sense', async () => {
    const server = await embed();
    expect(() => server.httpToken).toThrow('http: true');
    await expect(createServer({ http: true, listen: false })).rejects.toThrow('makes no sense');
    await expect(createServer({ http: 8079 as never })).rejects.toThrow('true or false');
  });
});

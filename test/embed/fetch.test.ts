import { createClient } from 'redis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fetchThrough } from '../../src';
import { embed } from '../support/embedded';
import { connect } from '../support/server';

const CLIENTS = {
  'the server': (server) => server,
  ioredis: (server) => connect(server),
  'node-redis': async (server) => {
    const client = await createClient({ url: server.url }).connect();
    onTestFinished(() => client.destroy());
    return client;
  },
};

describe.each(Object.keys(CLIENTS))('over %s', (name) => {
  async function setUp() {
    const server = await embed();
    const client = await CLIENTS[name](server);
    return { server, fetch: (loader, options?, key = 'k') => fetchThrough(client, key, loader, options) };
  }

  it('loads once for many callers, though the loader uses their connection', async () => {
    const { server, fetch } = await setUp();
    const loader = vi.fn(() => fetch(() => 'é', {}, 'inner'));
    expect(await Promise.all(Array.from({ length: 100 }, () => fetch(loader)))).toEqual(Array(100).fill('é'));
    expect([loader.mock.calls.length, await server.call('TTL', 'k')]).toEqual([1, -1]);
  });

  it('serves the stale value while the source is down, and then its error', async () => {
    const { server, fetch } = await setUp();
    const options = { maxAge: 100, stale: 100 };
    const down = () => Promise.reject(new Error('down'));
    await fetch(() => 'old', options);
    server.clock.advance(101);
    expect(await fetch(down, options)).toBe('old');
    server.clock.advance(100);
    await expect(fetch(down, options)).rejects.toThrow('down');
    expect(await fetch(() => 'new', options)).toBe('new');
  });

  it('stores nothing with a maxAge of 0, or for bad input', async () => {
    const { server, fetch } = await setUp();
    expect(await fetch(() => 'v', { maxAge: 0 })).toBe('v');
    await expect(fetch(() => ({}))).rejects.toThrow('must give a string');
    for (const options of [{ ttl: 1 }, { maxAge: -1 }, { stale: 5 }])
      await expect(fetch(() => 'v', options)).rejects.toThrow();
    expect(await server.call('DBSIZE')).toBe(0);
  });
});

it("obeys a client's key prefix", async () => {
  const server = await embed();
  await fetchThrough(connect(server, { keyPrefix: 'app:' }), 'k', (key) => key, { idle: 50 });
  expect([await server.fetch('app:k', () => 'unused'), await server.call('PTTL', 'app:k')]).toEqual(['k', 50]);
});

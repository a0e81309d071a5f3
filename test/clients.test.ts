import { createClient } from 'redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect, startServer } from './support/server';

async function serve(password) {
  const server = await startServer({ requirepass: password ?? '' });
  onTestFinished(() => server.close());
  return server;
}

describe.each([2, 3])('over RESP%i', (protocol) => {
  it.each([undefined, 'secret'])('ioredis works with password %s', async (password) => {
    const redis = connect(await serve(password), { protocol, password, connectionName: 'app' });
    expect(await redis.multi().set('a', 'b').get('a').exec()).toEqual([
      [null, 'OK'],
      [null, 'b'],
    ]);
    expect(await redis.client('INFO')).toMatch(new RegExp(`name=app .* resp=${protocol} `));
    expect(await redis.quit()).toBe('OK');
  });

  it.each([undefined, 'secret'])('node-redis works with password %s', async (password) => {
    const { port } = await serve(password);
    const socket = { host: '127.0.0.1', port, reconnectStrategy: false };
    const redis = await createClient({ RESP: protocol, password, name: 'app', socket }).connect();
    expect(await redis.multi().set('a', 'b').get('a').exec()).toEqual(['OK', 'b']);
    expect(await redis.clientInfo()).toMatchObject({ name: 'app', resp: protocol });
    await redis.close();
  });

  it('a wrong password is refused', async () => {
    const redis = connect(await serve('secret'), { protocol, password: 'guess' });
    const error = await new Promise((resolve) => redis.once('error', resolve));
    expect(error.message).toMatch(/^WRONGPASS/);
  });
});

// What each runner must do with RESPITE_HTTP=on.
const assert = require('node:assert/strict');
const { connect } = require('node:net');
const { Redis } = require('@upstash/redis');
const { kv } = require('@vercel/kv');

module.exports = (test, server) => {
  // Before any client is made, so that none can reach a database that the environment named.
  assert.equal(process.env.UPSTASH_REDIS_REST_URL, server.httpUrl);
  assert.equal(process.env.KV_REST_API_URL, server.httpUrl);
  const redis = Redis.fromEnv();

  test('both clients reach the server', async () => {
    await redis.set('k', 'v');
    assert.equal(await kv.get('k'), 'v');
    assert.equal(await server.call('GET', 'k'), 'v');
    void redis.set('unawaited', 'v').then(() => {});
  });

  test('writes are undone, even those that were still on their way', async () => {
    assert.equal(await redis.dbsize(), 0);
  });

  test("an open connection doesn't keep the process alive", async () => {
    const socket = connect(new URL(server.httpUrl).port, server.host).on('error', () => {});
    await server.idle();
    socket.unref();
  });
};

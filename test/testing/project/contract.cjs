// What every set-up promises, written once for all three runners. Its tests depend on their order.
const assert = require('node:assert/strict');

module.exports = ({ describe, test, beforeAll, afterEach, afterAll }, server, { ioredis, nodeRedis }) => {
  const keys = async () => (await ioredis.keys('*')).sort();
  let blocked;

  beforeAll(() => ioredis.set('seed', 'planted'));
  afterEach(async () => {
    await server.idle();
    await server.call('SET', 'written-by-clean-up', 1);
  });
  afterAll(async () => assert.equal(await nodeRedis.ping(), 'PONG'));

  test('the environment names the server', () => {
    const { REDIS_URL, REDIS_HOST, REDIS_PORT } = process.env;
    assert.deepEqual([REDIS_URL, REDIS_HOST, REDIS_PORT], [server.url, server.host, String(server.port)]);
  });

  test('clients made at import time reach a server that no other file has used', async () => {
    assert.equal(await ioredis.incr('visits'), 1);
    assert.equal(await nodeRedis.incr('visits'), 2);
    assert.equal(await server.call('GET', 'visits'), '2');
  });

  test('a test leaves a mess', async () => {
    ioredis.defineCommand('answer', { numberOfKeys: 0, lua: 'return 42' });
    await ioredis.answer();
    await ioredis.set('seed', 'trampled');
    blocked = nodeRedis.blPop('jobs', 0).catch(() => null);
    await server.idle();
    server.clock.advance(86_400_000);
    server.injectFault({ command: 'GET', error: 'ERR left over' });
    ioredis.set('never-awaited', 1);
  });

  test('the next starts from what beforeAll left', async () => {
    assert.deepEqual(await keys(), ['seed']);
    assert.equal(await ioredis.get('seed'), 'planted');
    // In a pipeline, ioredis doesn't send a script again after NOSCRIPT.
    const [[error, answer]] = await ioredis.multi().answer().exec();
    assert.deepEqual([error, answer], [null, 42]);
    assert.equal(await blocked, null);
    assert.ok(Math.abs(server.clock.now() - Date.now()) < 3_600_000);
  });

  describe('a group with a seed of its own', () => {
    beforeAll(() => ioredis.set('inner', 1));
    afterAll(() => ioredis.del('inner'));
    for (const name of ['has both', 'has both again']) {
      test(name, async () => assert.equal(await ioredis.del('inner', 'seed'), 2));
    }
  });

  test('a test leaves the server stopped', async () => {
    nodeRedis.on('error', () => {});
    ioredis.on('error', () => {});
    await server.stop();
  });

  test('the next finds it running', async () => assert.equal(await nodeRedis.get('seed'), 'planted'));
};

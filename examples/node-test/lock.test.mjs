// node --import respite/node-test --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createClient } from 'redis';
import { server } from 'respite/node-test';

const redis = await createClient({ url: server.url }).connect();

async function acquire(owner) {
  const reply = await redis.set('lock:report', owner, { condition: 'NX', expiration: { type: 'PX', value: 30_000 } });
  return reply === 'OK';
}

test('a lock lapses when its holder goes quiet', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  assert.equal(await acquire('ann'), true);

  t.mock.timers.tick(29_000);
  assert.equal(await acquire('bob'), false);

  t.mock.timers.tick(2000);
  assert.equal(await acquire('bob'), true);
});

test('the next test finds the lock free', async () => {
  assert.equal(await acquire('cat'), true);
});

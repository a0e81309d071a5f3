import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { server } from 'respite/node-test';
import app from './app.cjs';

const { ioredis } = app;

test('subtests share the data of their parent', async (t) => {
  await ioredis.set('count', 1);
  t.after(() => ioredis.set('written-by-clean-up', 1));
  await t.test('first', async () => assert.equal(await ioredis.incr('count'), 2));
  await t.test('second', async () => assert.equal(await ioredis.incr('count'), 3));
});

test('a test that skips itself', async (t) => {
  assert.equal(await ioredis.dbsize(), 0);
  await ioredis.set('half', 'done');
  t.skip();
});

test('is undone too', async () => assert.equal(await ioredis.dbsize(), 0));

test('a blocked command keeps the process alive', async () => assert.equal(await ioredis.blpop('none', 0.1), null));

test('a forked process shares the server', async () => {
  const child = fork(new URL('child.cjs', import.meta.url));
  assert.deepEqual(await once(child, 'message'), [server.url, undefined]);
});

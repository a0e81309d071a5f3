import { once } from 'node:events';
import { RedisStore } from 'connect-redis';
import express from 'express';
import session from 'express-session';
import { createClient } from 'redis';
import { createServer } from 'respite';
import { expect, test } from 'vitest';

const HOUR = 3_600_000;

function createApp(client) {
  const store = new RedisStore({ client });
  return express()
    .use(session({ store, secret: 'example', resave: false, saveUninitialized: false, cookie: { maxAge: HOUR } }))
    .get('/', (request, response) => {
      request.session.views = (request.session.views ?? 0) + 1;
      response.json(request.session.views);
    });
}

test('a session ends after an idle hour', async ({ onTestFinished }) => {
  const server = await createServer();
  const client = await createClient({ url: server.url }).connect();
  const site = createApp(client).listen(0, '127.0.0.1');
  onTestFinished(async () => {
    site.close();
    await client.close();
    await server.close();
  });
  await once(site, 'listening');

  let cookie = '';
  const visit = async () => {
    const response = await fetch(`http://127.0.0.1:${site.address().port}`, { headers: { cookie } });
    cookie = response.headers.get('set-cookie')?.split(';')[0] ?? cookie;
    return response.json();
  };
  expect([await visit(), await visit()]).toEqual([1, 2]);
  server.clock.advance(HOUR + 1000);
  expect(await visit()).toBe(1);
});

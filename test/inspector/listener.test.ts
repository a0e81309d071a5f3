import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { embed } from '../support/embedded';
import { freePort } from '../support/redis';

async function listen() {
  const port = await freePort('127.0.0.1');
  const server = await embed({ settings: { 'http-port': port, 'http-token': 't' } });
  return { server, url: `http://127.0.0.1:${port}` };
}

test('the page needs no token, and may load only from the server', async () => {
  const { url } = await listen();
  const { status, headers } = await fetch(`${url}/ui`);
  expect(status).toBe(200);
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'(; [\w-]+ '(self|none)')+$/);
  expect((await fetch(`${url}/ui/other.js`)).status).toBe(404);
});

test("an onlooker counts no misses, but can't hide from MONITOR", async () => {
  const { server, url } = await listen();
  const client = new Redis(server.url, { lazyConnect: true });
  const monitor = await client.monitor();
  onTestFinished(() => monitor.disconnect());
  const shown = new Promise((resolve) => monitor.once('monitor', (_time, words) => resolve(words)));
  await fetch(`${url}/GET/k`, { headers: { Authorization: 'Bearer t', 'Respite-Onlooker': 'yes' } });
  expect(await shown).toEqual(['GET', 'k']);
  await server.call('GET', 'k');
  expect(await server.call('INFO', 'stats')).toContain('keyspace_misses:1\r');
});

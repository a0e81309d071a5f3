import { expect, it } from 'vitest';
import type { EmbeddedServer } from '../../src/embed/embedded-server';
import { RawClient, request } from '../support/raw-client';
import { claimSlot, SLOT, setUpNodes } from './nodes';

function confirmation(action: string, channel: string, count: number): string {
  return `*3${request(action, channel).slice(2)}:${count}\r\n`;
}

async function subscriber(server: EmbeddedServer, action: string, channel: string): Promise<RawClient> {
  const client = await RawClient.connect(server);
  await client.send(request(action, channel));
  await expectOnly(client, confirmation(action, channel, 1));
  return client;
}

/** The reply to a PING shows that nothing else was on its way. */
async function expectOnly(client: RawClient, bytes: string, pong = request('pong', '')): Promise<void> {
  await client.send(request('ping'));
  expect(await client.read(bytes.length + pong.length)).toBe(bytes + pong);
}

it('carries PUBLISH to every node once, from a primary or a replica', async () => {
  const { cluster, nodes } = await setUpNodes({ replicas: 1 });
  const subscribers = await Promise.all(cluster.nodes.map((node) => subscriber(node, 'subscribe', 'news')));
  expect(await nodes[0].send('publish news one')).toBe(1);
  expect(await nodes[4].send('publish news two')).toBe(1);
  await cluster.caughtUp();
  const messages = request('message', 'news', 'one') + request('message', 'news', 'two');
  for (const client of subscribers) await expectOnly(client, messages);
});

it('carries SPUBLISH to its shard once, and redirects it from any other', async () => {
  const { cluster, nodes } = await setUpNodes({ replicas: 1 });
  const [primary, other, , replica] = nodes;
  const subscribers = await Promise.all([primary, replica].map(({ server }) => subscriber(server, 'ssubscribe', 'b')));
  expect(await other.send('spublish b x')).toBe(`MOVED ${SLOT} ${primary.address}`);
  expect(await primary.send('spublish b one')).toBe(1);
  expect(await replica.send('spublish b two')).toBe(1);
  await cluster.caughtUp();
  const messages = request('smessage', 'b', 'one') + request('smessage', 'b', 'two');
  for (const client of subscribers) await expectOnly(client, messages);
});

it('ends shard subscriptions when their slot leaves the shard, and not at a failover', async () => {
  const { cluster, nodes } = await setUpNodes({ replicas: 1 });
  const [primary, other, , replica] = nodes;
  const leaving = await Promise.all([primary, replica].map(({ server }) => subscriber(server, 'ssubscribe', 'b')));
  const staying = await subscriber(primary.server, 'ssubscribe', 'bar');
  await claimSlot(other);
  for (const client of leaving) await expectOnly(client, confirmation('sunsubscribe', 'b', 0), '+PONG\r\n');
  await cluster.failover(primary.server);
  await replica.send('spublish bar x');
  await expectOnly(staying, request('smessage', 'bar', 'x'));
});

it('takes SUNSUBSCRIBE for any slots', async () => {
  const client = await RawClient.connect((await setUpNodes()).cluster.nodes[0]);
  await client.send(request('sunsubscribe', 'a', 'c'));
  await expectOnly(client, confirmation('sunsubscribe', 'a', 0) + confirmation('sunsubscribe', 'c', 0), '+PONG\r\n');
});

import type { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { createCluster } from '../../src';
import type { EmbeddedServer } from '../../src/embed/embedded-server';
import type { ClusterOptions } from '../../src/groups/cluster/options';
import { eventually } from '../support/links';
import { command, connect } from '../support/server';

/** The slot of `{b}`, which starts on the first of three primaries. `{c}` is on the second, and `{a}` on the third. */
export const SLOT = 3300;

/** A client of one node, which follows no redirect. */
export interface NodeClient {
  readonly server: EmbeddedServer;
  readonly redis: Redis;
  readonly address: string;
  /** Sends a line of words. An error is given as its text. */
  send(line: string): Promise<unknown>;
  script(source: string, ...keys: string[]): Promise<unknown>;
}

export function clientOf(server: EmbeddedServer): NodeClient {
  const redis = connect(server);
  const asText = (error: Error): string => error.message;
  return {
    server,
    redis,
    address: `127.0.0.1:${server.port}`,
    send: (line) => command(redis)(line).catch(asText),
    script: (source, ...keys) => redis.eval(source, keys.length, ...keys).catch(asText),
  };
}

/** For one test: a cluster whose clock is frozen, and a client of each node. */
export async function setUpNodes(options: ClusterOptions = {}) {
  const cluster = await createCluster(options);
  onTestFinished(() => cluster.close());
  cluster.clock.freeze();
  return { cluster, nodes: cluster.nodes.map(clientOf) };
}

export async function beginMigration(from: NodeClient, to: NodeClient): Promise<void> {
  expect(await to.send(`cluster setslot ${SLOT} importing ${await from.send('cluster myid')}`)).toBe('OK');
  expect(await from.send(`cluster setslot ${SLOT} migrating ${await to.send('cluster myid')}`)).toBe('OK');
}

export async function claimSlot(node: NodeClient): Promise<void> {
  expect(await node.send(`cluster setslot ${SLOT} node ${await node.send('cluster myid')}`)).toBe('OK');
}

/** Sends a command from a new client, and resolves once it is waiting. */
export async function block(node: NodeClient, ...lines: string[]): Promise<{ readonly reply: Promise<unknown> }> {
  const count = async (): Promise<number> => Number(/blocked_clients:(\d+)/.exec(await node.redis.info())?.[1]);
  const before = await count();
  const replies = lines.map(clientOf(node.server).send);
  await eventually(async () => expect(await count()).toBe(before + 1));
  return { reply: replies[replies.length - 1] };
}

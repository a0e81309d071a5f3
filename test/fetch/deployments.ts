import { Cluster, Redis } from 'ioredis';
import { createClient, createClientPool, createCluster, createSentinel, RESP_TYPES } from 'redis';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { createServer } from '../../src';
import { hasRedis, startRedis } from '../support/redis';

const host = '127.0.0.1';
export const PATIENTLY = { interval: 5, timeout: 30_000 };

const respite = (pin) => ({
  isAvailable: true,
  isNative: pin['redis-version'] === undefined,
  async start(isCluster) {
    const server = await createServer({ settings: { ...pin, 'cluster-enabled': isCluster ? 'yes' : 'no' } });
    server.clock.freeze();
    return [server];
  },
});

export const SERVERS = {
  Respite: respite({}),
  'Respite as 6.2': respite({ 'redis-version': '6.2' }),
  Redis: {
    isAvailable: hasRedis,
    isNative: false,
    start: async (isCluster) => (isCluster ? startRedisCluster() : [await startRedis()]),
  },
};

/** Redis 6.2's cluster bus has to be 10,000 ports higher, which may be taken or out of range. */
function startNode(tries = 20) {
  return startRedis(['--cluster-enabled', 'yes']).catch((error) =>
    tries ? startNode(tries - 1) : Promise.reject(error),
  );
}

async function startRedisCluster() {
  const nodes = [await startNode(), await startNode()];
  const admins = nodes.map(({ port }) => new Redis({ host, port }));
  for (const [index, admin] of admins.entries()) {
    await admin.cluster('ADDSLOTS', ...Array.from({ length: 8192 }, (_, slot) => index * 8192 + slot));
  }
  await admins[0].cluster('MEET', host, nodes[1].port);
  for (const admin of admins) {
    while (!(await admin.cluster('INFO')).includes('cluster_state:ok')) await new Promise((go) => setTimeout(go, 50));
    admin.disconnect();
  }
  return nodes;
}

/** Servers for the enclosing `describe`. `port` is where clients start, and `admin` is a client with no prefix. */
export function deploy(kind, topology) {
  const deployment = { servers: [], port: 0, admin: undefined, elapse };
  beforeAll(async () => {
    const servers = await kind.start(topology === 'cluster');
    const { port } = servers[0];
    if (topology === 'sentinel')
      servers.push(await startRedis(['--sentinel'], `sentinel monitor app ${host} ${port} 1\n`));
    const admin = topology === 'cluster' ? new Cluster([{ host, port }]) : new Redis({ host, port });
    Object.assign(deployment, { servers, admin, port: servers.at(-1).port });
  });
  afterAll(async () => {
    deployment.admin?.disconnect();
    await Promise.all(deployment.servers.map((server) => server.close()));
  });

  /** Lets at least this long pass. Redis's clock can only be waited for. */
  async function elapse(milliseconds) {
    const [{ clock }] = deployment.servers;
    if (clock) return void clock.advance(milliseconds);
    const end = Date.now() + milliseconds;
    await expect.poll(Date.now, PATIENTLY).toBeGreaterThan(end);
  }
  return deployment;
}

function ioredis(client) {
  onTestFinished(() => client.disconnect());
  return client;
}

export async function nodeRedis(client) {
  client.on('error', () => {});
  await client.connect();
  onTestFinished(() => client.destroy());
  return client;
}

async function borrowFrom(sentinel) {
  const client = await sentinel.acquire();
  onTestFinished(() => client.release());
  return client;
}

const socket = (port) => ({ socket: { host, port } });
const sentinelAt = (port, options) => createSentinel({ name: 'app', sentinelRootNodes: [{ host, port }], ...options });
const AS_BUFFERS = { [RESP_TYPES.BLOB_STRING]: Buffer, [RESP_TYPES.SIMPLE_STRING]: Buffer };

/** By topology. Each takes a port and a key prefix. */
export const CLIENTS = {
  single: {
    ioredis: (port, keyPrefix) => ioredis(new Redis({ host, port, keyPrefix })),
    'ioredis, auto-pipelining': (port, keyPrefix) =>
      ioredis(new Redis({ host, port, keyPrefix, enableAutoPipelining: true })),
    "ioredis, with version 4's call that drops the command's name": (port, keyPrefix) => {
      const client = ioredis(new Redis({ host, port, keyPrefix }));
      return Object.assign(client, { call: (_, ...args) => Redis.prototype.call.apply(client, args) });
    },
    'node-redis, RESP2': (port, keyPrefix) => nodeRedis(createClient({ ...socket(port), keyPrefix, RESP: 2 })),
    'node-redis, RESP3 and Buffers': async (port, prefix) => {
      const client = createClient({ ...socket(port), keyPrefix: Buffer.from(prefix), RESP: 3 });
      return (await nodeRedis(client)).withTypeMapping(AS_BUFFERS);
    },
    "node-redis, with version 4's commandOptions method": async (port, keyPrefix) =>
      Object.assign(await nodeRedis(createClient({ ...socket(port), keyPrefix })), { commandOptions() {} }),
    'a node-redis pool': (port, keyPrefix) =>
      nodeRedis(createClientPool({ ...socket(port), keyPrefix }, { maximum: 4 })),
  },
  cluster: {
    ioredis: (port, keyPrefix) => ioredis(new Cluster([{ host, port }], { keyPrefix })),
    'ioredis, auto-pipelining': (port, keyPrefix) =>
      ioredis(new Cluster([{ host, port }], { redisOptions: { keyPrefix }, enableAutoPipelining: true })),
    'node-redis': (port, keyPrefix) => nodeRedis(createCluster({ rootNodes: [socket(port)], keyPrefix })),
    'node-redis, Buffers': async (port, keyPrefix) =>
      (await nodeRedis(createCluster({ rootNodes: [socket(port)], keyPrefix }))).withTypeMapping(AS_BUFFERS),
  },
  sentinel: {
    ioredis: (port, keyPrefix) => ioredis(new Redis({ sentinels: [{ host, port }], name: 'app', keyPrefix })),
    'node-redis': (port, keyPrefix) => nodeRedis(sentinelAt(port, { keyPrefix })),
    'a client lent by node-redis': async (port, keyPrefix) =>
      borrowFrom(await nodeRedis(sentinelAt(port, { keyPrefix }))),
  },
};

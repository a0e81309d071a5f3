import { Queue, Worker } from 'bullmq';
import { Cluster } from 'ioredis';
import { createCluster as createNodeRedisCluster } from 'redis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createCluster, type Cluster as RespiteCluster } from '../../src';
import { eventually } from '../support/links';
import { keepWriting } from './workload';

const TAG = '{app}';
const NODE_TIMEOUT = 1000;

async function setUpCluster() {
  const cluster = await createCluster({
    primaries: 3,
    replicas: 1,
    settings: { 'cluster-node-timeout': NODE_TIMEOUT },
  });
  onTestFinished(() => cluster.close());
  return cluster;
}

const addressesOf = ({ nodes }: RespiteCluster) => nodes.map(({ host, port }) => ({ host, port }));

function ioredis(cluster: RespiteCluster) {
  const client = new Cluster(addressesOf(cluster)).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

async function nodeRedis(cluster: RespiteCluster, RESP: 2 | 3) {
  const client = createNodeRedisCluster({
    rootNodes: addressesOf(cluster).map((socket) => ({ socket })),
    RESP,
    // By default it tries a lost node for five seconds before it asks the others.
    topologyRefreshOnReconnectionAttemptStrategy: 10,
  });
  await client.on('error', () => {}).connect();
  onTestFinished(() => client.destroy());
  return client;
}

const CLIENTS = {
  ioredis,
  'node-redis, RESP2': (cluster) => nodeRedis(cluster, 2),
  'node-redis, RESP3': (cluster) => nodeRedis(cluster, 3),
};

const otherPrimary = (cluster: RespiteCluster) => cluster.primaries.find((node) => node !== cluster.ownerOf(TAG));

const PLANNED_CHANGES = {
  'a slot move': (cluster) => cluster.moveSlot(cluster.slotOf(TAG), otherPrimary(cluster)),
  'a planned failover': (cluster) => cluster.failover(cluster.ownerOf(TAG)),
};

async function losePrimary(cluster: RespiteCluster) {
  const lost = cluster.ownerOf(TAG);
  await lost.stop();
  cluster.clock.advance(NODE_TIMEOUT + 1);
  await eventually(() => expect(cluster.ownerOf(TAG)).not.toBe(lost));
  return lost;
}

async function expectStored(cluster: RespiteCluster, numbers: number[]) {
  const values = await cluster.ownerOf(TAG).call('MGET', ...numbers.map((number) => TAG + number));
  // A write that a redirect made run twice would show as 2.
  expect(values).toEqual(numbers.map(() => '1'));
}

describe.each(Object.entries(CLIENTS))('%s', (_, connect) => {
  async function setUpWriters() {
    const cluster = await setUpCluster();
    const client = await connect(cluster);
    const writers = keepWriting((number) => client.incr(TAG + number));
    await writers.progress();
    return { cluster, client, writers };
  }

  test.each(Object.entries(PLANNED_CHANGES))('sees no error and loses no write in %s', async (_, change) => {
    const { cluster, writers } = await setUpWriters();
    const before = cluster.ownerOf(TAG);
    await change(cluster);
    await writers.progress();
    await writers.stop();
    expect(cluster.ownerOf(TAG)).not.toBe(before);
    expect(writers.errors).toEqual([]);
    await expectStored(cluster, writers.acknowledged);
  });

  test('follows ASK while a move is half done', async () => {
    const { cluster, client, writers } = await setUpWriters();
    const [source, target] = [cluster.ownerOf(TAG), otherPrimary(cluster)];
    const move = cluster.beginMove(cluster.slotOf(TAG), target);
    await writers.progress();
    expect(await source.call('DBSIZE')).toBeGreaterThan(0);
    expect(await target.call('DBSIZE')).toBeGreaterThan(0);
    for (const number of [writers.acknowledged[0], writers.acknowledged.at(-1)])
      expect(await client.get(TAG + number)).toBe('1');
    await move.finish();
    await writers.progress();
    await writers.stop();
    expect(writers.errors).toEqual([]);
    await expectStored(cluster, writers.acknowledged);
  });

  test('carries on after its primary is lost, and after that node returns', async () => {
    const { cluster, writers } = await setUpWriters();
    const lost = await losePrimary(cluster);
    await writers.progress();
    const recovered = writers.acknowledged.length;
    await lost.start();
    await writers.progress();
    await writers.stop();
    expect(cluster.primaries).not.toContain(lost);
    await expectStored(cluster, writers.acknowledged.slice(recovered));
  });
});

describe('BullMQ', () => {
  async function setUpQueue() {
    const cluster = await setUpCluster();
    const options = { connection: ioredis(cluster), prefix: TAG };
    const done: number[] = [];
    const queue = new Queue('work', options).on('error', () => {});
    const worker = new Worker('work', async ({ data }) => void done.push(data), { ...options, concurrency: 8 });
    worker.on('error', () => {});
    onTestFinished(async () => {
      await worker.close(true);
      await queue.close();
    });
    const producers = keepWriting((number) => queue.add('job', number));
    await producers.progress();
    return { cluster, producers, done };
  }

  test.each(Object.entries(PLANNED_CHANGES))('runs each job once through %s', async (_, change) => {
    const { cluster, producers, done } = await setUpQueue();
    await change(cluster);
    await producers.progress();
    await producers.stop();
    expect(producers.errors).toEqual([]);
    await eventually(() => expect(done.toSorted()).toEqual(producers.acknowledged.toSorted()));
  });

  test('runs new jobs after its primary is lost', async () => {
    const { cluster, producers, done } = await setUpQueue();
    await losePrimary(cluster);
    await producers.progress();
    await producers.stop();
    await eventually(() => expect(done).toEqual(expect.arrayContaining(producers.acknowledged.slice(-10))));
  });
});

import { createSentinel as createSentinelClient } from 'redis';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { SentinelGroup } from '../../src';
import { eventually } from '../support/links';
import { connect, DOWN_AFTER, startGroup } from './support';

type Add = (member: string) => Promise<unknown>;

const addressesOf = (group: SentinelGroup) => group.sentinels.map(({ host, port }) => ({ host, port }));

async function ioredis(group: SentinelGroup, failoverDetector: boolean): Promise<Add> {
  const redis = connect({ name: group.name, sentinels: addressesOf(group), failoverDetector });
  return (member) => redis.sadd('written', member);
}

async function nodeRedis(group: SentinelGroup, RESP: 2 | 3): Promise<Add> {
  const client = createSentinelClient({ name: group.name, sentinelRootNodes: addressesOf(group), RESP });
  client.on('error', () => {});
  await client.connect();
  onTestFinished(() => client.destroy());
  return (member) => client.sAdd('written', member);
}

/** Writes from several loops until it is stopped. A write that fails isn't acknowledged. */
function keepWriting(add: Add) {
  const acknowledged: string[] = [];
  let next = 0;
  let isStopped = false;
  const loops = Array.from({ length: 4 }, async () => {
    while (!isStopped) {
      const member = String(next++);
      await add(member).then(
        () => acknowledged.push(member),
        () => new Promise(setImmediate),
      );
    }
  });
  onTestFinished(() => {
    isStopped = true;
  });
  return {
    progress() {
      const goal = acknowledged.length + 20;
      return eventually(() => expect(acknowledged.length).toBeGreaterThan(goal));
    },
    async stop() {
      isStopped = true;
      await Promise.all(loops);
      return acknowledged;
    },
  };
}

describe.each<[string, (group: SentinelGroup) => Promise<Add>]>([
  ['ioredis', (group) => ioredis(group, false)],
  ['ioredis with its failover detector', (group) => ioredis(group, true)],
  ['node-redis in RESP2', (group) => nodeRedis(group, 2)],
  ['node-redis in RESP3', (group) => nodeRedis(group, 3)],
])('%s', (_, open) => {
  it('loses no acknowledged write in planned failovers', async () => {
    const group = await startGroup({ replicas: 2 });
    const writer = keepWriting(await open(group));
    for (let round = 0; round < 2; round++) {
      await writer.progress();
      await group.failover();
    }
    await writer.progress();
    const acknowledged = await writer.stop();
    const stored = new Set((await group.primary.call('SMEMBERS', 'written')) as string[]);
    expect(acknowledged.filter((member) => !stored.has(member))).toEqual([]);
  });

  it('carries on after the primary stops', async () => {
    const group = await startGroup();
    const add = await open(group);
    const writer = keepWriting(add);
    await writer.progress();
    await group.primary.stop();
    group.clock.advance(DOWN_AFTER);
    await writer.progress();
    await writer.stop();
    await add('last');
    expect(await group.primary.call('SISMEMBER', 'written', 'last')).toBe(1);
  });
});

it('ioredis reads from a replica, which is stale while it is held back', async () => {
  const group = await startGroup();
  const reader = connect({ name: group.name, sentinels: addressesOf(group), role: 'slave' });
  const hold = group.holdBack(group.replicas[0]);
  await group.primary.call('SET', 'k', 'v');
  expect(await reader.get('k')).toBeNull();
  hold.release();
  await group.caughtUp();
  expect(await reader.get('k')).toBe('v');
});

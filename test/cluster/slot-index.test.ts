import { expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { command, setUp } from '../support/server';

const CLUSTER = { 'cluster-enabled': 'yes' };
const SLOTS = { a: 15_495, b: 3300, c: 7365 };

it.each([1, 2])('lists the same keys as KEYS, however they come and go (seed %d)', async (seed) => {
  const limits = { maxkeys: 14, 'maxmemory-policy': 'allkeys-lru' };
  const { redis, clock } = await setUp({ ...CLUSTER, ...limits, 'enable-debug-command': 'yes' });
  const random = new Random(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[random.below(items.length)];
  const change = (): string => {
    const tag = pick(Object.keys(SLOTS));
    const [key, other] = [0, 1].map(() => `{${tag}}${random.below(7)}`);
    if (random.below(100) === 0) return pick(['flushall', 'debug reload']);
    return pick([
      ...[
        `set ${key} x`,
        `set ${key} x px 5`,
        `sadd ${key} x`,
        `spop ${key}`,
        `del ${key}`,
        `hsetex ${key} px 5 fields 1 f v`,
      ],
      ...[`rename ${key} ${other}`, `copy ${key} ${other} replace`, `sunionstore ${key} ${other}`],
    ]);
  };
  for (let round = 0; round < 40; round++) {
    // Many fail, on a missing key or the wrong type.
    await Promise.allSettled(Array.from({ length: 10 }, change).map(command(redis)));
    clock.advance(3);
    for (const [tag, slot] of Object.entries(SLOTS)) {
      const keys = await redis.keys(`{${tag}}*`);
      expect((await redis.cluster('GETKEYSINSLOT', slot, 100)).sort()).toEqual(keys.sort());
      expect(await redis.cluster('COUNTKEYSINSLOT', slot)).toBe(keys.length);
    }
  }
});

it('lists no more keys than it is asked for', async () => {
  const { redis } = await setUp(CLUSTER);
  await redis.mset('{b}1', 1, '{b}2', 2, '{b}3', 3);
  expect(await redis.cluster('GETKEYSINSLOT', SLOTS.b, 2)).toEqual(['{b}3', '{b}2']);
});

it("counts towards a key's memory, in a cluster only", async () => {
  const [alone, clustered] = await Promise.all(
    [{}, CLUSTER].map(async (settings) => {
      const { redis, server } = await setUp(settings);
      await redis.set('k', 'v');
      return { key: Number(await redis.memory('USAGE', 'k')), total: server.engine.keyspace.usedMemory };
    }),
  );
  expect(clustered).toEqual({ key: alone.key + 12, total: alone.total + 12 });
});

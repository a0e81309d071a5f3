import { describe, expect, it } from 'vitest';
import { loadTrace } from '../../bench/traces/trace';
import { FrequencySketch } from '../../src/keyspace/eviction/sketch';
import { Random } from '../../src/support/random';
import { randomCommands, sendAll, takeBatch } from '../support/data';
import { command, scratchFolder, setUp } from '../support/server';

const ORDERED = ['allkeys-lru', 'allkeys-lfu', 'allkeys-2q', 'allkeys-tinylfu', 'volatile-lru', 'volatile-ttl'];
const POLICIES = [...ORDERED, 'allkeys-random', 'volatile-random', 'volatile-lfu', 'noeviction'];

describe('maxkeys', () => {
  it.each(POLICIES)('is never passed under %s', async (policy) => {
    const { server, redis } = await setUp({ maxkeys: 7, 'maxmemory-policy': policy });
    // Some of the commands block until they time out.
    server.clock.resume();
    const { entries } = server.engine.keyspace.store;
    const commands = await randomCommands(5, 4000);
    while (commands.length > 0) {
      await sendAll(server, takeBatch(commands, 40));
      expect(entries.count).toBeLessThanOrEqual(7);
    }
    const evicted = /evicted_keys:(\d+)/.exec(await redis.info())[1];
    if (policy.startsWith('allkeys')) expect(Number(evicted)).toBeGreaterThan(100);
  });

  it('refuses a whole command when nothing may be evicted', async () => {
    const call = command((await setUp({ maxkeys: 2 })).redis);
    await call('SADD s a b');
    await expect(call('MSET a 1 b 2')).rejects.toThrow(/^OOM .*maxkeys/);
    await call('MSET a 1 a 2');
    await expect(call('SMOVE s t a')).rejects.toThrow(/^OOM/);
    expect([await call('INCR a'), await call('RENAME a b'), await call('SCARD s')]).toEqual([3, 'OK', 2]);
  });

  it.each([
    "redis.call('PERSIST', key)",
    "redis.call('SET', key, 'w')",
    "redis.call('GETEX', key, 'PERSIST')",
    "redis.call('GETSET', key, 'w')",
    "redis.call('BITOP', 'NOT', key, key)",
    "redis.call('CACHE.EXPIRE', key)",
  ])('holds under a volatile policy when a script takes deadlines away with %s', async (persist) => {
    const { redis } = await setUp({ maxkeys: 3, 'maxmemory-policy': 'volatile-lru' });
    const script = `for key = 1, 50 do redis.call('SET', key, 'v', 'EX', 100) end for key = 1, 50 do ${persist} end`;
    await expect(redis.eval(script, 0)).rejects.toThrow(/^OOM .*maxkeys/);
    expect((await redis.keys('*')).sort()).toEqual(['1', '2', '3']);
  });

  it('holds when one command adds a key and takes the last deadline away', async () => {
    const call = command((await setUp({ maxkeys: 2, 'maxmemory-policy': 'volatile-lru' })).redis);
    await call('SET a 1');
    await call('SET b 1 EX 100');
    await expect(call('MSET b 2 c 2')).rejects.toThrow(/^OOM .*maxkeys/);
    expect([await call('SET b 2'), await call('DBSIZE')]).toEqual(['OK', 2]);
  });

  it("gives an overdue key's place to a new one", async () => {
    const { clock, redis } = await setUp({ maxkeys: 1, 'enable-debug-command': 'yes' });
    await redis.set('old', 'v', 'PX', 5);
    // Moving the clock would expire it on the spot.
    await redis.call('CACHE.FREEZE');
    clock.advance(10);
    const replies = await Promise.all([redis.call('CACHE.THAW'), redis.set('new', 'v')]);
    expect([replies[1], await redis.keys('*')]).toEqual(['OK', ['new']]);
  });

  it('evicts nothing while writes are paused', async () => {
    const call = command((await setUp({ 'maxmemory-policy': 'allkeys-lru' })).redis);
    for (const line of ['MSET a 1 b 2 c 3', 'CLIENT PAUSE 100000 WRITE', 'CONFIG SET maxkeys 1']) await call(line);
    expect(await call('DBSIZE')).toBe(3);
    await call('CLIENT UNPAUSE');
    expect(await call('DBSIZE')).toBe(1);
  });

  it('lets a new key in under LFU, though every other has been used more', async () => {
    const call = command((await setUp({ maxkeys: 2, 'maxmemory-policy': 'allkeys-lfu' })).redis);
    for (const line of ['MSET a 1 b 2', 'MGET a b', 'SET new 3']) await call(line);
    expect([await call('GET new'), await call('DBSIZE')]).toEqual(['3', 2]);
  });

  it('evicts as soon as it is lowered, and as a dump loads', async () => {
    const dir = scratchFolder();
    const settings = { dir, 'maxmemory-policy': 'allkeys-lru', 'enable-debug-command': 'yes' };
    const { server, redis } = await setUp(settings);
    await redis.pipeline().call('DEBUG', 'POPULATE', 5000).save().config('SET', 'maxkeys', 4000).exec();
    const { store } = server.engine.keyspace;
    expect(store.entries.count).toBe(4000);
    await redis.config('SET', 'maxmemory', 200_000);
    expect(store.usedMemory).toBeLessThanOrEqual(200_000);
    expect(await (await setUp({ ...settings, maxkeys: 30 })).redis.dbsize()).toBe(30);
  });
});

describe('the order of eviction', () => {
  it.each(ORDERED)('under %s starts with the next victim', async (policy) => {
    const { clock, redis } = await setUp({ maxkeys: 50 });
    const call = command(redis);
    const random = new Random(3);
    for (let step = 0; step < 600; step++) {
      if (step === 30) await redis.config('SET', 'maxmemory-policy', policy);
      clock.advance(1);
      await redis.set(`k${random.below(1 + random.below(200))}`, 'v', 'PX', 1e6 + random.below(1e6), 'NX');
    }
    const cold = await call('CACHE.ORDER COLD 100');
    expect(cold.toSorted()).toEqual((await redis.keys('*')).sort());
    expect(await call('CACHE.ORDER HOT 100')).toEqual(cold.toReversed());
    await redis.config('SET', 'maxkeys', 49);
    expect(await redis.exists(cold[0])).toBe(0);
    const next = await call('CACHE.ORDER COLD 3');
    expect([await call('CACHE.EVICT 3'), await redis.dbsize()]).toEqual([next, 46]);
  });

  it('is changed by a refused SET NX, but not by a peek', async () => {
    const call = command((await setUp()).redis);
    for (const use of ['MSET a 1 b 2 c 3', 'SET a 9 NX', 'CACHE.PEEK b', 'CACHE.INFO b']) await call(use);
    expect(await call('CACHE.ORDER COLD 9')).toEqual(['b', 'c', 'a']);
  });
});

it.each([
  ['loop', 'allkeys-tinylfu', 50],
  ['scan', 'allkeys-tinylfu', 10],
  ['loop', 'allkeys-2q', 30],
])('on a %s, %s beats LRU by %i points', async (pattern, policy, points) => {
  const trace = loadTrace(pattern, 200);
  const missRatio = async (name: string) => {
    const { server } = await setUp({ maxkeys: 200, 'maxmemory-policy': name });
    await sendAll(
      server,
      Array.from(trace, (key) => ['SET', String(key), 'v', 'NX']),
    );
    return (100 * server.engine.keyspace.store.stats.writes) / trace.length;
  };
  expect((await missRatio('allkeys-lru')) - (await missRatio(policy))).toBeGreaterThan(points);
});

it('has a sketch that never counts too few, and seldom too many, as it grows', () => {
  const random = new Random(1);
  const sketch = new FrequencySketch();
  const counts = new Map<number, number>();
  for (let key = 0; key < 5000; key++) {
    const fingerprint = random.int32() >>> 2;
    counts.set(fingerprint, 1 + random.below(6));
    for (let use = 0; use < counts.get(fingerprint); use++) sketch.count(fingerprint, counts.size);
  }
  const errors = [...counts].map(([fingerprint, count]) => sketch.estimate(fingerprint) - count);
  expect(Math.min(...errors)).toBe(0);
  expect(errors.filter((error) => error > 0).length).toBeLessThan(errors.length / 4);
});

it('counts what happens to keys, and resets without touching INFO', async () => {
  const { clock, redis } = await setUp({ maxkeys: 2, 'maxmemory-policy': 'allkeys-lru' });
  const call = command(redis);
  for (const use of ['SET a 12', 'SET b 123 PX 5', 'GET b', 'GET none', 'CACHE.PEEK a', 'SET c 1']) await call(use);
  clock.advance(6);
  expect((await call('CACHE.STATS RESET')).join(' ')).toMatch(
    'hits 1 misses 1 writes 3 evictions 1 expiries 1 hit-bytes 4 miss-bytes 4 write-bytes 9 eviction-bytes 3 ' +
      'expiry-bytes 4 size 1 capacity 2',
  );
  expect((await call('CACHE.STATS')).slice(0, 2)).toEqual(['hits', 0]);
  expect(await redis.info()).toContain('keyspace_hits:1');
});

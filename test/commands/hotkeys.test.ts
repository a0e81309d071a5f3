import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HeaviestKeys } from '../../src/engine/diagnostics/heaviest-keys';
import { command, connect, setUp } from '../support/server';

const asObject = (flat) => Object.fromEntries(flat.flatMap((name, at) => (at % 2 ? [] : [[name, flat[at + 1]]])));

async function tracking(options, settings = {}) {
  const parts = await setUp(settings);
  const call = command(parts.redis);
  await call(`HOTKEYS START METRICS ${options}`);
  return { ...parts, call, results: async () => asObject((await call('HOTKEYS GET'))[0]) };
}

it('ranks keys by the time that their commands take', async () => {
  const { redis, results } = await tracking('1 CPU');
  await redis.eval('for i = 1, 1e5 do end', 1, 'busy');
  const found = await results();
  expect(found['by-cpu-time-us']).toEqual(['busy', found['all-commands-all-slots-us']]);
  expect(found['all-commands-all-slots-us']).toBeGreaterThan(0);
});

it("stops after its DURATION on the server's clock", async () => {
  const { clock, call, results } = await tracking('1 NET DURATION 10');
  const start = clock.now;
  clock.advance(9999);
  await call('GET early');
  expect(await results()).toMatchObject({ 'tracking-active': 1, 'collection-duration-ms': 9999 });
  clock.advance(5000);
  await call('GET late');
  expect(await results()).toMatchObject({
    'tracking-active': 0,
    'collection-start-time-unix-ms': start,
    'collection-duration-ms': 10_000,
    'by-net-bytes': ['early', 27],
  });
  expect(await call('INFO hotkeys')).toContain('hotkeys-tracking-active:0');
});

it('keeps the duration of a session that was stopped early', async () => {
  const { clock, call, results } = await tracking('1 NET DURATION 10');
  clock.advance(1000);
  await call('HOTKEYS STOP');
  clock.advance(20_000);
  expect(await results()).toMatchObject({ 'collection-duration-ms': 1000 });
});

it('counts a command that blocks once, when it is served', async () => {
  const { server, redis, results } = await tracking('1 NET');
  const popped = connect(server).blpop('a', 'b', 0);
  await expect.poll(() => redis.info('clients')).toContain('blocked_clients:1');
  await redis.rpush('b', 'x');
  await popped;
  expect(asObject((await results())['by-net-bytes'])).toEqual({ a: 27, b: 27 + 33 });
});

it('counts each command of a transaction as if it came alone', async () => {
  const { redis, results } = await tracking('1 NET');
  await redis.multi().set('a', 1).set('b', 1).get('a').exec();
  expect((await results())['by-net-bytes']).toEqual(['a', 32 + 27, 'b', 32]);
});

it('tallies a sample of the commands in the chosen slots', async () => {
  const { redis, results } = await tracking('1 NET SAMPLE 4 SLOTS 4 15495 3 1 2', { 'cluster-enabled': 'yes' });
  await Promise.all(Array.from({ length: 400 }, () => [redis.get('a'), redis.get('b')]).flat());
  const found = await results();
  const sampled = found['net-bytes-sampled-commands-selected-slots'];
  expect(found).toMatchObject({
    'selected-slots': [[1, 3], [15495]],
    'net-bytes-all-commands-all-slots': 800 * 23,
    'net-bytes-all-commands-selected-slots': 400 * 23,
    'by-net-bytes': ['a', sampled],
  });
  expect(Math.abs(sampled / 23 - 100)).toBeLessThan(40);
});

it.each([
  ['0', 'SLOTS count must be between 1 and 16384'],
  ['2 1', 'not enough slot numbers provided'],
  ['2 1 1', 'duplicate slot number'],
  ['1 16384', 'Invalid or out of range slot'],
  ['1 1 SLOTS 1 2', 'SLOTS parameter already specified'],
])('refuses SLOTS %s, and keeps the last results', async (slots, error) => {
  const { call, results } = await tracking('1 NET SAMPLE 7', { 'cluster-enabled': 'yes' });
  await call('HOTKEYS STOP');
  await expect(call(`HOTKEYS START METRICS 1 CPU SLOTS ${slots}`)).rejects.toThrow(`ERR ${error}`);
  expect(await results()).toMatchObject({ 'tracking-active': 0, 'sample-ratio': 7 });
});

it('holds only the start of a long key', async () => {
  const { redis, results } = await tracking('1 NET');
  await redis.get('k'.repeat(5000));
  expect((await results())['by-net-bytes'][0]).toBe(`${'k'.repeat(1024)}... (3976 more bytes)`);
});

it('holds few keys, never overstates a weight, and understates none by more than its bound', () => {
  const additions = fc.array(fc.tuple(fc.nat(40), fc.nat(100)), { maxLength: 400, size: 'max' });
  const property = fc.property(fc.integer({ min: 1, max: 12 }), additions, (kept, added) => {
    const heaviest = new HeaviestKeys(kept);
    const exact = new Map();
    for (const [number, weight] of added) {
      const key = number > 30 ? 'hot' : String(number);
      heaviest.add(key, weight);
      exact.set(key, (exact.get(key) ?? 0) + weight);
    }
    const reported = new Map(heaviest.top(100));
    expect(reported.size).toBeLessThanOrEqual(2 * kept);
    for (const [key, weight] of exact) {
      const shortfall = weight - (reported.get(key) ?? 0);
      expect(shortfall).toBeGreaterThanOrEqual(0);
      expect(shortfall).toBeLessThanOrEqual(heaviest.total / kept);
    }
  });
  fc.assert(property, { seed: 1 });
});

it('finds a key that becomes hot once others fill the table', () => {
  const heaviest = new HeaviestKeys(4);
  for (const key of 'abcd') heaviest.add(key, 10);
  for (let round = 0; round < 1000; round++) {
    heaviest.add('late', 3);
    for (const cold of 'wxyz') heaviest.add(cold + round, 1);
  }
  expect(heaviest.top(1)[0][0]).toBe('late');
});

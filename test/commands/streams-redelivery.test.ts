import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import type { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { untilInfo } from '../support/data';
import { watchEffects } from '../support/effects';
import { connect, scratchFolder, setUp } from '../support/server';
import { run } from '../support/streams';

const PENDING = [
  'XADD s 1 f a',
  'XADD s 2 f b',
  'XADD s 3 f c',
  'XGROUP CREATE s g 0',
  'XREADGROUP GROUP g ann STREAMS s >',
];

async function stateOf(redis: Redis) {
  return JSON.stringify(await run(redis, 'XINFO STREAM s FULL COUNT 0')).replace(/"(seen|active)-time",-?\d+,/g, '');
}

async function claim(redis: Redis, options = 'CLAIM 0') {
  const reply = (await run(redis, `XREADGROUP GROUP g bob ${options} STREAMS s >`)) as [string, string[][]][] | null;
  return reply?.[0][1].map(([id]) => id) ?? [];
}

const layoutOf = async (redis: Redis) => (await redis.dumpBuffer('s'))[0];

describe('CLAIM', () => {
  it('wakes when an entry has been idle long enough, even if that comes forward', async () => {
    const { server, redis, clock } = await setUp();
    await run(redis, ...PENDING);
    const read = run(connect(server), 'XREADGROUP GROUP g bob BLOCK 0 CLAIM 1000 STREAMS s >');
    await expect.poll(() => server.engine.blocking.clientCount, { interval: 5 }).toBe(1);
    await run(redis, 'XCLAIM s g ann 0 2 IDLE 400 JUSTID');
    clock.advance(599);
    expect(await run(redis, 'XPENDING s g - + 9 bob')).toEqual([]);
    clock.advance(1);
    expect(await read).toEqual([['s', [['2-0', ['f', 'b'], 1000, 1]]]]);
  });

  it('takes entries in the order of a simple queue', async () => {
    const { redis, clock } = await setUp();
    const step = fc.tuple(fc.constantFrom('nack', 'claim', 'ack', 'tick'), fc.integer({ min: 1, max: 150 }));
    const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
      let owned = Array.from({ length: 150 }, (_, n) => `${n + 1}-0`);
      let released: string[] = [];
      await Promise.all([redis.del('s'), ...owned.map((id) => redis.xadd('s', id, 'f', 'v'))]);
      await run(redis, ...PENDING.slice(3));
      for (const [action, n] of steps) {
        const id = `${n}-0`;
        if (action === 'tick') clock.advance(n);
        if (action === 'tick' || ![...owned, ...released].includes(id)) continue;
        [owned, released] = [owned, released].map((ids) => ids.filter((other) => other !== id));
        if (action === 'nack') released.push(id);
        if (action === 'claim') owned.push(id);
        await run(
          redis,
          { nack: `XNACK s g FAIL IDS 1 ${id}`, claim: `XCLAIM s g cat 0 ${id}`, ack: `XACK s g ${id}` }[action],
        );
      }
      expect(await layoutOf(redis)).toBe(released.length > 0 ? 27 : 19);
      expect(await claim(redis)).toEqual([...released, ...owned]);
      expect(await layoutOf(redis)).toBe(19);
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

describe('an idempotent id', () => {
  it('lasts for the duration, and no longer', async () => {
    const { redis, clock } = await setUp({ 'stream-idmp-duration': 2 });
    const first = await run(redis, 'XADD s IDMP p one * f v');
    clock.advance(1999);
    expect(await run(redis, 'XADD s IDMP p one * f v')).toBe(first);
    clock.advance(1);
    expect(await stateOf(redis)).toContain('"pids-tracked",0,"iids-tracked",0');
    expect(await run(redis, 'XADD s IDMP p one * f v')).toBe(`${clock.now}-0`);
  });

  it('gives its memory back once its producer has gone quiet', async () => {
    const { redis, clock } = await setUp();
    const add = (n: number) => run(redis, `XADD s IDMP producer${n} one MAXLEN 1 * f v`);
    for (let n = 0; n < 100; n++) {
      await add(n);
      clock.advance(50_000);
    }
    expect(await redis.memory('USAGE', 's')).toBeLessThan(4000);
  });
});

describe('released entries and producers', () => {
  const RELEASED = [...PENDING, 'XNACK s g FATAL IDS 2 3 1'];
  const PRODUCED = ['XCFGSET s IDMP-MAXSIZE 2', ...['a', 'b', 'b', 'c'].map((iid) => `XADD s IDMP p ${iid} * f v`)];

  it.each([
    ['released entries', RELEASED, 'no'],
    ['both', [...RELEASED, ...PRODUCED], 'no'],
    ['both', [...RELEASED, ...PRODUCED], 'yes'],
  ])('survive a rewrite of the log: %s', async (_, commands, preamble) => {
    const settings = { dir: scratchFolder(), appendonly: 'yes', 'aof-use-rdb-preamble': preamble };
    const { server, redis } = await setUp(settings);
    await run(redis, ...commands, 'BGREWRITEAOF');
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrite_scheduled:0');
    const before = await stateOf(redis);
    await server.close();
    const { redis: restarted } = await setUp(settings);
    expect(await stateOf(restarted)).toBe(before);
    expect(await claim(restarted, 'COUNT 3 CLAIM 0')).toEqual(['3-0', '1-0', '2-0']);
  });

  it('are replayed from the log as they happened, though an iid came round again', async () => {
    const settings = { dir: scratchFolder(), appendonly: 'yes' };
    const { server, redis, clock } = await setUp(settings);
    clock.set(clock.now - 100_000);
    await run(redis, ...RELEASED, ...PRODUCED, 'XADD s IDMPAUTO q * f v');
    clock.advance(100_000);
    await run(redis, 'XADD s IDMP p c * f v', 'XREADGROUP GROUP g bob COUNT 1 CLAIM 0 STREAMS s >');
    const before = await stateOf(redis);
    await server.close();
    const restarted = await setUp(settings);
    expect(await stateOf(restarted.redis)).toBe(before);
  });

  it('are claimed in words that Redis 7.0 knows', async () => {
    const { server, redis } = await setUp();
    await run(redis, ...RELEASED, 'XGROUP CREATECONSUMER s g bob');
    const commits = watchEffects(server);
    await claim(redis);
    expect(commits.flat().map(([name]) => name)).toEqual(['XCLAIM', 'XCLAIM', 'XCLAIM']);
  });

  it.each([
    [26, ['99999999999999-0', '99999999999999-1']],
    [27, ['99999999999999-1', '99999999999999-0']],
  ])("are read from Redis's type %i, and written in it", async (layout, order) => {
    const { redis } = await setUp();
    await redis.restore('s', 0, readFileSync(`test/fixtures/stream-payloads/type-${layout}.bin`));
    expect(await layoutOf(redis)).toBe(layout);
    expect(await stateOf(redis)).toContain(
      '"idmp-maxsize",5,"pids-tracked",1,"iids-tracked",1,"iids-added",1,"iids-duplicates",1',
    );
    expect(await run(redis, 'XADD s IDMP p one * f b')).toBe('99999999999999-1');
    expect(await claim(redis)).toEqual(order);
  });
});

it.each([
  ['6.2', '7.0', 'XADD s 9-* f v', 'Invalid stream ID'],
  ['6.2', '7.0', 'XGROUP SETID s g 0 ENTRIESREAD 0', 'wrong number of arguments'],
  ['6.2', '7.0', 'XSETID s 9 ENTRIESADDED 9', 'wrong number of arguments'],
  ['7.2', '7.4', 'XREAD STREAMS s +', 'Invalid stream ID'],
  ['8.0', '8.2', 'XTRIM s MAXLEN 9 ACKED', 'syntax error'],
  ['8.2', '8.4', 'XREADGROUP GROUP g bob CLAIM 0 STREAMS s >', 'syntax error'],
  ['8.4', '8.6', 'XADD s IDMPAUTO p * f v', 'Invalid stream ID'],
])('a pin to %s refuses what %s takes: %s', async (before, since, command, error) => {
  await expect(run((await setUp({ 'redis-version': before })).redis, ...PENDING, command)).rejects.toThrow(error);
  await expect(run((await setUp({ 'redis-version': since })).redis, ...PENDING, command)).resolves.not.toBeNull();
});

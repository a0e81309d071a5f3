import type { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { watchEffects } from '../support/effects';
import { hasRedis, startRedis } from '../support/redis';
import { connect, scratchFolder, setUp } from '../support/server';
import { run } from '../support/streams';

/** Several nodes, with gaps, mixed fields, the widest ids, and groups in different states. */
async function fill(redis: Redis) {
  const adds = Array.from({ length: 250 }, (_, n) => `XADD s ${n + 1}-${n % 3} ${n % 7 ? 'f' : 'g 1 h'} v${n}`);
  await run(
    redis,
    ...adds,
    'XADD s 18446744073709551615-18446744073709551614 f -5',
    'XGROUP CREATE s g 0',
    'XGROUP CREATE s idle 9',
    'XREADGROUP GROUP g ann COUNT 9 STREAMS s >',
    'XCLAIM s g bob 0 4 RETRYCOUNT 5',
    'XDEL s 1 7',
  );
}

/** XINFO STREAM FULL without the index's figures and consumers' times, which are each server's own, or 8's fields. */
async function stateOf(redis: Redis) {
  const state = JSON.stringify(await redis.call('XINFO', 'STREAM', 's', 'FULL', 'COUNT', 0));
  return state.replace(/"(radix-tree-\w+|seen-time|active-time|idmp-\w+|[pi]ids-\w+|nacked-count)",-?\d+,/g, '');
}

async function realRedis(flags: string[] = []) {
  const real = await startRedis(flags);
  onTestFinished(() => real.close());
  return { dir: real.dir, redis: connect(real) };
}

it('takes ids from the clock, and never goes back with it', async () => {
  const { redis, clock } = await setUp();
  const { now } = clock;
  expect(await redis.xadd('s', '*', 'f', 'v')).toBe(`${now}-0`);
  clock.set(now - 1000);
  expect(await redis.xadd('s', '*', 'f', 'v')).toBe(`${now}-1`);
  clock.set(now + 1);
  expect(await redis.xadd('s', '*', 'f', 'v')).toBe(`${now + 1}-0`);
});

it('lets an entry be claimed once it has been idle long enough', async () => {
  const { redis, clock } = await setUp();
  await run(redis, 'XADD s 1 f v', 'XGROUP CREATE s g 0', 'XREADGROUP GROUP g ann STREAMS s >');
  clock.advance(999);
  expect(await redis.xclaim('s', 'g', 'bob', 1000, '1')).toEqual([]);
  expect(await redis.xpending('s', 'g', '-', '+', 9)).toEqual([['1-0', 'ann', 999, 1]]);
  clock.advance(1);
  expect(await redis.xclaim('s', 'g', 'bob', 1000, '1')).toHaveLength(1);
  expect(await redis.xpending('s', 'g', '-', '+', 9)).toEqual([['1-0', 'bob', 0, 2]]);
});

it('serves blocked consumers in order, passing over one that left', async () => {
  const { server, redis, clock } = await setUp();
  await run(redis, 'XGROUP CREATE s g $ MKSTREAM');
  const blockedCount = () => expect.poll(() => server.engine.blocking.clientCount, { interval: 5 });
  const clients = [connect(server), connect(server), connect(server)];
  const reads: Promise<unknown>[] = [];
  for (const [n, client] of clients.entries()) {
    reads.push(client.xreadgroup('GROUP', 'g', `c${n}`, 'BLOCK', 5000, 'STREAMS', 's', '>').catch(() => 'left'));
    await blockedCount().toBe(n + 1);
  }
  clients[0].disconnect();
  await blockedCount().toBe(2);
  await run(redis, 'XADD s 1 f v');
  clock.advance(5001);
  expect(await Promise.all(reads)).toEqual(['left', [['s', [['1-0', ['f', 'v']]]]], null]);
});

it('keeps a stream through a restart', async () => {
  const dir = scratchFolder();
  const { redis } = await setUp({ dir });
  await fill(redis);
  await redis.save();
  expect(await stateOf((await setUp({ dir })).redis)).toBe(await stateOf(redis));
});

describe.skipIf(!hasRedis)('with a real Redis', () => {
  it('writes a file that it loads', async () => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    await fill(redis);
    await redis.save();
    const real = await realRedis(['--dir', dir, '--sanitize-dump-payload', 'yes']);
    expect(await stateOf(real.redis)).toBe(await stateOf(redis));
  });

  it('loads a file that it wrote', async () => {
    const real = await realRedis();
    await fill(real.redis);
    await real.redis.save();
    expect(await stateOf((await setUp({ dir: real.dir })).redis)).toBe(await stateOf(real.redis));
  });

  it('names effects that bring it to the same state', async () => {
    const { server, redis } = await setUp({ 'stream-node-max-entries': 8 });
    const commits = watchEffects(server);
    await run(redis, 'XADD s 0-* f v');
    await fill(redis);
    await run(
      redis,
      'XREADGROUP GROUP g ann STREAMS s 0',
      'XREADGROUP GROUP idle cat COUNT 20 NOACK STREAMS s >',
      'XAUTOCLAIM s g dan 0 - COUNT 3',
      'XACKDEL s g IDS 1 3-2',
      'XACK s g 5-1',
      'XTRIM s MINID 9 ACKED',
      'XTRIM s MINID 5 DELREF',
      'XDELEX s DELREF IDS 1 6-2',
      'XADD s MAXLEN ~ 200 * f v',
    );
    const real = await realRedis();
    for (const [name, ...args] of commits.flat()) await real.redis.call(name, args);
    // Redis 7.0 counts trimmed entries in a group's lag, which is worked out and not stored.
    const withoutLag = (state: string) => state.replace(/"lag",\w+,/g, '');
    expect(withoutLag(await stateOf(real.redis))).toBe(withoutLag(await stateOf(redis)));
  });
});

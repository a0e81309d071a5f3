import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { INTERNAL_LINK } from '../../src/engine/client';
import { Args } from '../../src/protocol/args';
import { RespWriter } from '../../src/protocol/resp-writer';
import { MemorySink } from '../../src/rdb/writer';
import { Random } from '../../src/support/random';
import { contentsOf, randomCommands, sendAll, untilInfo } from '../support/data';
import { scratchFolder, setUp } from '../support/server';

const DEBUG = { 'enable-debug-command': 'yes' };
const UPHEAVALS = [
  ['FLUSHALL'],
  ['FLUSHDB'],
  ['SWAPDB', '0', '1'],
  ['CONFIG', 'SET', 'maxmemory', '140000', 'maxmemory-policy', 'allkeys-random'],
  ['PING'],
];

describe('a snapshot taken under random writes', () => {
  it.each(Array.from({ length: 15 }, (_, seed) => seed))('equals the state when it began (seed %i)', async (seed) => {
    const { server, clock, redis } = await setUp(DEBUG);
    await sendAll(server, await randomCommands(seed, 3000));
    for (let index = 0; index < 200; index++) await redis.set(`brief${index}`, index, 'PX', 1000 + index);
    const before = await contentsOf(redis);
    const startedAt = clock.now;

    const random = new Random(seed);
    const { engine } = server;
    const client = engine.clients.create(INTERNAL_LINK, new RespWriter(engine.pool));
    const commands = await randomCommands(seed + 100, 3000);
    commands.splice(random.below(600), 0, UPHEAVALS[seed % UPHEAVALS.length]);
    const sink = new MemorySink();
    const snapshot = server.services.persistence.dataset.snapshot(sink);
    // With no time for a slice, each writes the fewest entries it can.
    do {
      for (const words of commands.splice(0, random.below(300))) engine.dispatcher.execute(client, Args.of(words));
      clock.advance(random.below(400));
    } while (!snapshot.advance(0));

    const dir = scratchFolder();
    const copy = await setUp({ ...DEBUG, dir });
    copy.clock.set(startedAt);
    writeFileSync(join(dir, 'dump.rdb'), sink.contents());
    await copy.redis.call('DEBUG', 'RELOAD', 'NOSAVE');
    expect(await contentsOf(copy.redis)).toEqual(before);
  });
});

describe('BGSAVE', () => {
  it('saves the moment it was called, and counts later changes as unsaved', async () => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    const replies = await redis.pipeline().set('k', 'old').bgsave().bgsave().save().set('k', 'new').exec();
    expect(replies.slice(1, 4).map(([error, reply]) => error?.message ?? reply)).toEqual([
      'Background saving started',
      'ERR Background save already in progress',
      'ERR Background save already in progress',
    ]);
    await untilInfo(redis, 'rdb_bgsave_in_progress:0', 'rdb_changes_since_last_save:1');
    expect(await (await setUp({ dir })).redis.get('k')).toBe('old');
  });

  it('waits for the end of a transaction', async () => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    await redis.multi().incr('n').bgsave().incr('n').exec();
    await untilInfo(redis, 'rdb_saves:1', 'rdb_bgsave_in_progress:0');
    expect(await (await setUp({ dir })).redis.get('n')).toBe('2');
  });

  it('gives way to the save at shutdown', async () => {
    const dir = scratchFolder();
    const { server, redis } = await setUp({ dir });
    await redis.pipeline().set('k', 'old').bgsave().set('k', 'new').shutdown('SAVE').exec();
    await server.closed;
    expect(readdirSync(dir)).toEqual(['dump.rdb']);
    expect(await (await setUp({ dir })).redis.get('k')).toBe('new');
  });
});

it('keeps idle times and frequencies across a restart', async () => {
  const dir = scratchFolder();
  const lru = await setUp({ dir, 'maxmemory-policy': 'allkeys-lru' });
  await lru.redis.set('k', 'v');
  lru.clock.advance(500_000);
  await lru.redis.save();
  const lfu = await setUp({ dir, 'maxmemory-policy': 'allkeys-lru' });
  expect(await lfu.redis.object('IDLETIME', 'k')).toBeGreaterThanOrEqual(500);
  await lfu.redis.config('SET', 'maxmemory-policy', 'allkeys-lfu');
  await lfu.redis.restore('k', 0, await lfu.redis.dumpBuffer('k'), 'REPLACE', 'FREQ', 77);
  await lfu.redis.save();
  const { redis } = await setUp({ dir, 'maxmemory-policy': 'allkeys-lfu', 'lfu-decay-time': 0 });
  expect(await redis.object('FREQ', 'k')).toBe(77);
});

import { beforeEach, describe, expect, test } from 'vitest';
import { contentsOf, randomCommands, sendAll, untilInfo } from '../support/data';
import { embed } from '../support/embedded';
import { eventually, follow } from '../support/links';
import { scratchFolder, setUp } from '../support/server';
import { expectAll, figure, filled, KB, keysUpTo, SMALL, valueAt, watchDisk, watchPeak } from '../support/spill';

let disk: ReturnType<typeof watchDisk>;
beforeEach(() => {
  disk = watchDisk();
});

describe('copies of the data', () => {
  test('a dump, DUMP and a digest leave values on disk, and a load spills', async () => {
    const { redis, server } = await filled();
    const spills = await figure(redis, 'total_spills');
    await Promise.all([redis.save(), redis.dump('k0'), redis.call('DEBUG', 'DIGEST')]);
    expect(await figure(redis, 'total_spills')).toBe(spills);
    const seen = watchPeak(server);
    await redis.call('DEBUG', 'RELOAD');
    expect(seen.peak).toBeLessThan(300 * KB);
    await redis.copy('k0', 'copy');
    expect(await redis.get('copy')).toBe(valueAt(0));
    await expectAll(redis);
  });

  test('a fork and a restart keep everything, and no file stays open', async () => {
    const server = await embed({ settings: SMALL });
    for (const [index, key] of keysUpTo(100).entries()) await server.call('SET', key, valueAt(index));
    const fork = await server.fork();
    await server.restart({ keepData: true });
    for (const copy of [fork, server]) {
      await expectAll({ mget: (keys) => copy.call('MGET', ...keys) });
      await copy.close();
    }
    expect(disk.files.size).toBe(0);
  });

  test('a dump larger than memory loads at start-up, even under a policy that evicts', async () => {
    const dir = scratchFolder();
    await (await filled({ dir, maxmemory: 0, maxdisk: 0 })).redis.save();
    const { redis } = await setUp({ ...SMALL, dir, 'maxmemory-policy': 'allkeys-lru' });
    await expectAll(redis);
  });

  test('a background save holds the values as they were, though they change and move meanwhile', async () => {
    const dir = scratchFolder();
    const { redis } = await filled({ dir });
    const changes = keysUpTo(100).map(
      (key, index) =>
        [
          ['del', key],
          ['append', key, '!'],
          ['copy', 'k1', key, 'REPLACE'],
        ][index % 3],
    );
    await redis.pipeline([['bgsave'], ...changes]).exec();
    await untilInfo(redis, 'rdb_bgsave_in_progress:0');
    expect(await redis.get('k2')).toBe(`${valueAt(1)}!`);
    await expectAll((await setUp({ dir })).redis);
  });

  test.each(['yes', 'no'])('a rewrite leaves values on disk, and its log loads (preamble: %s)', async (preamble) => {
    const settings = { ...SMALL, dir: scratchFolder(), appendonly: 'yes', 'aof-use-rdb-preamble': preamble };
    const { redis, server } = await filled(settings);
    await untilInfo(redis, 'aof_rewrite_in_progress:0');
    const seen = watchPeak(server);
    await redis.bgrewriteaof();
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrite_scheduled:0', 'aof_last_bgrewrite_status:ok');
    expect([seen.peak, await figure(redis, 'total_disk_reads')]).toEqual([0, await figure(redis, 'spilled_keys')]);
    await redis.setrange('k0', 0, '0');
    await server.close();
    await expectAll((await setUp(settings)).redis);
  });

  test('a full sync leaves the values of the primary on disk', async () => {
    const { server } = await filled();
    const seen = watchPeak(server);
    await expectAll((await follow(server, SMALL)).redis);
    expect(seen.peak).toBe(0);
  });

  test('a replica with no room to bring values back applies every kind of write', async () => {
    const primary = await setUp({ 'enable-debug-command': 'yes' });
    await primary.redis.select(9);
    await primary.redis.rpush(
      'ballast',
      keysUpTo(200).map((_, index) => valueAt(index)),
    );
    await primary.redis.select(0);
    const replica = await follow(primary.server, { ...SMALL, maxmemory: 1 });
    replica.clock.set(primary.clock.now);
    const commands = await randomCommands(1, 2000);
    await sendAll(
      primary.server,
      commands.filter(([name]) => name !== 'FLUSHALL'),
    );
    await primary.redis.set('last', 'write');
    await eventually(async () => expect(await replica.redis.get('last')).toBe('write'));
    expect(await figure(replica.redis, 'total_disk_reads')).toBeGreaterThan(20);
    expect(await contentsOf(replica.redis)).toEqual(await contentsOf(primary.redis));
  });
});

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { contentsOf, everyType, sendAll } from '../support/data';
import { eventually, infoOf } from '../support/links';
import { startProcess } from '../support/process';
import { connect, scratchFolder, setUp } from '../support/server';
import { expectAll, figure, fill, filled, KB, keysUpTo, SMALL, valueAt, watchDisk, watchPeak } from '../support/spill';

let disk: ReturnType<typeof watchDisk>;
beforeEach(() => {
  disk = watchDisk();
});

describe('at maxmemory', () => {
  test.each(['noeviction', 'allkeys-lru', 'allkeys-tinylfu', 'volatile-ttl'])('%s loses nothing', async (policy) => {
    const { redis } = await filled({ 'maxmemory-policy': policy });
    expect(await figure(redis, 'used_memory')).toBeLessThanOrEqual(SMALL.maxmemory);
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(80);
    await expectAll(redis);
  });

  test('a key in use stays in memory, and a cold one is read once', async () => {
    const { redis } = await setUp(SMALL);
    for (let index = 0; index < 50; index++)
      await Promise.all([redis.set(`k${index}`, valueAt(index)), redis.get('k0')]);
    expect(await figure(redis, 'total_disk_reads')).toBe(0);
    await Promise.all([redis.get('k1'), redis.get('k1')]);
    const stats = (await redis.call('CACHE.STATS')) as unknown[];
    const stat = (name: string) => stats[stats.indexOf(name) + 1] as number;
    expect([stat('disk-reads'), stat('disk-read-bytes'), stat('disk-size')]).toEqual([1, 8 * KB, stat('spills') - 1]);
    expect([stat('disk-size-bytes'), stat('hit-bytes')]).toEqual([stat('disk-size') * 8 * KB, 52 * (8 * KB + 2)]);
  });

  test('what needs only the key reads nothing, and frees the space', async () => {
    const { redis, clock } = await filled();
    const sizes = await redis.info('keysizes');
    expect(sizes).toContain('8K=100');
    await redis.rename('k0', 'renamed');
    await redis.pexpire('k1', 5);
    clock.advance(10);
    expect([await redis.type('k2'), await redis.exists('k1', 'k2'), await redis.ttl('k2')]).toEqual(['string', 1, -1]);
    await expect(redis.lpush('k2', 'x')).rejects.toThrow(/^WRONGTYPE/);
    await redis.scan(0, 'COUNT', 1000, 'TYPE', 'string');
    await redis.set('k3', 'short');
    await redis.del('renamed', ...keysUpTo(100));
    expect(await infoOf(redis)).toMatchObject({ total_disk_reads: '0', used_disk: '0', spilled_keys: '0' });
    expect(await redis.info('keysizes')).not.toContain('distrib');
  });

  test('a full share refuses writes under noeviction, and otherwise evicts', async () => {
    const { redis } = await setUp({ ...SMALL, maxdisk: 256 * KB });
    await expect(fill(redis)).rejects.toThrow(/^OOM/);
    expect(await figure(redis, 'used_disk')).toBe(256 * KB);
    await expectAll(redis, await redis.dbsize());
    await redis.config('SET', 'maxmemory-policy', 'allkeys-lru');
    await fill(redis);
    expect(await figure(redis, 'used_disk_file')).toBe(256 * KB);
    expect(await redis.mget('k0', 'k99')).toEqual([null, valueAt(99)]);
  });

  test('one command, script or transaction over everything stays near the limit', async () => {
    const { redis, server } = await filled({}, 400);
    const seen = watchPeak(server);
    await expectAll(redis, 400);
    await redis.eval("for i = 0, 399 do redis.call('SETRANGE', 'k' .. i, 0, i) end", 0);
    await redis.multi(keysUpTo(400).map((key) => ['append', key, ''])).exec();
    expect(seen.peak).toBeLessThan(1400 * KB);
    await expectAll(redis, 400);
  });

  test('a union of more sets than fit is whole, and a write to one of them is kept', async () => {
    const { redis } = await setUp(SMALL);
    const keys = keysUpTo(800);
    await Promise.all(
      keys.map((key) => redis.sadd(key, ...keysUpTo(40).map((member) => `${key}${member}`.padEnd(60)))),
    );
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(700);
    expect((await redis.sunion(keys)).length).toBe(800 * 40);
    const [[, added]] = await redis.multi().sadd('k0', 'new').exec();
    expect([added, await redis.scard('k0')]).toEqual([1, 41]);
  });

  test('every type comes back, and fields expire without the disk', async () => {
    const [plain, { redis, server, clock }] = [await setUp({ 'enable-debug-command': 'yes' }), await setUp(SMALL)];
    await redis.config('SET', 'maxmemory', '2mb');
    plain.clock.set(clock.now);
    for (const target of [plain.server, server]) await sendAll(target, everyType());
    await redis.hset('brief', 'a', 'x'.repeat(60), 'b', 'y');
    await redis.call('HPEXPIRE', 'brief', 5, 'FIELDS', 2, 'a', 'b');
    await redis.config('SET', 'maxmemory', '1');
    clock.advance(10);
    expect([await redis.exists('brief'), await figure(redis, 'total_disk_reads')]).toEqual([0, 0]);
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(3);
    expect(await contentsOf(redis)).toEqual(await contentsOf(plain.redis));
  });

  test.each(['allkeys-lru', 'allkeys-lfu'])(
    'spilling keeps deadlines, and the order that %s evicts in',
    async (policy) => {
      const { redis } = await filled({ maxmemory: 0, 'maxmemory-policy': policy });
      await Promise.all([redis.pexpire('k1', 5000), redis.get('k2')]);
      const ranks = () => redis.call('CACHE.ORDER', 'COLD', 100);
      const before = await ranks();
      await redis.config('SET', 'maxmemory', SMALL.maxmemory);
      expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(80);
      expect([await ranks(), await redis.pttl('k1')]).toEqual([before, 5000]);
    },
  );

  test('churn reuses the space, and the file has no name for a crash to leave', async () => {
    const dir = scratchFolder();
    const { redis } = await filled({ dir, maxdisk: '1mb' });
    for (const scale of [50, 17, 80, 3])
      await Promise.all(keysUpTo(100).map((key, index) => redis.set(key, 'x'.repeat(index * scale))));
    await fill(redis);
    await expectAll(redis);
    expect(await figure(redis, 'total_spills')).toBeGreaterThan(300);
    expect(await figure(redis, 'used_disk_file')).toBeLessThanOrEqual(1024 * KB);
    expect([disk.files.size, readdirSync(dir)]).toEqual([1, []]);
  });

  test('short values, large collections and values over half of maxdisk stay in memory', async () => {
    const { redis } = await setUp({ maxdisk: 64 * KB });
    await redis.mset('short', 'x'.repeat(47), 'long', 'x'.repeat(32 * KB + 1), 'fits', 'x'.repeat(48));
    await redis.sadd('large', keysUpTo(1000));
    await redis.config('SET', 'maxmemory', 1);
    expect(await infoOf(redis)).toMatchObject({ spilled_keys: '1', used_disk: '48' });
  });

  test('with maxdisk off there is no file and no figure', async () => {
    const { redis } = await filled({ maxdisk: 0, 'maxmemory-policy': 'allkeys-lru' });
    expect(`${await redis.info()}${await redis.call('CACHE.STATS')}`).not.toMatch(/spill|maxdisk/);
    expect(disk.files.size).toBe(0);
  });
});

describe('CONFIG SET', () => {
  test('maxdisk takes effect on keys that are there, shrinks the file, and at 0 brings values back', async () => {
    const { redis } = await filled({ maxmemory: 0, maxdisk: 0 });
    await redis.config('SET', 'maxmemory', SMALL.maxmemory, 'maxdisk', '1mb');
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(80);
    await redis.del(keysUpTo(50));
    await redis.config('SET', 'maxdisk', 400 * KB);
    await eventually(async () => expect(await figure(redis, 'used_disk_file')).toBeLessThanOrEqual(400 * KB));
    await redis.config('SET', 'maxdisk', 0);
    await expect(redis.set('more', 'x')).rejects.toThrow(/^OOM/);
    await redis.config('SET', 'maxmemory', 0);
    expect([await figure(redis, 'spilled_keys'), disk.files.size]).toEqual([0, 0]);
    expect(await redis.mget('k50', 'k99')).toEqual([valueAt(50), valueAt(99)]);
  });

  test('dir applies to the next file', async () => {
    const { redis } = await filled({ 'enable-protected-configs': 'yes' });
    const dir = scratchFolder();
    await redis.config('SET', 'dir', dir);
    await expectAll(redis);
    await redis.flushall();
    await fill(redis);
    expect([...disk.files.values()]).toEqual([expect.stringContaining(dir.split(/[\\/]/).at(-1))]);
  });

  test('CONFIG REWRITE keeps maxdisk, and a bad value changes nothing', async () => {
    const dir = scratchFolder();
    const path = join(dir, 'redis.conf');
    writeFileSync(path, 'MaxDisk 10GB\n');
    const redis = connect(await startProcess([path, '--dir', dir]));
    await expect(redis.config('SET', 'maxdisk', '-1')).rejects.toThrow(/maxdisk.*memory value/);
    expect(await figure(redis, 'maxdisk')).toBe(10 * KB ** 3);
    await redis.config('SET', 'maxdisk', '5gb');
    await redis.config('REWRITE');
    expect(readFileSync(path, 'utf8').match(/^maxdisk.*/gim)).toEqual([`maxdisk ${5 * KB ** 3}`]);
  });

  test('a lower maxdisk evicts what fits nowhere', async () => {
    const { redis } = await filled({ 'maxmemory-policy': 'allkeys-lru' });
    await redis.config('SET', 'maxdisk', 200 * KB);
    expect(await figure(redis, 'used_disk')).toBeLessThanOrEqual(200 * KB);
    expect(await figure(redis, 'used_memory')).toBeLessThanOrEqual(SMALL.maxmemory);
    expect(await redis.mget('k0', 'k99')).toEqual([null, valueAt(99)]);
  });
});

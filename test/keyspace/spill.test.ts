import type fs from 'node:fs';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Random } from '../../src/support/random';
import { contentsOf, everyType, sendAll, untilInfo } from '../support/data';
import { embed } from '../support/embedded';
import { eventually, follow, infoOf } from '../support/links';
import { scratchFolder, setUp } from '../support/server';

const disk = vi.hoisted(() => ({ files: new Map(), trouble: '' }));

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const openSync = (path, flags, mode) => {
    const descriptor = real.openSync(path, flags, mode);
    if (String(path).endsWith('.spill')) disk.files.set(descriptor, path);
    return descriptor;
  };
  const closeSync = (descriptor) => {
    disk.files.delete(descriptor);
    real.closeSync(descriptor);
  };
  const writeSync = (descriptor, ...rest) => {
    if (disk.files.has(descriptor) && disk.trouble === 'full') throw new Error('ENOSPC: no space left on device');
    return real.writeSync(descriptor, ...rest);
  };
  const readSync = (descriptor, buffer, at, ...rest) => {
    const count = real.readSync(descriptor, buffer, at, ...rest);
    if (disk.files.has(descriptor) && disk.trouble === 'damaged') buffer[at] ^= 1;
    return count;
  };
  const mocked = { ...real, openSync, closeSync, writeSync, readSync };
  return { ...mocked, default: mocked };
});

beforeEach(() => {
  disk.trouble = '';
});

const KB = 1024;
const SMALL = { maxmemory: 256 * KB, maxdisk: '16mb', 'enable-debug-command': 'yes' };
const UNREADABLE = /^IOERR can't read the value of "k0" from disk: Wrong checksum/;

const valueAt = (index: number) => `${index}:`.padEnd(8 * KB, String(index));
const keysUpTo = (count: number) => Array.from({ length: count }, (_, index) => `k${index}`);
const figure = async (redis, name: string) => Number((await infoOf(redis))[name]);

async function fill(redis, count = 100) {
  await Promise.all(keysUpTo(count).map((key, index) => redis.set(key, valueAt(index))));
}

async function filled(settings = {}, count = 100) {
  const parts = await setUp({ ...SMALL, ...settings });
  await fill(parts.redis, count);
  return parts;
}

async function expectAll(redis, count = 100) {
  const values = await redis.mget(keysUpTo(count));
  expect(values.filter((value, index) => value !== valueAt(index)).length).toBe(0);
}

/** The most memory that the server used, as seen whenever it stored a value. */
function watchPeak({ engine: { keyspace } }) {
  const seen = { peak: 0 };
  const { entries } = keyspace.store;
  const setValue = entries.setValue.bind(entries);
  entries.setValue = (id, value) => {
    setValue(id, value);
    seen.peak = Math.max(seen.peak, keyspace.usedMemory);
  };
  return seen;
}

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

  test('a full share refuses writes, or evicts', async () => {
    const { redis } = await setUp({ ...SMALL, maxdisk: 256 * KB });
    await expect(fill(redis)).rejects.toThrow(/^OOM/);
    await redis.config('SET', 'maxmemory-policy', 'allkeys-lru');
    await fill(redis);
    expect(await figure(redis, 'used_disk_file')).toBe(256 * KB);
    await redis.set('huge', 'x'.repeat(300 * KB));
    expect(await redis.dbsize()).toBe(0);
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
    for (const target of [plain.server, server]) await sendAll(target, everyType());
    await redis.hset('brief', 'a', 'x'.repeat(60), 'b', 'y');
    await redis.call('HPEXPIRE', 'brief', 5, 'FIELDS', 2, 'a', 'b');
    await redis.config('SET', 'maxmemory', '1');
    clock.advance(10);
    expect([await redis.exists('brief'), await figure(redis, 'total_disk_reads')]).toEqual([0, 0]);
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(3);
    expect(await contentsOf(redis)).toEqual(await contentsOf(plain.redis));
  });
});

describe('copies of the data', () => {
  test('a dump, DUMP, COPY and a digest leave values on disk, and a load spills', async () => {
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
});

describe('a damaged value', () => {
  test('is an error, and its key stays until it is replaced', async () => {
    const { redis } = await filled();
    disk.trouble = 'damaged';
    await expect(redis.get('k0')).rejects.toThrow(UNREADABLE);
    await expect(redis.append('k0', 'x')).rejects.toThrow(UNREADABLE);
    await redis.set('k1', 'new');
    disk.trouble = '';
    expect(await redis.mget('k0', 'k1')).toEqual([valueAt(0), 'new']);
  });

  test('fails a save, which leaves the last dump', async () => {
    const dir = scratchFolder();
    const { redis } = await filled({ dir });
    await redis.save();
    const before = readFileSync(join(dir, 'dump.rdb'));
    disk.trouble = 'damaged';
    await expect(redis.save()).rejects.toThrow();
    await redis.bgsave();
    await untilInfo(redis, 'rdb_bgsave_in_progress:0', 'rdb_last_bgsave_status:err');
    expect(readFileSync(join(dir, 'dump.rdb')).equals(before)).toBe(true);
  });

  test('can be deleted while someone listens, and is an Error to the embedding API', async () => {
    const server = await embed({ settings: SMALL });
    for (const [index, key] of keysUpTo(100).entries()) await server.call('SET', key, valueAt(index));
    const deleted = [];
    server.on('deleted', ({ value }) => deleted.push(value));
    await server.call('DEL', 'k1');
    disk.trouble = 'damaged';
    await expect(server.fork()).rejects.toBeInstanceOf(Error);
    const warning = vi.spyOn(process, 'emitWarning').mockImplementationOnce(() => {});
    expect(await server.call('DEL', 'k0')).toBe(1);
    expect([deleted, warning.mock.calls[0][0]]).toEqual([[valueAt(1)], expect.stringContaining('IOERR')]);
  });

  test('makes a replica that needs it sync afresh', async () => {
    const primary = await filled({ maxmemory: 0, 'repl-diskless-sync-delay': 0 });
    const { redis } = await follow(primary.server, SMALL);
    expect(await figure(redis, 'spilled_keys')).toBeGreaterThan(80);
    disk.trouble = 'damaged';
    await primary.redis.append('k0', '!');
    await eventually(async () => expect(await figure(primary.redis, 'sync_full')).toBe(2));
    disk.trouble = '';
    await eventually(async () => expect(await redis.get('k0')).toBe(`${valueAt(0)}!`));
  });

  test('stops the loading of a log that needs it', async () => {
    const settings = { ...SMALL, dir: scratchFolder(), appendonly: 'yes' };
    const { redis, server } = await filled(settings);
    await redis.append('k0', '!');
    await server.close();
    disk.trouble = 'damaged';
    await expect(setUp(settings)).rejects.toThrow(/IOERR/);
  });
});

test.each([1, 2, 3])('follows a model through limits and failures that come and go (seed %i)', async (seed) => {
  const random = new Random(seed);
  const below = (limit: number) => (random.int32() >>> 0) % limit;
  const server = await embed({ listen: false, settings: { maxmemory: 150 * KB, maxdisk: '1mb' } });
  const model = new Map<string, string>();
  const refusals = new Set<string>();
  for (let step = 0; step < 2500; step++) {
    const [key, other] = [`k${below(60)}`, `k${below(60)}`];
    const [old, text] = [model.get(key), `${step};`.repeat(below(600))];
    const list = `list:${key}`;
    const actions = [
      async () => (await server.call('SET', key, text)) && model.set(key, text),
      async () => (await server.call('APPEND', key, `${text}.`)) && model.set(key, `${old ?? ''}${text}.`),
      async () => expect(await server.call('MGET', key, other)).toEqual([old ?? null, model.get(other) ?? null]),
      async () => expect(await server.call('DEL', key)).toBe(Number(model.delete(key))),
      async () => old && (await server.call('RENAME', key, other)) && model.delete(key) && model.set(other, old),
      async () => (await server.call('RPUSH', list, step)) && model.set(list, `${model.get(list) ?? ''}${step}`),
      async () => expect(((await server.call('LRANGE', list, 0, -1)) as string[]).join('')).toBe(model.get(list) ?? ''),
    ];
    if (step % 50 === 0) disk.trouble = ['', '', 'full', 'damaged'][below(4)];
    if (step % 170 === 0) await server.call('CONFIG', 'SET', 'maxdisk', ['0', '40kb', '1mb', '1mb'][below(4)]);
    await actions[below(actions.length)]().catch((error) => {
      if (!/^(OOM|IOERR) /.test(error.message)) throw error;
      refusals.add(error.message.split(' ')[0]);
    });
  }
  expect([...refusals].sort()).toEqual(['IOERR', 'OOM']);
  expect(await server.call('DBSIZE')).toBe(model.size);
});

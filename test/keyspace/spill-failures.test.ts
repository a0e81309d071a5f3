import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Random } from '../../src/support/random';
import { untilInfo } from '../support/data';
import { embed } from '../support/embedded';
import { eventually, follow } from '../support/links';
import { command, connect, scratchFolder, setUp } from '../support/server';
import { expectAll, figure, fill, filled, KB, keysUpTo, SMALL, valueAt, watchDisk } from '../support/spill';

let disk: ReturnType<typeof watchDisk>;
beforeEach(() => {
  disk = watchDisk();
});

const UNREADABLE = /^IOERR can't read the value of "k0" from disk: Wrong checksum/;

describe('a disk that takes no more', () => {
  test('refuses writes under noeviction, loses nothing, and is used again when it can be', async () => {
    const { redis } = await filled({}, 50);
    disk.trouble = 'full';
    await expect(fill(redis)).rejects.toThrow(/^OOM/);
    await expectAll(redis, 50);
    expect(await figure(redis, 'total_disk_errors')).toBeGreaterThan(0);
    disk.trouble = '';
    await fill(redis);
    await expectAll(redis);
  });

  test('makes the policy evict', async () => {
    disk.trouble = 'full';
    const { redis } = await filled({ 'maxmemory-policy': 'allkeys-lru' });
    expect(await redis.mget('k0', 'k99')).toEqual([null, valueAt(99)]);
    expect(await figure(redis, 'used_memory')).toBeLessThanOrEqual(SMALL.maxmemory);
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

  test.each([
    ['RPUSH', 'LMOVE warm cold LEFT LEFT'],
    ['RPUSH', 'BLMOVE warm cold LEFT LEFT 0'],
    ['RPUSH', 'SORT cold ALPHA STORE warm'],
    ['SADD', 'SMOVE warm cold a'],
    ['SADD', 'SUNIONSTORE warm warm cold'],
    ['SADD', 'ZUNIONSTORE warm 2 warm cold'],
    ['SADD', 'COPY cold warm REPLACE'],
    ['APPEND', 'BITOP OR warm warm cold'],
    ['APPEND', 'SET cold new GET'],
    ['APPEND', 'GETDEL cold'],
    ['APPEND', 'GETEX cold EX 100'],
  ])('after %s, stops %s before it changes anything', async (add, line) => {
    const { redis } = await setUp(SMALL);
    await redis.call(add, 'cold', 'x'.repeat(60));
    await fill(redis, 30);
    await redis.call(add, 'warm', 'a');
    const digest = () => redis.call('DEBUG', 'DIGEST');
    const before = await digest();
    disk.trouble = 'damaged';
    await expect(command(redis)(line)).rejects.toThrow(/^IOERR/);
    disk.trouble = '';
    expect(await digest()).toBe(before);
  });

  test('fails a blocked client that would push to it, and the element stays', async () => {
    const { redis, server } = await setUp(SMALL);
    await redis.rpush('cold', 'x'.repeat(60));
    await fill(redis, 30);
    const moved = connect(server)
      .blmove('queue', 'cold', 'LEFT', 'LEFT', 0)
      .catch((error) => error.message);
    await untilInfo(redis, 'blocked_clients:1');
    disk.trouble = 'damaged';
    await redis.rpush('queue', 'job');
    expect([await moved, await redis.llen('queue')]).toEqual([expect.stringMatching(/^IOERR/), 1]);
  });
});

test.each([1, 2])('follows a model through limits and failures that come and go (seed %i)', async (seed) => {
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

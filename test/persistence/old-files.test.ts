import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeListpack } from '../../src/rdb/listpack';
import { untilInfo } from '../support/data';
import { eventually } from '../support/links';
import { request } from '../support/raw-client';
import { hasRedis, setUpRedis } from '../support/redis';
import { scratchFolder, setUp, startServer } from '../support/server';

function folderWith(files: Record<string, string | Buffer>) {
  const dir = scratchFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), contents);
  }
  return dir;
}

describe('the upgrade of a log from before Redis 7', () => {
  const LOG = request('SET', 'n', '1') + request('INCR', 'n');
  const LISTING = 'file appendonly.aof seq 1 type b\n';
  const MANIFEST = 'appendonlydir/appendonly.aof.manifest';
  const INCREMENT = 'appendonlydir/appendonly.aof.1.incr.aof';
  const unmoved = { 'appendonly.aof': LOG };
  const moved = { [MANIFEST]: LISTING, 'appendonlydir/appendonly.aof': LOG };

  it.each([
    ['while writing the manifest', { ...unmoved, 'appendonlydir/temp-appendonly.aof.manifest': 'file app' }],
    ['before moving the file', { ...unmoved, [MANIFEST]: LISTING }],
    ['before moving a torn file', { 'appendonly.aof': `${LOG}*2\r\n`, [MANIFEST]: LISTING }],
    ['after moving the file', moved],
    ['after moving the file, where another has since appeared', { ...moved, 'appendonly.aof': request('DEL', 'n') }],
    ['before listing the increment', { ...moved, [INCREMENT]: '' }],
    ['before listing a new base', { ...unmoved, 'appendonlydir/appendonly.aof.1.base.rdb': 'REDIS', [INCREMENT]: '' }],
    [
      'twice',
      { ...unmoved, [MANIFEST]: LISTING, 'appendonlydir/appendonly.aof.2.base.rdb': 'REDIS', [INCREMENT]: LOG },
    ],
  ])('is finished if it was cut short %s', async (_, files) => {
    const dir = folderWith(files);
    for (const expected of [3, 4]) {
      const { server, redis } = await setUp({ dir, appendonly: 'yes' });
      expect(await redis.incr('n')).toBe(expected);
      await server.close();
    }
  });

  it.each([
    ['another file', 'file other.aof seq 1 type b\n'],
    ['an increment too', `${LISTING}file appendonly.aof.1.incr.aof seq 1 type i\n`],
  ])("isn't assumed when the manifest lists %s", async (_, listing) => {
    const dir = folderWith({ ...unmoved, [MANIFEST]: listing, [INCREMENT]: LOG });
    await expect(startServer({ dir, appendonly: 'yes' })).rejects.toThrow('the manifest lists it, but it is missing');
    expect(readFileSync(join(dir, MANIFEST), 'latin1')).toBe(listing);
  });

  it('leaves no old base behind after a rewrite, and deletes nothing that was never listed', async () => {
    const dir = folderWith({ ...moved, 'appendonlydir/appendonly.aof.backup': LOG });
    const { server, redis } = await setUp({ dir, appendonly: 'yes' });
    await redis.bgrewriteaof();
    await untilInfo(redis, 'aof_rewrites:1');
    await server.close();
    const names = ['2.base.rdb', '2.incr.aof', 'backup', 'manifest'].map((name) => `appendonly.aof.${name}`);
    await eventually(() => expect(readdirSync(join(dir, 'appendonlydir')).sort()).toEqual(names));
  });
});

const string = (bytes: Iterable<number>) => [[...bytes].length, ...bytes];
const text = (word: string) => string(Buffer.from(word));
const listpack = (...items: (string | number)[]) => string(encodeListpack(items).view());

/** A dump whose one key is `k`. */
function folderWithDump(type: number, value: number[]) {
  const bytes = [...Buffer.from('REDIS0010'), type, ...text('k'), ...value, 0xff, ...Buffer.alloc(8)];
  return folderWith({ 'dump.rdb': Buffer.from(bytes) });
}

describe('a score of -0', () => {
  const LONG = 'm'.repeat(65);
  const long = [0x40, ...text(LONG)];
  const binary = [0, 0, 0, 0, 0, 0, 0, 0x80];
  const ziplist = string([18, 0, 0, 0, 13, 0, 0, 0, 2, 0, 0, ...text('m'), 3, ...text('-0'), 0xff]);

  // As Redis 7.4 reads them.
  it.each([
    ['a ziplist', '-0', 12, ziplist, 'm'],
    ['a listpack', '-0', 17, listpack('a', '-inf', 'm', '-0', 'n', '0', 'z', '0.1'), 'm'],
    ['a large set with scores as text', '-0', 3, [1, ...long, ...text('-0')], LONG],
    ['a large set with binary scores', '-0', 5, [1, ...long, ...binary], LONG],
    ['a small set with scores as text', '0', 3, [1, ...text('m'), ...text('-0')], 'm'],
    ['a small set with binary scores', '0', 5, [1, ...text('m'), ...binary], 'm'],
  ])('in %s reads as %s, and stays so', async (_, score, type, value, member) => {
    const { redis } = await setUp({ dir: folderWithDump(type, value), 'enable-debug-command': 'yes' });
    expect(await redis.zscore('k', member)).toBe(score);
    const all = await redis.zrange('k', 0, -1, 'WITHSCORES');
    expect(all[all.indexOf(member) + 1]).toBe(score);
    await redis.call('DEBUG', 'RELOAD');
    await redis.copy('k', 'copy');
    await redis.restore('restored', 0, await redis.dumpBuffer('k'));
    for (const key of ['k', 'copy', 'restored']) expect(await redis.zrange(key, 0, -1, 'WITHSCORES')).toEqual(all);
  });

  it.skipIf(!hasRedis)('goes back to Redis', async () => {
    const dir = folderWithDump(12, ziplist);
    await (await setUp({ dir })).redis.save();
    expect(await (await setUpRedis({ dir })).redis.zscore('k', 'm')).toBe('-0');
  });
});

describe('a stream that records a wrong length', () => {
  const node = [...string([0, 0, 0, 0, 0, 0, 0, 5, ...Buffer.alloc(8)]), ...listpack(1, 0, 1, 'f', 0, 2, 0, 0, 'v', 4)];

  it.each([
    [15, [1, ...node, 3, 5, 0, 0]],
    [15, [1, ...node, 0, 5, 0, 0]],
    [19, [1, ...node, 3, 5, 0, 5, 0, 0, 0, 3, 0]],
  ])('loads with the entries it has (type %i)', async (type, value) => {
    const { redis } = await setUp({ dir: folderWithDump(type, value) });
    expect(await redis.xrange('k', '-', '+')).toEqual([['5-0', ['f', 'v']]]);
    expect(await redis.xlen('k')).toBe(1);
  });

  it('is refused if it has no entries at all', async () => {
    await expect(startServer({ dir: folderWithDump(15, [0, 3, 5, 0, 0]) })).rejects.toThrow('a length but no entries');
  });
});

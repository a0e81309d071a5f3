import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis, startRedis } from '../support/redis';
import { connect, scratchFolder, setUp, startServer } from '../support/server';

const IN_2100 = 4102444800123;
const END_OF_TIME = '9223372036854775807';
const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const VALUES = [
  ...['', '0', '-128', '128', '-32769', '2147483647', '2147483648', '007', 'compressible '.repeat(50)],
  EVERY_BYTE,
  Buffer.alloc(700_000, EVERY_BYTE),
].map((value) => Buffer.from(value));
const DATABASES = [0, 3, 15];
const keyFor = (value: Buffer) => value.subarray(0, 300);

/** Takes the databases in turn, so that a dump has to keep switching between them. */
async function fill(redis: Redis) {
  for (const value of VALUES) {
    for (const db of DATABASES) {
      await redis.select(db);
      await redis.set(keyFor(value), value);
      if (db === 3) await redis.pexpireat(keyFor(value), IN_2100);
      if (db === 15) await redis.pexpireat(keyFor(value), END_OF_TIME);
    }
  }
}

async function expectFilled(server: { port: number }) {
  const redis = connect(server, { stringNumbers: true });
  for (const [db, deadline] of [-1, IN_2100, END_OF_TIME].map((time, at) => [DATABASES[at], String(time)])) {
    await redis.select(db);
    expect(Number(await redis.dbsize())).toBe(VALUES.length);
    for (const value of VALUES) {
      expect((await redis.getBuffer(keyFor(value)))?.equals(value)).toBe(true);
      expect(await redis.pexpiretime(keyFor(value))).toBe(deadline);
    }
  }
}

function folderWith(dump: Buffer | string) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'dump.rdb'), dump, 'latin1');
  return dir;
}

const unchecked = (records: string) => `REDIS0012${records}\xff${'\0'.repeat(8)}`;

describe('a restart', () => {
  it('keeps keys, values, deadlines and databases', async () => {
    const dir = scratchFolder();
    const { server, redis } = await setUp({ dir, save: '3600 1' });
    await fill(redis);
    await server.shutdown();
    expect(readdirSync(dir)).toEqual(['dump.rdb']);
    await expectFilled((await setUp({ dir })).server);
  });

  it('keeps swapped databases swapped', async () => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    await redis.pipeline().set('k', 'v').swapdb(0, 1).save().exec();
    const { server } = await setUp({ dir });
    expect([await connect(server).get('k'), await connect(server, { db: 1 }).get('k')]).toEqual([null, 'v']);
  });
});

describe('loading', () => {
  it('reads version 1, with deadlines in seconds and no checksum, and drops what has expired', async () => {
    const { redis } = await setUp({ dir: folderWith('REDIS0001\xfe\0\xfd\x01\0\0\0\0\x03old\x01v\0\x01k\x01v\xff') });
    expect(await redis.dbsize()).toBe(1);
    expect(await redis.ttl('k')).toBe(-1);
  });

  it('passes over slot sizes and eviction hints', async () => {
    const { redis } = await setUp({ dir: folderWith(unchecked('\xf4\x01\x01\0\xf8\x05\xf9\xc8\0\x01k\x01v')) });
    expect(await redis.get('k')).toBe('v');
  });

  it.each([
    ['', 'at offset 0: there is no RDB header'],
    [unchecked('\x07\x03a\n\xff\x00'), 'at offset 9, key "a\\x0a\\xff": module data (AAAAAAAAA) is not supported'],
    [unchecked('\x63\x01k'), 'at offset 9, key "k": type 99 is unknown'],
    [unchecked('\0\x01k\0\0\x01k\0'), 'at offset 13, key "k": the key appears twice'],
    [unchecked('\xfe\x10\0\x01k\0'), 'at offset 11, key "k": it is in database 16, but the databases setting is 16'],
  ])('refuses %j and leaves it alone', async (dump, cause) => {
    const dir = folderWith(dump);
    await expect(startServer({ dir, save: '1 0' })).rejects.toThrow(`dump.rdb: ${cause}`);
    expect(readFileSync(join(dir, 'dump.rdb'), 'latin1')).toBe(dump);
  });

  it('refuses a dump that is cut short or has a bit flipped, at any byte', async () => {
    const dir = scratchFolder();
    const path = join(dir, 'dump.rdb');
    const { redis } = await setUp({ dir });
    await redis.pipeline().set('a', 'text', 'PXAT', IN_2100).set('b', 1000).save().exec();
    const dump = readFileSync(path);
    for (let at = 0; at < dump.length; at++) {
      const flipped = dump.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte));
      for (const damaged of [dump.subarray(0, at), flipped]) {
        writeFileSync(path, damaged);
        await expect(startServer({ dir })).rejects.toThrow(/^can't load .*dump\.rdb: at offset \d+.*$/);
      }
    }
  });

  it('ignores a wrong checksum under rdbchecksum no', async () => {
    const { redis } = await setUp({ dir: folderWith('REDIS0010\0\x01k\x01v\xff12345678'), rdbchecksum: 'no' });
    expect(await redis.get('k')).toBe('v');
  });
});

describe.skipIf(!hasRedis)('Redis', () => {
  async function realRedis(flags: string[]) {
    const real = await startRedis(flags);
    onTestFinished(() => real.close());
    return real;
  }

  it('opens our dump', async ({ skip }) => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    await fill(redis);
    await redis.save();
    await expectFilled(await realRedis(['--dir', dir]));
    const check = spawnSync('redis-check-rdb', [join(dir, 'dump.rdb')], { encoding: 'utf8' });
    if (check.error) skip();
    expect(check.stdout).toContain('Checksum OK');
  });

  it.each([
    ['--rdbcompression', 'yes'],
    ['--rdbcompression', 'no'],
    ['--rdbchecksum', 'no'],
    ['--maxmemory-policy', 'allkeys-lru'],
    ['--maxmemory-policy', 'allkeys-lfu'],
  ])('writes a dump that we open, with %s %s', async (...flags) => {
    const real = await realRedis(flags);
    const redis = connect(real);
    await fill(redis);
    await redis.save();
    await expectFilled((await setUp({ dir: real.dir })).server);
  });
});

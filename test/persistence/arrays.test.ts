import { cpSync } from 'node:fs';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { describe, expect, it, vi } from 'vitest';
import { Crc64 } from '../../src/rdb/crc64';
import { command, scratchFolder, setUp } from '../support/server';

const SPELLINGS = ['', '-1', '007', '1.0', '-0.0', '0.25', '0.1', '2305843009213693952', 'a longer string'];
const MANY = Array.from({ length: 500 }, (_, index) => `item ${index}`);

/** Redis 8.8.0 saved the fixture after these same commands. Never regenerate it. */
async function fill(redis: Redis) {
  await redis.call('ARSET', 'spellings', 0, ...SPELLINGS);
  await redis.call('ARINSERT', 'many', ...MANY);
  await redis.call('ARRING', 'ring', 3, 'a', 'b', 'c', 'd');
  await redis.call('ARMSET', 'sparse', 5, 'near', '18446744073709551614', 'far');
  await redis.call('ARSEEK', 'sparse', '18446744073709551615');
}

async function expectFilled(redis: Redis) {
  const call = command(redis);
  expect(await call('ARGETRANGE spellings 0 8')).toEqual(SPELLINGS);
  expect(await call('ARLASTITEMS many 1000')).toEqual(MANY);
  expect(await call('ARLASTITEMS ring 3')).toEqual(['b', 'c', 'd']);
  expect(await call('ARMGET sparse 5 6 18446744073709551614')).toEqual(['near', null, 'far']);
  const cursors = ['spellings', 'many', 'ring', 'sparse'].map((key) => call(`ARNEXT ${key}`));
  expect(await Promise.all(cursors)).toEqual([0, 500, 1, null]);
}

describe('saved arrays', () => {
  it('survive a restart', async () => {
    const dir = scratchFolder();
    const { redis } = await setUp({ dir });
    await fill(redis);
    await redis.save();
    await expectFilled((await setUp({ dir })).redis);
  });

  it('survive a rewrite of the log as commands', async () => {
    const { redis } = await setUp({ appendonly: 'yes', 'aof-use-rdb-preamble': 'no', 'enable-debug-command': 'yes' });
    await fill(redis);
    await redis.bgrewriteaof();
    await vi.waitFor(async () => expect(await redis.info('persistence')).toContain('aof_rewrite_in_progress:0'));
    await redis.call('DEBUG', 'LOADAOF');
    await expectFilled(redis);
  });

  it('come from Redis', async () => {
    const dir = scratchFolder();
    cpSync(join(__dirname, '../fixtures/arrays'), dir, { recursive: true });
    await expectFilled((await setUp({ dir })).redis);
  });

  it.each([
    ['no elements', '0000'],
    ['an unknown kind of cursor', '0102 00030178'],
    ['an index twice', '0200 00030178 00030178'],
    ['an index out of range', '0100 81ffffffffffffffff030178'],
    ['an unknown kind of element', '0100 00040178'],
    ['too few elements', '0200 00030178'],
  ])('are refused with %s', async (_, body) => {
    const { redis } = await setUp();
    const payload = (hex: string) => {
      const bytes = Buffer.from(`1c${hex}0e00`.replaceAll(' ', ''), 'hex');
      const crc = new Crc64();
      crc.update(bytes, 0, bytes.length);
      return Buffer.concat([bytes, Buffer.from(BigUint64Array.of(crc.value).buffer)]);
    };
    await expect(redis.restore('k', 0, payload(body))).rejects.toThrow('Bad data format');
    expect(await redis.restore('k', 0, payload('0100 00030178'))).toBe('OK');
  });
});

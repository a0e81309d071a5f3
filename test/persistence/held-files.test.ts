import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { nextTurn } from '../../src/support/real-time';
import { embed } from '../support/embedded';
import { scratchFolder } from '../support/server';

function restore() {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
}
afterEach(restore);

/** Makes a call fail for paths with this ending, as it does on Windows while someone has the file open. */
function hold(call, ending, { times = Number.POSITIVE_INFINITY, platform = 'win32' } = {}) {
  const held = { refusals: 0, release: () => (times = 0) };
  const original = fs[call];
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  vi.spyOn(fs, call).mockImplementation((...args) => {
    if (held.refusals >= times || !String(args[0]).endsWith(ending)) return original(...args);
    held.refusals++;
    throw Object.assign(new Error('EPERM: operation not permitted'), { code: 'EPERM' });
  });
  syncBuiltinESMExports();
  return held;
}

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });
const untilInfo = (server, text) => until(async () => expect(await server.call('INFO')).toContain(text));
const untilRetried = (held) => until(() => expect(held.refusals).toBeGreaterThan(1));

/** A server whose key is `new`, and `old` in its dump. */
async function withOldDump() {
  const dir = scratchFolder();
  const server = await embed({ settings: { dir, save: '3600 1' } });
  await server.call('SET', 'key', 'old');
  await server.call('SAVE');
  await server.call('SET', 'key', 'new');
  const saved = async () => (await embed({ dump: join(dir, 'dump.rdb') })).call('GET', 'key');
  return { dir, server, saved };
}

describe('a dump that is held open', () => {
  it('delays a background save, while the old dump stays and writes carry on', async () => {
    const { server, saved } = await withOldDump();
    const held = hold('renameSync', 'dump.rdb');
    await server.call('BGSAVE');
    await untilRetried(held);
    expect(await server.call('SET', 'other', 'v')).toBe('OK');
    expect(await saved()).toBe('old');
    held.release();
    await untilInfo(server, 'rdb_bgsave_in_progress:0');
    expect(await saved()).toBe('new');
  });

  it('keeps a later save rather than the one that was waiting', async () => {
    const { server, saved } = await withOldDump();
    const held = hold('renameSync', 'dump.rdb');
    await server.call('BGSAVE');
    await untilRetried(held);
    await server.call('SET', 'key', 'newest');
    held.release();
    await server.close();
    expect(await saved()).toBe('newest');
  });

  it('delays SAVE', async () => {
    const { server, saved } = await withOldDump();
    hold('renameSync', 'dump.rdb', { times: 3 });
    await server.call('SAVE');
    expect(await saved()).toBe('new');
  });

  it.each(['win32', 'linux'])('fails SAVE in the end, and stays whole (%s)', async (platform) => {
    const { dir, server, saved } = await withOldDump();
    const held = hold('renameSync', 'dump.rdb', { platform });
    await expect(server.call('SAVE')).rejects.toThrow('ERR');
    expect(held.refusals > 1).toBe(platform === 'win32');
    expect(fs.readdirSync(dir)).toEqual(['dump.rdb']);
    expect(await saved()).toBe('old');
  });
});

describe('the log', () => {
  it.each([
    ['renameSync', '.manifest'],
    ['renameSync', '.base.rdb'],
    ['openSync', '.incr.aof'],
    ['rmSync', '.lock'],
    ['renameSync', '.lock'],
  ])('is rewritten and reopened though %s is refused at first for its %s', async (call, ending) => {
    const server = await embed({ settings: { dir: scratchFolder(), appendonly: true } });
    await server.call('SET', 'key', 'v');
    const held = hold(call, ending, { times: 3 });
    await server.call('BGREWRITEAOF');
    await untilInfo(server, 'aof_rewrites:1');
    expect(await server.call('INFO')).toContain('aof_last_bgrewrite_status:ok');
    await server.restart();
    expect(held.refusals).toBe(3);
    expect(await server.call('GET', 'key')).toBe('v');
  });

  it('gets its first base at shutdown, if that was waiting to be renamed', async () => {
    const dir = scratchFolder();
    const server = await embed({ settings: { dir } });
    await server.call('SET', 'key', 'v');
    const held = hold('renameSync', '.base.rdb');
    await server.call('CONFIG', 'SET', 'appendonly', 'yes');
    await untilRetried(held);
    held.release();
    await server.close();
    expect(await (await embed({ settings: { dir, appendonly: true } })).call('GET', 'key')).toBe('v');
  });
});

it.each([
  ['BGREWRITEAOF', 'fsync'],
  ['BGSAVE', 'fsync'],
  ['INCR key', 'fdatasync'],
])('close() waits for the file that %s has open for %s', async (command, call) => {
  const server = await embed({ listen: false, settings: { appendonly: true } });
  const syncs = [];
  vi.spyOn(fs, call).mockImplementation((_, done) => syncs.push(done));
  syncBuiltinESMExports();
  await server.call(...command.split(' '));
  await until(() => expect(syncs).toHaveLength(1));
  restore();
  const closed = vi.fn();
  const closing = server.close().then(closed);
  for (let turn = 0; turn < 20; turn++) await nextTurn();
  expect(closed).not.toHaveBeenCalled();
  syncs[0](null);
  await closing;
});

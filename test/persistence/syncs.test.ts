/** Killing a process can't show what a power cut would lose, so these tests watch its calls to the system. */
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { untilInfo } from '../support/data';
import { eventually } from '../support/links';
import { startProcess } from '../support/process';
import { connect, scratchFolder } from '../support/server';

async function startWatched(...flags: string[]) {
  const record = join(scratchFolder(), 'record');
  vi.stubEnv('IO_RECORD', record);
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(join(__dirname, '../support/record-io.cjs'))}`);
  const server = await startProcess(['--dir', scratchFolder(), ...flags]).finally(() => vi.unstubAllEnvs());
  const redis = connect(server);
  await redis.ping();
  const events = () =>
    readFileSync(record, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  /** What has happened to the first increment since its first write, with the replies among it. */
  const story = () => {
    const calls = events().filter(({ call, path }) => call === 'reply' || path?.endsWith('.1.incr.aof'));
    return calls
      .map(({ call }) => call)
      .join(' ')
      .replace(/^(reply ?)*/, '');
  };
  return { redis, events, story };
}

const logged = (mode: string) => startWatched('--appendonly', 'yes', '--appendfsync', mode);

describe('appendfsync', () => {
  it('always: syncs each write before its reply', async () => {
    const { redis, story } = await logged('always');
    await redis.set('k', 'v');
    await redis.eval("return redis.call('INCR', 'n')", 0);
    await redis.del('k');
    await eventually(() => expect(story()).toBe('write sync reply write sync reply write sync reply'));
  });

  it('everysec: writes before the reply, and syncs unasked, again and again', async () => {
    const { redis, story } = await logged('everysec');
    await redis.set('k', 'v');
    await eventually(() => expect(story()).toBe('write reply sync'));
    await redis.del('k');
    await eventually(() => expect(story()).toBe('write reply sync write reply sync'));
  });

  it('no: syncs only at shutdown', async () => {
    const { redis, story } = await logged('no');
    await redis.set('k', 'v');
    await redis.shutdown().catch(() => {});
    await eventually(() => expect(story()).toMatch(/^write reply sync/));
  });

  it('no: syncs an increment before the manifest lists the next', async () => {
    const { redis, events } = await logged('no');
    await redis.set('k', 'v');
    const start = events().length;
    await redis.bgrewriteaof();
    const later = events().slice(start);
    const listedAt = later.findIndex(({ target }) => target?.endsWith('.manifest'));
    expect(later.slice(0, listedAt)).toContainEqual({ call: 'sync', path: expect.stringMatching(/\.1\.incr\.aof$/) });
  });
});

it('syncs each dump, base and manifest before it is renamed into place, and its folder after', async () => {
  const { redis, events } = await logged('no');
  await redis.set('k', 'v');
  await redis.save();
  await redis.bgsave();
  await untilInfo(redis, 'rdb_bgsave_in_progress:0');
  await redis.bgrewriteaof();
  await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrite_scheduled:0');

  const all = events().filter(({ call }) => call !== 'reply');
  const renames = all.flatMap(({ call, path, target }, at) => {
    if (call !== 'rename') return [];
    const before = all.slice(0, at).findLast((event) => event.path === path);
    expect(before?.call, `before ${target}`).toBe('sync');
    expect(all[at + 1], `after ${target}`).toEqual({ call: 'sync', path: dirname(target) });
    return [basename(target).replace('appendonly.aof.', '')];
  });
  expect(renames).toEqual(['1.base.rdb', 'manifest', 'dump.rdb', 'dump.rdb', 'manifest', '2.base.rdb', 'manifest']);
});

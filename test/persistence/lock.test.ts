import { spawnSync } from 'node:child_process';
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { askPs } from '../../src/persistence/aof/processes';
import { startProcess } from '../support/process';
import { connect, scratchFolder, setUp } from '../support/server';

const IN_USE = 'in use by another server';
const HOUR_MS = 3_600_000;
/** The fields that earlier versions, and other systems than Linux, leave out. */
const NO_TICK = { startTick: undefined };

async function startHolder() {
  const dir = scratchFolder();
  const holder = await startProcess(['--dir', dir, '--appendonly', 'yes']);
  await connect(holder).set('k', 'v');
  const path = join(dir, 'appendonlydir', 'appendonly.aof.lock');
  const lock = JSON.parse(readFileSync(path, 'utf8'));
  const rewrite = (changes: object, silentSeconds: number) => {
    writeFileSync(path, JSON.stringify({ ...lock, ...changes }));
    const touchedAt = Date.now() / 1000 - silentSeconds;
    utimesSync(path, touchedAt, touchedAt);
  };
  return { holder, lock, rewrite, takeOver: () => setUp({ dir, appendonly: 'yes' }) };
}

describe.skipIf(process.platform === 'win32')("the log's lock", () => {
  it.each([{}, NO_TICK])('is taken over when its process id has passed to another process: %o', async (fields) => {
    const { holder, lock, rewrite, takeOver } = await startHolder();
    await holder.kill();
    const { pid } = await startProcess([]);
    rewrite({ ...fields, pid, startedAt: lock.startedAt - HOUR_MS }, 4);
    expect(await (await takeOver()).redis.get('k')).toBe('v');
  });

  it.each([{}, NO_TICK])('stays with a holder that is alive but silent: %o', async (fields) => {
    const { holder, rewrite, takeOver } = await startHolder();
    process.kill(holder.pid, 'SIGSTOP');
    rewrite(fields, 20);
    await expect(takeOver()).rejects.toThrow(IN_USE);
  });

  it('holds nothing in a copy of its folder', async () => {
    const { holder, rewrite, takeOver } = await startHolder();
    process.kill(holder.pid, 'SIGSTOP');
    rewrite({ folder: scratchFolder() }, 0);
    expect(await (await takeOver()).redis.get('k')).toBe('v');
  });

  it('stays with a holder that looks like another process, but still touches it', async () => {
    const { lock, rewrite, takeOver } = await startHolder();
    rewrite({ ...NO_TICK, startedAt: lock.startedAt - HOUR_MS }, 0);
    await expect(takeOver()).rejects.toThrow(IN_USE);
  });

  it('is taken from a process older than its holder only after a minute of silence', async () => {
    const { holder, lock, rewrite, takeOver } = await startHolder();
    process.kill(holder.pid, 'SIGSTOP');
    const fields = { ...NO_TICK, startedAt: lock.startedAt + HOUR_MS };
    rewrite(fields, 20);
    await expect(takeOver()).rejects.toThrow(IN_USE);
    rewrite(fields, 61);
    expect(await (await takeOver()).redis.get('k')).toBe('v');
  });

  it.skipIf(spawnSync('ps').status !== 0)('learns from ps when a process began, where there is no /proc', () => {
    expect(Math.abs(askPs(process.pid) - (Date.now() - process.uptime() * 1000))).toBeLessThan(5000);
  });
});

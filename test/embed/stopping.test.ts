import { describe, expect, it } from 'vitest';
import { embed } from '../support/embedded';
import { scratchFolder } from '../support/server';

const READS = 'while true do end';
const WRITES = "redis.call('RPUSH', 'half', 1) while true do end";

async function embedBusy(script: string, settings = {}) {
  const server = await embed({ settings: { dir: scratchFolder(), 'busy-reply-threshold': 1, ...settings } });
  await server.call('SET', 'before', 1);
  const blocked = server.call('BLPOP', 'half', 0).catch((error) => error.message);
  const ended = server.call('EVAL', script, 0).catch((error) => error.message);
  return { server, blocked, ended };
}

describe('during an endless script', () => {
  it.each([
    ['saves, if it only reads', READS, { save: '3600 1' }, ['before']],
    ['saves no dump, if it has written', WRITES, { save: '3600 1' }, []],
    ['logs none of its writes', WRITES, { appendonly: true }, ['before']],
  ])('restart() %s', async (_, script, settings, survivors) => {
    const { server, blocked, ended } = await embedBusy(script, settings);
    await server.restart();
    expect(await ended).toContain('the server is shutting down');
    expect(await blocked).toContain('hung up');
    expect(await server.call('KEYS', '*')).toEqual(survivors);
  });

  it('SHUTDOWN NOSAVE finishes the first snapshot of a log, which began before the script', async () => {
    const dir = scratchFolder();
    const server = await embed({ settings: { dir, 'busy-reply-threshold': 1 } });
    await Promise.allSettled([
      server.call('SET', 'before', 1),
      server.call('CONFIG', 'SET', 'appendonly', 'yes'),
      server.call('EVAL', WRITES, 0),
      server.call('SHUTDOWN', 'NOSAVE'),
    ]);
    const next = await embed({ settings: { dir, appendonly: true } });
    expect(await next.call('KEYS', '*')).toEqual(['before']);
  });

  it('restart() refuses to keep half of its writes, and close() still works', async () => {
    const { server, ended } = await embedBusy(WRITES, { save: '3600 1' });
    await expect(server.restart({ keepData: true })).rejects.toThrow('halfway through its writes');
    await server.close();
    expect(await ended).toContain('the server is shutting down');
  });
});

describe('a loop that only awaits call()', () => {
  const MANY = 200_000;

  it.each(['PING', 'NOSUCHCOMMAND'])('lets timers fire: %s', async (command) => {
    const server = await embed();
    let hasFired = false;
    setTimeout(() => {
      hasFired = true;
    });
    for (let calls = 0; !hasFired && calls < MANY; calls++) await server.call(command).catch(() => {});
    expect(hasFired).toBe(true);
  });

  it('lets a background save end', async () => {
    const server = await embed();
    await server.call('BGSAVE');
    let isSaving = true;
    for (let calls = 0; isSaving && calls < MANY; calls++) {
      isSaving = String(await server.call('INFO', 'persistence')).includes('rdb_bgsave_in_progress:1');
    }
    expect(isSaving).toBe(false);
  });
});

import { describe, expect, it, vi } from 'vitest';
import { Caller } from '../../src/embed/caller';
import { connect, scratchFolder, setUp } from '../support/server';

async function setUpFailingLog() {
  const { server, redis } = await setUp({ appendonly: 'yes', appendfsync: 'always', dir: scratchFolder() });
  await redis.set('old', 1);
  vi.spyOn(server.services.persistence.aof, 'flush').mockReturnValue(false);
  return { server, redis };
}

describe("while the append-only file can't be synced", () => {
  it('hangs up on a socket that wrote, and answers one that only read', async () => {
    const { server, redis } = await setUpFailingLog();
    await expect(connect(server).set('new', 1)).rejects.toThrow('Connection is closed');
    expect(await redis.get('old')).toBe('1');
  });

  it('rejects a call that wrote, and answers the read after it', async () => {
    const { server } = await setUpFailingLog();
    const caller = new Caller(server.engine, server.driver);
    await expect(caller.call(['SET', 'new', 1])).rejects.toThrow("couldn't be synced");
    expect(await caller.call(['EXISTS', 'old'])).toBe(1);
  });
});

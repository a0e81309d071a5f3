import { describe, expect, it } from 'vitest';
import { startProcess } from '../support/process';
import { bulk, RawClient, request } from '../support/raw-client';
import { scratchFolder } from '../support/server';

const WRITES = 500_000;
const SMALL_HEAP = ['env', 'NODE_OPTIONS=--max-old-space-size=64'];
const SCRIPT = `for i = 1, ${WRITES} do redis.call('SET', 'key:' .. i, 'value:' .. i) end`;

async function start(dir: string, ...flags: string[]) {
  const server = await startProcess(['--dir', dir, '--auto-aof-rewrite-percentage', '0', ...flags], SMALL_HEAP);
  const client = await RawClient.connect(server);
  const exchange = async (requests: string, replies: string) => {
    void client.send(requests);
    // Compared here, since a diff of megabytes would help nobody.
    expect((await client.read(replies.length)) === replies, server.log()).toBe(true);
  };
  return { ...server, exchange };
}

const sets = () => Array.from({ length: WRITES }, (_, at) => request('SET', `key:${at + 1}`, `value:${at + 1}`));
const LOADS = {
  script: () => [request('EVAL', SCRIPT, '0'), '$-1\r\n'],
  transaction: () => [
    request('MULTI') + sets().join('') + request('EXEC'),
    `+OK\r\n${'+QUEUED\r\n'.repeat(WRITES)}*${WRITES}\r\n${'+OK\r\n'.repeat(WRITES)}`,
  ],
};

describe.skipIf(process.platform === 'win32')('with a heap of 64 MB', () => {
  it.each([
    ['script', ['--default-ttl', '3600000']],
    ['transaction', []],
  ])('a %s of 500,000 writes runs, reaches a replica and is replayed from the log', async (load, flags) => {
    const dir = scratchFolder();
    const primary = await start(dir, '--appendonly', 'yes', '--busy-reply-threshold', '0', ...flags);
    const replica = await start(scratchFolder(), '--replicaof', '127.0.0.1', String(primary.port));
    const awaitReplica = () => primary.exchange(request('WAIT', '1', '0'), ':1\r\n');
    await awaitReplica();
    const [requests, replies] = LOADS[load]();
    await primary.exchange(requests, replies);
    await awaitReplica();
    await primary.kill();
    for (const { exchange } of [replica, await start(dir, '--appendonly', 'yes')]) {
      await exchange(request('DBSIZE') + request('GET', `key:${WRITES}`), `:${WRITES}\r\n${bulk(`value:${WRITES}`)}`);
    }
  });
});

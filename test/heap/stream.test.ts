import { once } from 'node:events';
import { createConnection } from 'node:net';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/server';
import { startWithSmallHeap } from '../support/small-heap';

const ENTRIES = 3_000_000;
const BATCH = 10_000;

/** Sends inline commands and discards their replies, which would take a client library far longer to decode. */
async function sendAll(port: number, commands: Iterable<string>) {
  const socket = createConnection(port, '127.0.0.1');
  let errors = '';
  socket.on('data', (chunk) => {
    if (chunk.includes('\n-') || chunk.includes('-ERR')) errors += /-[A-Z]+ .*/.exec(String(chunk)) ?? '';
  });
  for (const command of commands) if (!socket.write(command)) await once(socket, 'drain');
  socket.write('QUIT\r\n');
  await once(socket, 'close');
  expect(errors).toBe('');
}

it('holds 3 million entries, all pending, under a 64 MB heap', { timeout: 300_000 }, async () => {
  const { server, redis } = await startWithSmallHeap(scratchFolder());
  await sendAll(server.port, Array(ENTRIES / BATCH).fill('XADD big 1-* f v\r\n'.repeat(BATCH)));
  await redis.xgroup('CREATE', 'big', 'g', 0);
  await sendAll(server.port, ['XREADGROUP GROUP g ann STREAMS big >\r\n']);
  expect(await redis.call('DEBUG', 'RELOAD')).toBe('OK');
  expect(await redis.copy('big', 'copy')).toBe(1);
  await sendAll(server.port, [
    'XRANGE big - + COUNT 500000\r\n',
    'XPENDING big g - + 500000\r\n',
    'XINFO STREAM big FULL COUNT 300000\r\n',
    'XAUTOCLAIM big g bob 0 0 COUNT 100000 JUSTID\r\n',
  ]);
  expect(await redis.xgroup('DELCONSUMER', 'big', 'g', 'bob')).toBe(100_000);
  expect(await redis.xgroup('DESTROY', 'big', 'g')).toBe(1);
  expect(await redis.xtrim('big', 'MAXLEN', 1)).toBe(ENTRIES - 1);
  expect(await redis.xpending('copy', 'g')).toEqual([ENTRIES, '1-0', `1-${ENTRIES - 1}`, [['ann', `${ENTRIES}`]]]);
});

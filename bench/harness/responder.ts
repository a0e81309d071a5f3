import { createServer, type Socket } from 'node:net';
import { listenOnFreePort } from './server';
import type { Target } from './traffic';

const ASTERISK = 0x2a;

/**
 * Serves `reply` to every request, to show how fast Node's sockets and the load generator can go by themselves.
 * It parses nothing: it counts the asterisks that open requests, so keys and values must hold none.
 * It runs in this process, which is otherwise idle while redis-benchmark runs.
 */
export async function withResponder<T>(reply: string, use: (responder: Target) => Promise<T>): Promise<T> {
  const repliesByCount: Buffer[] = [];
  const listener = createServer({ noDelay: true }, (socket: Socket): void => {
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      let count = 0;
      for (let at = chunk.indexOf(ASTERISK); at >= 0; at = chunk.indexOf(ASTERISK, at + 1)) count++;
      repliesByCount[count] ??= Buffer.from(reply.repeat(count), 'latin1');
      if (count > 0) socket.write(repliesByCount[count]);
    });
  });
  const port = await listenOnFreePort(listener);
  return use({ port, cpuSeconds }).finally(() => listener.close());
}

async function cpuSeconds(): Promise<number> {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

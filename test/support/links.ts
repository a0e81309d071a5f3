import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { RawClient, request } from './raw-client';
import { setUp } from './server';

/** For what another process, or a link's own timers, will bring about. */
export function eventually(check: () => unknown) {
  return vi.waitFor(check, { timeout: 20_000, interval: 10 });
}

export async function infoOf(redis: Redis, section = 'everything'): Promise<Record<string, string>> {
  const lines = (await redis.info(section)).matchAll(/^([^#:\r\n]+):(.*?)\r?$/gm);
  return Object.fromEntries([...lines].map(([, name, value]) => [name, value]));
}

export function untilLinked(replica: Redis) {
  return eventually(async () => expect((await infoOf(replica, 'replication')).master_link_status).toBe('up'));
}

/** A new server that has synchronized with this one. */
export async function follow(primary: { port: number }, settings = {}) {
  const replica = await setUp({ replicaof: `127.0.0.1 ${primary.port}`, ...settings });
  await untilLinked(replica.redis);
  return replica;
}

/** Sends PSYNC on a plain socket, and reads the first line of the answer. */
export async function psync(server: { port: number }, id = '?', offset = -1) {
  const link = await RawClient.connect(server);
  await link.send(request('PSYNC', id, String(offset)));
  let line = '';
  while (!line.endsWith('\r\n') && !link.socket.destroyed) line += await link.read(1);
  return { link, answer: line.trim() };
}

/** Stands between a replica and its primary, and cuts the link once `budget` more bytes have come from the primary. */
export async function startCutter(primary: { port: number }) {
  const sockets = new Set<Socket>();
  const cutter = { port: 0, budget: Number.POSITIVE_INFINITY, cuts: 0 };
  const listener = createServer({ noDelay: true }, (down) => {
    const up = connect({ host: '127.0.0.1', port: primary.port, noDelay: true });
    for (const socket of [down, up]) sockets.add(socket.on('error', () => {}));
    down.on('close', () => up.destroy()).pipe(up);
    up.on('close', () => down.end());
    up.on('data', (chunk) => {
      down.write(chunk.subarray(0, cutter.budget));
      cutter.budget -= chunk.length;
      if (cutter.budget > 0) return;
      cutter.budget = Number.POSITIVE_INFINITY;
      cutter.cuts++;
      up.destroy();
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  cutter.port = (listener.address() as AddressInfo).port;
  onTestFinished(() => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  return cutter;
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis, type RedisOptions } from 'ioredis';
import pino from 'pino';
import { onTestFinished } from 'vitest';
import { Config } from '../../src/config/config';
import { Server } from '../../src/server/server';

type Settings = Record<string, string | number>;

/** A server on a free loopback port, with a folder of its own unless `dir` is given. The caller closes it. */
export async function startServer(settings: Settings = {}, parts = {}) {
  const scratch = mkdtempSync(join(tmpdir(), 'respite-test-'));
  const removeScratch = () => rmSync(scratch, { recursive: true, force: true });
  try {
    const overrides = Object.entries({ bind: '127.0.0.1', save: '', dir: scratch, ...settings });
    const config = new Config(overrides.map(([name, value]) => [name, String(value)] as const));
    const server = await Server.start({ config, log: pino({ enabled: false }), anyPort: true, seed: 1, ...parts });
    server.closed.then(removeScratch);
    return server;
  } catch (error) {
    removeScratch();
    throw error;
  }
}

/** An ioredis client that is disconnected when the test ends. */
export function connect(server: { port: number }, options: RedisOptions = {}) {
  const client = new Redis({ host: '127.0.0.1', port: server.port, retryStrategy: () => null, ...options });
  client.on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

/** For one test: a server whose clock is frozen, and a client of it. */
export async function setUp(settings: Settings = {}) {
  const server = await startServer(settings);
  onTestFinished(() => server.close());
  server.clock.freeze();
  return { server, clock: server.clock, redis: connect(server) };
}

/** A temporary folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'respite-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Sends commands written as one line, with spaces between the words. */
export function command(redis: Redis) {
  return (line: string) => {
    const [name, ...args] = line.split(' ');
    return redis.call(name, args);
  };
}

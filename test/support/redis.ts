import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '../../conformance/wire/free-port';
import { connect } from './server';

export { freePort };

const executable = process.env.REDIS_SERVER ?? 'redis-server';

/** For `describe.skipIf(!hasRedis)`, which shows the tests as skipped. */
export const hasRedis = spawnSync(executable, ['--version']).status === 0;

export interface RealRedis {
  host: string;
  port: number;
  /** A temporary directory, removed on close. Redis keeps its files here unless `--dir` says otherwise. */
  dir: string;
  close(): Promise<void>;
}

/** Starts the `redis-server` on PATH, or the one that REDIS_SERVER names, on a free loopback port. */
export async function startRedis(flags: string[] = [], configuration?: string): Promise<RealRedis> {
  const host = '127.0.0.1';
  const port = await freePort(host);
  const dir = mkdtempSync(join(tmpdir(), 'respite-redis-'));
  const args = ['--bind', host, '--port', String(port), '--dir', dir, '--save', '', ...flags];
  if (configuration !== undefined) {
    args.unshift(join(dir, 'redis.conf'));
    writeFileSync(args[0], configuration);
  }
  const child = spawn(executable, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = new Promise((resolve) => child.once('close', resolve));
  const close = async (): Promise<void> => {
    child.kill('SIGKILL');
    await ended;
    rmSync(dir, { recursive: true, force: true });
  };
  try {
    await new Promise<void>((resolve, reject) => {
      let log = '';
      const watch = (chunk: Buffer): void => {
        log += chunk;
        if (/Ready to accept connections|\+monitor/.test(log)) resolve();
      };
      child.stdout.on('data', watch);
      child.stderr.on('data', watch);
      child.once('error', reject);
      child.once('close', () => reject(new Error(`${executable} did not start:\n${log}`)));
    });
  } catch (error) {
    await close();
    throw error;
  }
  return { host, port, dir, close };
}

/** For one test: a real Redis, and a client of it. */
export async function setUpRedis(settings: Record<string, string | number> = {}) {
  const server = await startRedis(
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, ...String(value).split(' ')]),
  );
  onTestFinished(() => server.close());
  return { server, redis: connect(server) };
}

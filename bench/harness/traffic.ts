import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { LOOPBACK } from './connection';
import type { Server } from './server';

export const CLIENTS = 50;

const RUN_TIMEOUT_MS = 120_000;

export type Target = Pick<Server, 'port' | 'cpuSeconds'>;

export interface Dataset {
  readonly keys: number;
  readonly valueBytes: number;
}

export const SMALL_VALUES: Dataset = { keys: 1_000_000, valueBytes: 32 };

export interface Traffic {
  /** For redis-benchmark: `-t` and one of its own tests, or a command in which `__rand_int__` varies. */
  readonly args: readonly string[];
  readonly pipeline: number;
  readonly dataset: Dataset;
}

export interface Run {
  readonly perSecond: number;
  readonly cpuMicroseconds: number;
  readonly p99Milliseconds: number;
}

/** Sets every key that redis-benchmark's GET and SET can pick. */
export function fill(server: Server, { keys, valueBytes }: Dataset): Promise<void> {
  const value = 'x'.repeat(valueBytes);
  return server.connection.load(keys, (index) => ['SET', `key:${String(index).padStart(12, '0')}`, value]);
}

/** Runs redis-benchmark once. */
export async function drive(target: Target, { args, pipeline, dataset }: Traffic, requests: number): Promise<Run> {
  const flags = Object.entries({
    '-h': LOOPBACK,
    '-p': target.port,
    '-c': CLIENTS,
    '-n': requests,
    '-P': pipeline,
    '-r': dataset.keys,
    '-d': dataset.valueBytes,
  }).flatMap(([flag, value]) => [flag, String(value)]);

  const cpuBefore = await target.cpuSeconds();
  const running = promisify(execFile)('redis-benchmark', ['--csv', ...flags, ...args], { timeout: RUN_TIMEOUT_MS });
  const stop = (): void => void running.child.kill();
  process.once('exit', stop);
  const { stdout } = await running.finally(() => process.off('exit', stop));
  const cpuSeconds = (await target.cpuSeconds()) - cpuBefore;

  return {
    perSecond: lastFigure(stdout, 'rps'),
    cpuMicroseconds: (cpuSeconds * 1e6) / requests,
    p99Milliseconds: lastFigure(stdout, 'p99_latency_ms'),
  };
}

/** Reads the last row, since a test such as LRANGE first reports the run that fills its key. */
function lastFigure(csv: string, column: string): number {
  const lines = csv.split('\n').filter((line) => line.startsWith('"'));
  const rows = lines.map((line) => line.trim().slice(1, -1).split('","'));
  const figure = Number(rows.at(-1)?.[rows[0].indexOf(column)]);
  if (!Number.isFinite(figure)) throw new Error(`redis-benchmark (6.2 or later) gave no ${column}: ${csv}`);
  return figure;
}

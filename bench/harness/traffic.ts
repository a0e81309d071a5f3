// The two load generators: redis-benchmark, for one command, and one of our own, for a mix of commands.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { type Command, Connection, encode, LOOPBACK } from './connection';
import type { Server } from './server';
import type { Options } from './suite';

export const CLIENTS = 20;
export const PIPELINE = 64;
/** redis-benchmark replaces each of these with a random number of twelve digits. */
export const RANDOM = '__rand_int__';

const RUN_TIMEOUT_MS = 120_000;

export interface Traffic {
  readonly command: Command;
  /** The numbers that replace `RANDOM` are below this. */
  readonly keys: number;
  readonly pipeline?: number;
}

/** A run as its clients saw it. */
export interface Timing {
  readonly perSecond: number;
  readonly p99Milliseconds: number;
}

/** Writes a number as redis-benchmark does, so that both generators name the same keys. */
export function padded(index: number): string {
  return String(index).padStart(RANDOM.length, '0');
}

export function randomBelow(limit: number): number {
  return Math.floor(Math.random() * limit);
}

/** Runs redis-benchmark once. It stops at the first error reply. */
export async function repeatCommand(
  { port }: Server,
  { command, keys, pipeline = PIPELINE }: Traffic,
  requests: number,
  { generator }: Options,
): Promise<Timing> {
  const settings = { '-h': LOOPBACK, '-p': port, '-c': CLIENTS, '-n': requests, '-P': pipeline, '-r': keys };
  const flags = Object.entries(settings).flatMap(([flag, value]) => [flag, String(value)]);
  const running = promisify(execFile)(generator, ['--csv', ...flags, ...command], { timeout: RUN_TIMEOUT_MS });
  const stop = (): void => void running.child.kill();
  process.once('exit', stop);
  const { stdout } = await running.finally(() => process.off('exit', stop));
  return { perSecond: figureIn(stdout, 'rps'), p99Milliseconds: figureIn(stdout, 'p99_latency_ms') };
}

function figureIn(csv: string, column: string): number {
  const lines = csv.split('\n').filter((line) => line.startsWith('"'));
  const [header, figures] = lines.map((line) => line.trim().slice(1, -1).split('","'));
  // Columns are counted from the end, since the first quotes the command without escaping it.
  const text = figures?.at(header.indexOf(column) - header.length);
  // The rate of a run that took less than a millisecond is "inf".
  const figure = Number(header?.includes(column) ? text?.replace('inf', 'Infinity') : undefined);
  if (Number.isNaN(figure)) throw new Error(`redis-benchmark (6.2 or later) gave no ${column}: ${csv}`);
  return figure;
}

/** How many of an application's operations a client sends at once. Each may be several commands. */
const OPERATIONS_PER_BATCH = 16;

/** Runs `count` operations. They are encoded before the clock starts, so that this process keeps up with the server. */
export async function repeatOperation({ port }: Server, operation: () => Command[], count: number): Promise<Timing> {
  const batches = Array.from({ length: count / OPERATIONS_PER_BATCH }, () =>
    encode(Array.from({ length: OPERATIONS_PER_BATCH }, operation).flat()),
  );
  const clients = await Promise.all(Array.from({ length: CLIENTS }, () => Connection.open(port)));
  const waits: number[] = [];
  const work = async (client: Connection): Promise<void> => {
    for (let batch = batches.pop(); batch !== undefined; batch = batches.pop()) {
      const sent = performance.now();
      await client.send(batch);
      waits.push(performance.now() - sent);
    }
  };

  const start = performance.now();
  try {
    await Promise.all(clients.map(work));
    const perSecond = (count * 1000) / (performance.now() - start);
    return { perSecond, p99Milliseconds: waits.sort((a, b) => a - b)[Math.floor(waits.length * 0.99)] };
  } finally {
    for (const client of clients) client.close();
  }
}

import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, LOOPBACK } from './connection';
import type { Options, Pair, Program } from './suite';

const START_TIMEOUT_MS = 60_000;

/** A running server process, with a connection for setting it up and reading its statistics. */
export class Server {
  constructor(
    readonly port: number,
    readonly connection: Connection,
    private readonly child: ChildProcess,
    /** Ends the process and deletes its files. */
    readonly stop: () => Promise<void>,
  ) {}

  /** Reads a numeric field of INFO. */
  async info(section: string, field: string): Promise<number> {
    const text = String(await this.connection.call('INFO', section));
    return numberAfter(`${field}:`, text);
  }

  async cpuSeconds(): Promise<number> {
    return (await this.info('cpu', 'used_cpu_user')) + (await this.info('cpu', 'used_cpu_sys'));
  }

  /** Asks the operating system, so that the figure doesn't rest on the server's own accounting. */
  residentBytes(): number {
    const pid = String(this.child.pid);
    const kibibytes =
      process.platform === 'linux'
        ? numberAfter('VmRSS:', readFileSync(`/proc/${pid}/status`, 'utf8'))
        : Number(execFileSync('ps', ['-o', 'rss=', '-p', pid], { encoding: 'utf8' }));
    return kibibytes * 1024;
  }

  /** The most that was ever resident. Only Linux tells, so elsewhere this is what is resident now. */
  peakResidentBytes(): number {
    if (process.platform !== 'linux') return this.residentBytes();
    return numberAfter('VmHWM:', readFileSync(`/proc/${this.child.pid}/status`, 'utf8')) * 1024;
  }
}

/** Starts a fresh server that saves nothing unless `flags` say so. */
export async function startServer(program: Program, flags: readonly string[]): Promise<Server> {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'respite-bench-'));
  const [executable, ...leading] = program;
  const args = [...leading, '--bind', LOOPBACK, '--port', String(port), '--dir', dir, '--save', '', ...flags];
  const child = spawn(executable, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  const closed = new Promise((resolve) => child.once('close', resolve));
  const discard = (): void => {
    child.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  };
  let connection: Connection | undefined;
  const stop = async (): Promise<void> => {
    connection?.close();
    process.off('exit', discard);
    discard();
    await closed;
  };
  process.once('exit', discard);
  try {
    await once(child, 'spawn');
    connection = await connectWhenListening(port, child);
    return new Server(port, connection, child, stop);
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Starts a fresh server, and stops it when `use` is done. */
export async function withServer<T>(
  program: Program,
  flags: readonly string[],
  use: (server: Server) => Promise<T>,
): Promise<T> {
  const server = await startServer(program, flags);
  return use(server).finally(server.stop);
}

/** Starts both servers with the same flags. */
export function withServers<T>(
  { programs }: Options,
  flags: readonly string[],
  use: (servers: Pair<Server>) => Promise<T>,
): Promise<T> {
  return withServer(programs.subject, flags, (subject) =>
    withServer(programs.redis, flags, (redis) => use({ subject, redis })),
  );
}

export async function freePort(): Promise<number> {
  const listener = createServer();
  await once(listener.listen(0, LOOPBACK), 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}

async function connectWhenListening(port: number, child: ChildProcess): Promise<Connection> {
  const deadline = performance.now() + START_TIMEOUT_MS;
  while (child.exitCode === null && performance.now() < deadline) {
    try {
      return await Connection.open(port);
    } catch {
      await sleep(20);
    }
  }
  throw new Error(`the server did not start: ${child.spawnargs.join(' ')}`);
}

function numberAfter(label: string, text: string): number {
  const line = text.split('\n').find((candidate) => candidate.startsWith(label));
  if (line === undefined) throw new Error(`the server reports no "${label}"`);
  return Number.parseFloat(line.slice(label.length));
}

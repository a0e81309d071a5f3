import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, LOOPBACK } from './harness/connection';
import { median } from './harness/rounds';
import { freePort } from './harness/server';
import { table } from './harness/table';

interface Embedded {
  call(...words: string[]): Promise<unknown>;
  fork(): Promise<Embedded>;
  close(): Promise<void>;
}

interface Package {
  createServer(): Promise<Embedded>;
  createCluster(options: { primaries: number; replicas: number }): Promise<{ close(): Promise<void> }>;
}

const DIST = join(__dirname, '..', '..', 'dist');
const { createServer, createCluster }: Package = require(DIST);
const SERVERS = 200;
const ROUNDS = 15;

/** The median time that `start` takes, in milliseconds. What it gives is closed, off the clock. */
async function time(start: () => Promise<{ close(): Promise<unknown> }>): Promise<string> {
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    const started = await start();
    times.push(performance.now() - began);
    await started.close();
  }
  return `${median(times).toFixed(1)} ms`;
}

async function memoryOfOne(): Promise<string> {
  const before = process.memoryUsage.rss();
  const servers: Embedded[] = [];
  while (servers.length < SERVERS) servers.push(await createServer());
  await Promise.all(servers.map((server) => server.call('SET', 'key', 'value')));
  const bytes = (process.memoryUsage.rss() - before) / SERVERS;
  await Promise.all(servers.map((server) => server.close()));
  return `${(bytes / 1024).toFixed(0)} KiB`;
}

async function launch(): Promise<{ close(): Promise<unknown> }> {
  const port = await freePort();
  const flags = ['--bind', LOOPBACK, '--port', String(port), '--save', '', '--dir', __dirname];
  const child = spawn(process.execPath, [join(DIST, 'cli.js'), ...flags], { stdio: 'ignore' });
  while (child.exitCode === null) {
    const connection = await Connection.open(port).catch(() => sleep(2));
    if (connection === undefined) continue;
    await connection.call('PING');
    connection.close();
    return { close: () => (child.kill() ? once(child, 'close') : Promise.resolve()) };
  }
  throw new Error('the server did not start');
}

async function launchNothing(): Promise<{ close(): Promise<unknown> }> {
  await once(spawn(process.execPath, ['-e', ''], { stdio: 'ignore' }), 'close');
  return { close: () => Promise.resolve() };
}

async function main(): Promise<void> {
  const original = await createServer();
  await original.call('DEBUG', 'POPULATE', '10000', 'key', '32');
  const rows = [
    ['`createServer()`, after the first', await time(createServer)],
    ['its resident memory, with one key', await memoryOfOne()],
    ['`createCluster()` of six nodes', await time(() => createCluster({ primaries: 3, replicas: 1 }))],
    ['`fork()` of 10,000 keys', await time(() => original.fork())],
    ['the command line, from launch to PONG', await time(launch)],
    ['for comparison, an empty Node program', await time(launchNothing)],
  ];
  await original.close();
  console.log(table(['step', 'cost'], rows));
}

void main();

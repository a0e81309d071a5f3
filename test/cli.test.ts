import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { version } from '../package.json';
import { connect, scratchFolder } from './support/server';

const CLI = join(__dirname, '../dist/cli.js');
const PATIENCE = { timeout: 10_000, interval: 10 };

function launch(args, cwd = scratchFolder()) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const finished = once(child, 'close').then(([status]) => ({ status, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await finished;
  });
  const logged = (text) => vi.waitFor(() => expect(output.stdout).toContain(text), PATIENCE);
  return { child, finished, logged };
}

async function occupyPort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  return {
    port,
    flags: ['--bind', '127.0.0.1', '--port', String(port)],
    release: () => once(listener.close(), 'close'),
  };
}

async function launchOnFreePort(args, cwd) {
  const { port, flags, release } = await occupyPort();
  await release();
  return { port, ...launch([...flags, ...args], cwd) };
}

async function serve(args = [], cwd = scratchFolder()) {
  const server = await launchOnFreePort(args, cwd);
  await server.logged('Ready to accept connections');
  return server;
}

const shutDown = (redis) => redis.call('SHUTDOWN').catch(() => {});

test('--version and --help print and exit', async () => {
  expect(await launch(['--version']).finished).toEqual({ status: 0, stdout: `respite ${version}\n`, stderr: '' });
  const help = await launch(['--help']).finished;
  expect(help).toMatchObject({ status: 0, stdout: expect.stringMatching(/--port +TCP port.*\[6379\]/) });
});

describe('a failed start is one plain line', () => {
  async function expectRefusal({ finished }, cause) {
    const { status, stderr } = await finished;
    expect(stderr).toMatch(/^respite: .+\n$/);
    expect(stderr).toMatch(cause);
    expect(status).toBe(1);
  }

  test.each([
    [['--maxmemroy', '1gb'], 'did you mean "maxmemory"?'],
    [['--maxmemory', 'lots'], 'argument must be a memory value'],
    [['--port', '0'], 'nothing to listen on'],
    [['--logfile', 'missing/log'], "can't open the log file"],
  ])('%j', (args, cause) => expectRefusal(launch(args), cause));

  test('a busy port', async () => {
    const { flags, release } = await occupyPort();
    onTestFinished(release);
    await expectRefusal(launch(flags), 'already in use');
  });

  test('a damaged dump, which is left as it was', async () => {
    const dir = scratchFolder();
    writeFileSync(join(dir, 'dump.rdb'), 'not a dump');
    await expectRefusal(await launchOnFreePort([], dir), 'dump.rdb');
    expect(readFileSync(join(dir, 'dump.rdb'), 'utf8')).toBe('not a dump');
  });
});

test('the log is JSON off a terminal, and SHUTDOWN exits cleanly', async () => {
  const dir = scratchFolder();
  const server = await serve(['--save', '', '--requirepass', 'hunter2'], dir);
  await shutDown(connect(server, { password: 'hunter2' }));
  const { status, stdout } = await server.finished;
  const entries = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries).toContainEqual(expect.objectContaining({ port: server.port }));
  expect(stdout).not.toContain('hunter2');
  expect(status).toBe(0);
  expect(readdirSync(dir)).toEqual([]);
});

test('logfile takes the log, relative to dir', async () => {
  const dir = scratchFolder();
  const server = await launchOnFreePort(['--dir', dir, '--logfile', 'server.log']);
  await vi.waitFor(() => expect(readFileSync(join(dir, 'server.log'), 'utf8')).toContain('Ready'), PATIENCE);
  await shutDown(connect(server));
  expect(await server.finished).toEqual({ status: 0, stdout: '', stderr: '' });
});

// Windows ends a process at once instead of delivering these signals.
describe.skipIf(process.platform === 'win32')('signals', () => {
  test.each(['SIGINT', 'SIGTERM'])('keys and deadlines survive %s', async (signal) => {
    const dir = scratchFolder();
    const deadline = Date.UTC(2200, 0);
    const first = await serve([], dir);
    await connect(first).set('k', 'v', 'PXAT', deadline);
    first.child.kill(signal);
    expect((await first.finished).status).toBe(0);
    const redis = connect(await serve([], dir));
    expect([await redis.get('k'), await redis.pexpiretime('k')]).toEqual(['v', deadline]);
  });

  test('a failed save keeps the server up until one succeeds', async () => {
    const dir = scratchFolder();
    const server = await serve([], dir);
    const redis = connect(server);
    await redis.set('k', 'v');
    rmSync(dir, { recursive: true });
    server.child.kill('SIGTERM');
    await server.logged('Not shutting down');
    await server.logged("Error trying to save the DB, can't exit");
    expect(await redis.get('k')).toBe('v');
    mkdirSync(dir);
    server.child.kill('SIGTERM');
    expect((await server.finished).status).toBe(0);
    expect(readdirSync(dir)).toEqual(['dump.rdb']);
  });

  test('the log follows CONFIG SET loglevel', async () => {
    const server = await serve();
    await connect(server).config('SET', 'loglevel', 'warning');
    server.child.kill('SIGTERM');
    expect(await server.finished).toMatchObject({ status: 0, stdout: expect.not.stringContaining('SIGTERM') });
  });
});

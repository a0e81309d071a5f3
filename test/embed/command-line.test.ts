import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { complete } from '../../src/cli/client/command-help';
import { Connection } from '../../src/cli/client/connection';
import { History } from '../../src/cli/client/history';
import { embed } from '../support/embedded';
import { CLI } from '../support/process';
import { freePort } from '../support/redis';
import { scratchFolder } from '../support/server';

function launch(args: string[], options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], options);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

async function respite(args: string[], input: string | Buffer = '') {
  const child = launch(args);
  child.stdin.end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return [status, stdout + stderr];
}

describe('respite run', () => {
  it('gives the command a server, and passes on its status', async () => {
    const client = [process.execPath, CLI, 'cli', 'CONFIG', 'GET', 'hz'];
    expect(await respite(['run', '--hz', '7', '--requirepass', 'p@ss', '--', ...client])).toEqual([0, 'hz\n7\n']);
    expect(await respite(['run', '--', process.execPath, '-e', 'process.exit(3)'])).toEqual([3, '']);
    expect(await respite(['run', '--', 'no-such-program'])).toEqual([127, expect.stringContaining('no such command')]);
    expect(await respite(['run'])).toEqual([1, expect.stringContaining('usage')]);
  });

  it("leads Upstash's clients to the server, with --http or --http-port", async () => {
    const program = `const { env } = process;
      require('@upstash/redis').Redis.fromEnv().set('k', 'v')
        .then(() => require('@vercel/kv').kv.get('k'))
        .then((value) => console.log(value, env.UPSTASH_REDIS_REST_URL, env.UPSTASH_REDIS_REST_TOKEN))`;
    const run = (...flags) => respite(['run', ...flags, '--', process.execPath, '-e', program]);
    expect(await run('--http', '--hz', '7')).toEqual([0, expect.stringMatching(/^v http:\S+ \S{20,}\n$/)]);
    const port = await freePort('127.0.0.1');
    const output = `v http://127.0.0.1:${port} mine\n`;
    expect(await run('--http-port', `${port}`, '--http-token', 'mine')).toEqual([0, output]);
  });

  it.skipIf(process.platform === 'win32')('passes on signals', async () => {
    const child = launch(['run', '--', process.execPath, '-e', 'console.log(); setTimeout(() => {}, 50_000)']);
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect(await once(child, 'close')).toEqual([143, null]);
  });

  it.skipIf(process.platform === 'win32')('delivers a signal once, sent to the group or to itself alone', async () => {
    const program = `for (const name of ['SIGINT', 'SIGUSR2']) process.on(name, () => console.log(name));
      process.stdin.resume(); console.log('ready')`;
    const child = launch(['run', '--', process.execPath, '-e', program], { detached: true });
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    await lines.next();
    for (const pid of [-child.pid, child.pid, -child.pid]) {
      // Stopped, it can't pass on a copy so soon that the system merges the two.
      child.kill('SIGSTOP');
      process.kill(pid, 'SIGINT');
      if (pid > 0) child.kill('SIGCONT');
      expect((await lines.next()).value).toBe('SIGINT');
      child.kill('SIGCONT');
      child.kill('SIGUSR2');
      expect((await lines.next()).value).toBe('SIGUSR2');
    }
    child.stdin.end();
    expect(await once(child, 'close')).toEqual([0, null]);
    expect((await lines.next()).done).toBe(true);
  });

  it('logs to --logfile', async () => {
    const log = join(scratchFolder(), 'server.log');
    expect(await respite(['run', '--logfile', log, '--', process.execPath, '-e', ''])).toEqual([0, '']);
    expect(readFileSync(log, 'utf8')).toContain('Ready to accept connections');
  });
});

describe('respite cli', () => {
  it('runs one command, or each line of its input', async () => {
    const server = await embed({ settings: { requirepass: 'secret' } });
    const cli = ['cli', '-p', String(server.port), '-a', 'secret', '-n', '1'];
    expect(await respite([...cli, 'INCRBY', 'n', '-5'])).toEqual([0, '-5\n']);
    expect(await respite([...cli, '--no-raw'], 'MULTI\nSET k "a\\x1b"\nMGET k n x\nEXEC\nLPOP n\n')).toEqual([
      1,
      'OK\nQUEUED\nQUEUED\n1) OK\n2) 1) "a\\x1b"\n   2) "-5"\n   3) (nil)\n' +
        '(error) WRONGTYPE Operation against a key holding the wrong kind of value\n',
    ]);
    expect(await respite(['cli', '-u', server.url, '-a', 'wrong', 'PING'])).toEqual([
      1,
      expect.stringContaining('WRONGPASS'),
    ]);
  });

  it('prints messages as they come', async () => {
    const server = await embed();
    const child = launch(['cli', '-u', server.url, 'SUBSCRIBE', 'news']);
    await once(child.stdout, 'data');
    await server.call('PUBLISH', 'news', 'hello');
    expect(String(await once(child.stdout, 'data'))).toBe('message\nnews\nhello\n');
  });
});

describe("respite cli, with redis-cli's options", () => {
  it('takes the last argument from its input, runs a script, and scans', async () => {
    const server = await embed();
    const cli = ['cli', '-p', String(server.port)];
    const bytes = Buffer.from([0, 255, 10]);
    expect(await respite([...cli, '-x', 'SET', 'blob'], bytes)).toEqual([0, 'OK\n']);
    expect(await server.callBuffer('GET', 'blob')).toEqual(bytes);

    const script = join(scratchFolder(), 'script.lua');
    writeFileSync(script, 'return {#KEYS, KEYS[2], unpack(ARGV)}');
    expect(await respite([...cli, '--eval', script, 'a', 'b', ',', '-c', ','])).toEqual([0, '2\nb\n-c\n,\n']);

    const keys = Array.from({ length: 300 }, (_, at) => `k:${at}`);
    await server.call('MSET', ...keys.flatMap((key) => [key, 1]));
    const [, listed] = await respite([...cli, '--scan', '--pattern', 'k:*', '--count', '7']);
    expect(listed.trim().split('\n').sort()).toEqual(keys.sort());
    expect(await respite([...cli, '--scan', '--count', '0'])).toEqual([1, expect.stringContaining('syntax error')]);
    expect(await respite([...cli, '--insecure', 'PING'])).toEqual([1, 'respite: --insecure needs --tls\n']);
  });

  it.skipIf(spawnSync('openssl', ['version']).status !== 0)('connects with TLS, and verifies the server', async () => {
    const folder = scratchFolder();
    const [cert, key, port] = [join(folder, 'cert'), join(folder, 'key'), await freePort('127.0.0.1')];
    const request = 'req -x509 -newkey ed25519 -nodes -subj /CN=cache.test -out cert -keyout key';
    spawnSync('openssl', request.split(' '), { cwd: folder });
    await embed({
      settings: { 'tls-port': port, 'tls-cert-file': cert, 'tls-key-file': key, 'tls-ca-cert-file': cert },
    });
    const ping = (...flags) =>
      respite(['cli', '-p', `${port}`, '--tls', '--cert', cert, '--key', key, ...flags, 'PING']);
    expect(await ping('--cacert', cert, '--sni', 'cache.test')).toEqual([0, 'PONG\n']);
    expect(await ping('--cacertdir', folder, '--sni', 'cache.test')).toEqual([0, 'PONG\n']);
    expect(await ping('--insecure')).toEqual([0, 'PONG\n']);
    expect(await ping()).toEqual([1, expect.stringMatching(/self.signed/)]);
  });
});

describe("respite cli's prompt", () => {
  async function connectTo(server) {
    const connection = new Connection({ host: '127.0.0.1', port: server.port });
    onTestFinished(() => connection.close());
    const restart = () => Promise.all([connection.untilClosed(), server.restart()]);
    return { connection, restart, call: (line) => connection.call(line.split(' ')) };
  }

  it('logs in and selects again after a restart', async () => {
    const { call, restart } = await connectTo(await embed({ settings: { requirepass: 'secret' } }));
    for (const line of ['AUTH secret', 'AUTH wrong', 'MULTI', 'SELECT 3', 'EXEC', 'SELECT 99']) await call(line);
    await restart();
    expect(String(await call('CLIENT INFO'))).toContain(' db=3 ');
  });

  it("doesn't run a command that was meant for a lost transaction", async () => {
    const { call, restart } = await connectTo(await embed());
    await call('MULTI');
    await restart();
    await expect(call('SET k v')).rejects.toThrow('transaction');
    expect(await call('EXISTS k')).toBe(0n);
  });

  it('describes and completes commands', async () => {
    const [, help] = await respite(['cli', '-p', String((await embed()).port), 'help', 'get']);
    expect(help).toBe('\n  GET key\n  summary: Reads a string.\n  since: 1.0.0\n  group: string\n\n');
    expect(complete('hgeta')).toEqual([['hgetall'], 'hgeta']);
    expect(complete('CONFIG RE')[0]).toEqual(['CONFIG RESETSTAT', 'CONFIG REWRITE']);
    expect(complete('help @li')).toEqual([['@list'], '@li']);
  });

  it('keeps a history, without passwords', () => {
    const path = join(scratchFolder(), 'history');
    const secrets = ['auth p', '"AUTH" u p', 'AUTH "p', 'HELLO 2 AUTH u p', 'ACL SETUSER u >p'];
    secrets.push('CONFIG SET hz 5 requirepass p', 'config set tls-key-file-pass p', 'MIGRATE h 1 k 0 9 AUTH2 u p');
    for (const line of ['GET a', ...secrets, '', 'GET b']) new History(path).add(line);
    expect(new History(path).load()).toEqual(['GET b', 'GET a']);
  });
});

it.each(['run', 'cli', 'check'])('respite %s has help of its own', async (name) => {
  const help = await respite(['help', name]);
  expect(help).toEqual([0, expect.stringContaining(`Usage: respite ${name} `)]);
  expect(await respite([name, '--help'])).toEqual(help);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { embed } from '../support/embedded';
import { CLI } from '../support/process';

function launch(args: string[]) {
  const child = spawn(process.execPath, [CLI, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

async function respite(args: string[], input = '') {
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

  it.skipIf(process.platform === 'win32')('passes on signals', async () => {
    const child = launch(['run', '--', process.execPath, '-e', 'console.log(); setTimeout(() => {}, 50_000)']);
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect(await once(child, 'close')).toEqual([143, null]);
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

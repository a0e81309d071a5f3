import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from './redis';

export const CLI = join(__dirname, '../../dist/cli.js');

/** The built server in a process of its own, which is killed when the test ends. `wrapper` goes before Node. */
export async function startProcess(flags: string[], wrapper: string[] = [], nodeFlags: string[] = []) {
  const port = await freePort('127.0.0.1');
  const fileCount = flags[0]?.endsWith('.conf') ? 1 : 0;
  const [executable, ...args] = [
    ...wrapper,
    process.execPath,
    ...nodeFlags,
    CLI,
    // A configuration file has to come first.
    ...flags.slice(0, fileCount),
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
    ...flags.slice(fileCount),
  ];
  const child = spawn(executable, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const kill = async () => {
    child.kill('SIGKILL');
    await closed;
  };
  onTestFinished(kill);
  let log = '';
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        log += chunk;
        if (log.includes('Ready to accept connections')) resolve();
      });
    }
    closed.then(() => reject(new Error(`the server did not start:\n${log}`)));
  });
  return { port, pid: child.pid, kill, closed, log: () => log };
}

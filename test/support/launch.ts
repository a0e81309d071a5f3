import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { freePort } from './redis';
import { scratchFolder } from './server';

export const PATIENCE = { timeout: 15_000, interval: 10 };

/** Flags for a free port on loopback: left to itself, the drop-in would listen on every interface. */
export async function localFlags() {
  const port = await freePort('127.0.0.1');
  return { port, flags: ['--bind', '127.0.0.1', '--port', String(port)] };
}

/** Runs a program as a launcher would, and kills it when the test ends. */
export function launch([program, ...args]: string[], { cwd = scratchFolder(), env = {}, input = '' } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const ready = () => vi.waitFor(() => expect(output.stdout + output.stderr).toContain('Ready to accept'), PATIENCE);
  return { child, output, ended, ready };
}

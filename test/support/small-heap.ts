import { startProcess } from './process';
import { connect } from './server';

/** The built server with a JavaScript heap of 64 MB, in a folder of the caller's, and a client of it. */
export async function startWithSmallHeap(dir: string, flags: string[] = []) {
  const server = await startProcess(
    ['--dir', dir, '--enable-debug-command', 'yes', ...flags],
    [],
    ['--max-old-space-size=64'],
  );
  return { server, redis: connect(server) };
}

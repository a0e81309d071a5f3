import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Server } from './server';

/**
 * Gives the longest wait for a PING, in milliseconds, while `work` runs. The probe has a thread of its own,
 * so that pauses in this one aren't blamed on the server.
 */
export async function longestStall(server: Server, work: () => Promise<unknown>): Promise<number> {
  const probe = new Worker(join(__dirname, 'stall-probe.js'), { workerData: server.port });
  try {
    await once(probe, 'message');
    const [[milliseconds]] = await Promise.all([once(probe, 'message'), work().then(() => probe.postMessage('stop'))]);
    return milliseconds;
  } finally {
    await probe.terminate();
  }
}

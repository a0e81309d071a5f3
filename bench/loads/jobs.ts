import { Queue, Worker } from 'bullmq';
import { LOOPBACK } from '../harness/connection';
import type { Load } from '../harness/load';
import { EMPTY } from './shapes';

const JOBS_PER_BATCH = 500;
const CONCURRENCY = 50;

/** Adds empty jobs while one worker completes them. */
export const JOBS: Load = {
  name: 'BullMQ jobs',
  shape: EMPTY,
  fewestOperations: 10_000,
  async run({ port }, count) {
    const connection = { host: LOOPBACK, port };
    const queue = new Queue('bench', { connection, defaultJobOptions: { removeOnComplete: true } });
    const worker = new Worker('bench', async () => {}, { connection, concurrency: CONCURRENCY });
    try {
      await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
      let left = count;
      const completed = new Promise((resolve, reject) => {
        worker.on('completed', () => --left === 0 && resolve(undefined)).on('error', reject);
      });
      const start = performance.now();
      for (let added = 0; added < count; added += JOBS_PER_BATCH) {
        const length = Math.min(JOBS_PER_BATCH, count - added);
        await queue.addBulk(Array.from({ length }, (_, index) => ({ name: 'job', data: { index } })));
      }
      await completed;
      return { perSecond: (count * 1000) / (performance.now() - start) };
    } finally {
      await Promise.all([worker.close(), queue.close()]);
    }
  },
};

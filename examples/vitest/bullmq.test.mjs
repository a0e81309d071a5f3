import { once } from 'node:events';
import { Queue, Worker } from 'bullmq';
import { server } from 'respite/vitest';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

const HOUR = 3_600_000;
const NINE = Date.parse('2030-01-01T09:00:00Z');
let queue;
let worker;

beforeEach(async () => {
  // BullMQ and the server both read Date. The timers stay real.
  vi.useFakeTimers({ toFake: ['Date'], now: NINE });
  const connection = { host: server.host, port: server.port };
  queue = new Queue('mail', { connection });
  worker = new Worker('mail', async () => Date.now(), { connection });
  await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
});

afterEach(async () => {
  await Promise.all([worker.close(), queue.close()]);
  vi.useRealTimers();
});

/** Lets the worker settle into its wait, moves the time, and lets the server act on that. */
async function advance(milliseconds) {
  await server.idle();
  vi.setSystemTime(Date.now() + milliseconds);
  await server.idle();
}

test('a delayed job runs after an hour, and not before', async () => {
  const job = await queue.add('reminder', {}, { delay: HOUR });
  const completed = once(worker, 'completed');

  await advance(HOUR - 60_000);
  expect(await job.getState()).toBe('delayed');

  await advance(60_000);
  const [, ranAt] = await completed;
  expect(ranAt).toBe(NINE + HOUR);
});

test('a repeating job runs every hour', async () => {
  await queue.upsertJobScheduler('digest', { pattern: '30 * * * *', tz: 'UTC' });

  for (const hour of [1, 2, 3]) {
    const completed = once(worker, 'completed');
    await advance(HOUR);
    const [, ranAt] = await completed;
    expect(ranAt).toBe(NINE + hour * HOUR);
  }
  expect(await queue.getJobCounts('completed', 'delayed')).toEqual({ completed: 3, delayed: 1 });
});

import { once } from 'node:events';
import { Queue, Worker } from 'bullmq';
import { createServer } from 'respite';
import { expect, test } from 'vitest';

test('a job that fails is tried again', async ({ onTestFinished }) => {
  const server = await createServer();
  const connection = { host: server.host, port: server.port };
  const queue = new Queue('mail', { connection });
  const send = async (job) => {
    if (job.attemptsMade === 0) throw new Error('the mail server is down');
    return `sent to ${job.data.to}`;
  };
  const worker = new Worker('mail', send, { connection });
  onTestFinished(async () => {
    await Promise.all([worker.close(), queue.close()]);
    await server.close();
  });

  const completed = once(worker, 'completed');
  await queue.add('welcome', { to: 'ann' }, { attempts: 2 });
  const [job, result] = await completed;
  expect([job.attemptsMade, result]).toEqual([2, 'sent to ann']);
});

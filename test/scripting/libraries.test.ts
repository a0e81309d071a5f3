import { FlowProducer, Queue, QueueEvents, Worker } from 'bullmq';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import Redlock from 'redlock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect, setUp, startServer } from '../support/server';

/** Finishing hooks run in reverse, so these close before their server does. */
function closing(thing) {
  onTestFinished(() => thing.close());
  return thing;
}

describe('BullMQ', () => {
  async function setUpQueue() {
    const server = closing(await startServer());
    const connection = { host: '127.0.0.1', port: server.port };
    const events = closing(new QueueEvents('jobs', { connection, lastEventId: '0' }));
    const work = (processor) => closing(new Worker('jobs', processor, { connection }));
    return { server, connection, events, work, queue: closing(new Queue('jobs', { connection })) };
  }

  it('runs jobs in order of priority', async () => {
    const { queue, events, work } = await setUpQueue();
    const jobs = await queue.addBulk(
      [9, 1, 5].map((priority) => ({ name: `${priority}`, data: {}, opts: { priority } })),
    );
    const order: string[] = [];
    work(async (job) => void order.push(job.name));
    await jobs[0].waitUntilFinished(events);
    expect(order).toEqual(['1', '5', '9']);
  });

  it('holds a delayed job back until its time', async () => {
    const { server, queue, events, work } = await setUpQueue();
    const later = await queue.add('later', {}, { delay: 3_600_000 });
    const now = await queue.add('now', {});
    work(async (job) => job.name);
    expect(await now.waitUntilFinished(events)).toBe('now');
    expect(await later.getState()).toBe('delayed');

    // BullMQ reads the time on the client, and waits on the server.
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_001 });
    onTestFinished(() => void vi.useRealTimers());
    server.clock.advance(3_600_001);
    await queue.add('nudge', {});
    expect(await later.waitUntilFinished(events)).toBe('later');
  });

  it('retries a job that fails', async () => {
    const { queue, events, work } = await setUpQueue();
    const job = await queue.add('flaky', { text: 'é\0"' }, { attempts: 3 });
    work(async ({ attemptsMade, data }) => (attemptsMade < 2 ? Promise.reject(new Error('not yet')) : data));
    expect(await job.waitUntilFinished(events)).toEqual({ text: 'é\0"' });
    expect((await queue.getJob(job.id)).attemptsMade).toBe(3);
  });

  it("gives a flow's parent the results of its children", async () => {
    const { connection, events, work } = await setUpQueue();
    const children = [1, 2, 3].map((n) => ({ name: 'child', queueName: 'jobs', data: { n } }));
    const { job } = await closing(new FlowProducer({ connection })).add({ name: 'sum', queueName: 'jobs', children });
    work(async (each) => each.data.n ?? Object.values<number>(await each.getChildrenValues()).reduce((a, b) => a + b));
    expect(await job.waitUntilFinished(events)).toBe(6);
  });
});

it('gives a redlock to one holder until it lapses', async () => {
  const { server, clock, redis } = await setUp();
  const [first, second] = [redis, connect(server)].map((client) => new Redlock([client], { retryCount: 0 }));
  const lock = await first.lock('resource', 60_000);
  await expect(second.lock('resource', 60_000)).rejects.toThrow('attempts to lock');
  await lock.extend(120_000);
  clock.advance(119_000);
  await expect(second.lock('resource', 60_000)).rejects.toThrow('attempts to lock');
  clock.advance(1001);
  await (await second.lock('resource', 60_000)).unlock();
  expect(await redis.exists('resource')).toBe(0);
});

it('limits a rate with rate-limiter-flexible', async () => {
  const { clock, redis } = await setUp();
  const limiter = new RateLimiterRedis({ storeClient: redis, points: 2, duration: 60 });
  expect((await limiter.consume('ann', 2)).remainingPoints).toBe(0);
  clock.advance(15_000);
  await expect(limiter.consume('ann')).rejects.toMatchObject({ msBeforeNext: 45_000 });
  clock.advance(45_001);
  expect((await limiter.consume('ann')).remainingPoints).toBe(1);
});

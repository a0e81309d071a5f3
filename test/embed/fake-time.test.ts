import { once } from 'node:events';
import { createConnection } from 'node:net';
import { createClient } from 'redis';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createServer } from '../../src';
import { embed } from '../support/embedded';
import { connect } from '../support/server';

const IN_2020 = Date.UTC(2020, 0);
const fakeTime = (now: number) => vi.useFakeTimers({ now, toFake: ['Date', 'setTimeout', 'clearTimeout'] });

afterEach(() => vi.useRealTimers());

async function followDate() {
  const server = await createServer({ clock: 'date' });
  onTestFinished(() => server.close());
  return { server, redis: connect(server) };
}

describe("clock: 'date'", () => {
  it.each([IN_2020, 0])('agrees with a Date faked to %i, and expires keys with no command', async (now) => {
    const { server, redis } = await followDate();
    fakeTime(now);
    await redis.set('k', 'v', 'PXAT', Date.now() + 60_000);
    expect(await redis.pttl('k')).toBe(60_000);
    vi.advanceTimersByTime(60_001);
    expect(await new Promise((resolve) => server.once('expired', resolve))).toMatchObject({ key: 'k' });
  });

  it('times out a blocked command before it runs the next one', async () => {
    const { server } = await followDate();
    fakeTime(IN_2020);
    const popped = server.call('BLPOP', 'q', 100);
    vi.advanceTimersByTime(100_000);
    await server.call('RPUSH', 'q', 'late');
    expect(await popped).toBeNull();
  });

  it('leaves a blocked command the time it had left when Date goes back', async () => {
    const { server, redis } = await followDate();
    const answered = vi.fn();
    redis.blpop('q', 1000).then(answered);
    await server.idle();
    fakeTime(IN_2020);
    await server.idle();
    expect(answered).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1_000_000);
    await server.idle();
    expect(answered).toHaveBeenCalledWith(null);
  });

  it('stops reading Date once it is closed', async () => {
    const { server } = await followDate();
    fakeTime(IN_2020);
    await server.close();
    vi.advanceTimersByTime(10);
    expect(server.clock.now()).toBe(IN_2020);
  });

  it('adds moves by hand until a reset, and passes to forks and restarts', async () => {
    const { server } = await followDate();
    fakeTime(IN_2020);
    server.clock.advance(5);
    await server.restart();
    const fork = await server.fork();
    onTestFinished(() => fork.close());
    vi.advanceTimersByTime(10);
    server.clock.freeze();
    await server.reset({ resetClock: true });
    vi.advanceTimersByTime(10);
    expect([server.clock.now(), fork.clock.now()]).toEqual([IN_2020 + 20, IN_2020 + 25]);
  });
});

describe('idle', () => {
  it.each([{}, { host: 'localhost' }, { enableAutoPipelining: true }])(
    'waits for an ioredis that has yet to connect, with %j',
    async (options) => {
      const server = await embed();
      const redis = connect(server, options);
      const done = vi.fn();
      redis
        .incr('n')
        .then(() => redis.incr('n'))
        .then(done);
      await server.idle();
      expect(done).toHaveBeenCalledWith(2);
    },
  );

  it('waits for what node-redis has queued, though it overfills the kernel both ways', async () => {
    const server = await embed();
    const client = await createClient({ url: server.url }).connect();
    const done = vi.fn();
    client.echo('x'.repeat(20_000_000)).then(({ length }) => done(length));
    await server.idle();
    expect(done).toHaveBeenCalledWith(20_000_000);
    client.destroy();
  });

  it('is not held up by a client that never reads, or one that never stops', async () => {
    const server = await embed();
    const deaf = createConnection(server.port, server.host);
    await once(deaf, 'connect');
    deaf.write('SETRANGE big 20000000 x\r\nGET big\r\n');
    const redis = connect(server);
    const chatter = () => redis.ping().then(chatter, () => {});
    chatter();
    await server.idle();
    expect(await server.call('EXISTS', 'big')).toBe(1);
    deaf.destroy();
  });
});

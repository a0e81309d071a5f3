import { MultiRegionRatelimit, Ratelimit } from '@upstash/ratelimit';
import { Redis } from '@upstash/redis';
import { createClient, kv } from '@vercel/kv';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createServer } from '../src';

const MINUTE = 60_000;
/** On the minute, where a limiter's window begins. */
const START = Date.UTC(2030, 0, 1);

// The limiters read `Date` themselves, so the servers follow it too.
beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: START }));
afterEach(() => void vi.useRealTimers().unstubAllEnvs());

const advance = (ms) => vi.setSystemTime(Date.now() + ms);

async function serve() {
  const server = await createServer({ http: true, clock: 'date' });
  onTestFinished(() => server.close());
  const options = { url: server.httpUrl, token: server.httpToken, enableTelemetry: false, retry: false };
  return { server, options, redis: new Redis(options) };
}

/** Gives the paths that the clients have fetched since this call. */
function watchRequests() {
  const fetch = vi.spyOn(globalThis, 'fetch');
  onTestFinished(() => fetch.mockRestore());
  return () => fetch.mock.calls.map(([url]) => new URL(url).pathname);
}

const next = (subscriber, event) => new Promise((resolve) => subscriber.on(event, resolve));

describe('@upstash/redis', () => {
  it.each(['base64', false])('gets back what it stored, with the response encoding %s', async (responseEncoding) => {
    const redis = new Redis({ ...(await serve()).options, responseEncoding });
    for (const value of ['OK', '', 'naïve 🦊 "quoted"\r\n', 1.5, { nested: [true, null] }]) {
      expect(await redis.set('k', value)).toBe('OK');
      expect(await redis.get('k')).toEqual(value);
    }
    await redis.hset('hash', { name: 'Zoë', visits: 3 });
    expect(await redis.hgetall('hash')).toEqual({ name: 'Zoë', visits: 3 });
    await redis.json.set('document', '$', { tags: ['é'] });
    expect(await redis.json.get('document', '$.tags[0]')).toEqual(['é']);
    expect(await redis.mget('missing', 'hash')).toEqual([null, null]);
  });

  it('sends commands of one turn as one pipeline, in which each fails alone', async () => {
    const { redis } = await serve();
    const requests = watchRequests();
    const outcomes = await Promise.allSettled([redis.incr('n'), redis.lpush('n', 'x'), redis.incr('n')]);
    expect(outcomes).toMatchObject([
      { value: 1 },
      { reason: { message: expect.stringContaining('WRONGTYPE') } },
      { value: 2 },
    ]);
    expect(requests()).toEqual(['/pipeline']);
  });

  it('runs a transaction, and none of one that is refused', async () => {
    const { redis } = await serve();
    expect(await redis.multi().set('n', 1).incrby('n', 4).get('n').exec()).toEqual(['OK', 5, 5]);
    await expect(redis.multi().incr('n').del().exec()).rejects.toThrow(/wrong number of arguments|EXECABORT/);
    expect(await redis.get('n')).toBe(5);
  });

  it('loads a script that the server lacks', async () => {
    const { redis } = await serve();
    const script = redis.createScript("return redis.call('INCRBY', KEYS[1], ARGV[1])");
    expect(await script.exec(['n'], ['2'])).toBe(2);
    expect(await script.evalsha(['n'], ['3'])).toBe(5);
  });

  it('hears a channel until it unsubscribes', async () => {
    const { redis } = await serve();
    const subscriber = redis.subscribe('news');
    await next(subscriber, 'subscribe');
    const heard = next(subscriber, 'message');
    expect(await redis.publish('news', { text: 'one, two\nthree' })).toBe(1);
    expect(await heard).toEqual({ channel: 'news', message: { text: 'one, two\nthree' } });
    await subscriber.unsubscribe();
    await vi.waitFor(async () => expect(await redis.publish('news', 'late')).toBe(0));
  });

  it('hears a pattern', async () => {
    const { redis } = await serve();
    const subscriber = redis.psubscribe('room:*');
    onTestFinished(() => subscriber.unsubscribe());
    const heard = next(subscriber, 'pmessage');
    await vi.waitFor(async () => expect(await redis.publish('room:7', { from: 'Zoë' })).toBe(1));
    expect(await heard).toEqual({ pattern: 'room:*', channel: 'room:7', message: { from: 'Zoë' } });
  });
});

describe('@vercel/kv', () => {
  it('finds the server in the environment, and sees a key expire', async () => {
    const { options } = await serve();
    vi.stubEnv('KV_REST_API_URL', options.url).stubEnv('KV_REST_API_TOKEN', options.token);
    await kv.set('session', { user: 7 }, { ex: 60 });
    advance(MINUTE - 1);
    expect(await kv.get('session')).toEqual({ user: 7 });
    advance(2);
    expect(await kv.get('session')).toBeNull();
  });

  it('iterates over many pages of keys', async () => {
    const client = createClient((await serve()).options);
    const keys = Array.from({ length: 50 }, (_, index) => `user:${index}`);
    await Promise.all([...keys, 'other'].map((key) => client.set(key, 1)));
    const found = new Set();
    for await (const key of client.scanIterator({ match: 'user:*', count: 10 })) found.add(key);
    expect(found).toEqual(new Set(keys));
  });
});

describe('@upstash/ratelimit', () => {
  // With a timeout a limiter allows whatever is slow, and with a cache it refuses without asking the server.
  const settings = { analytics: false, enableTelemetry: false, timeout: 0, ephemeralCache: false };

  /** How many of five requests are allowed. */
  async function allowed(ratelimit, user = 'ann') {
    let count = 0;
    for (let attempt = 0; attempt < 5; attempt++) {
      const { success, pending } = await ratelimit.limit(user);
      await pending;
      if (success) count++;
    }
    return count;
  }

  // After a minute and a half, a sliding window still counts half of the first minute, and the bucket has one refill.
  describe.each([
    ['fixedWindow', [4, '1 m'], 4],
    ['slidingWindow', [4, '1 m'], 2],
    ['tokenBucket', [1, '1 m', 4], 1],
    ['cachedFixedWindow', [4, '1 m'], 4],
  ])('%s', (algorithm, parameters, allowedLater) => {
    /** Each stands for a process of its own. */
    function limiterOn(redis) {
      const ephemeralCache = algorithm === 'cachedFixedWindow' && new Map();
      return new Ratelimit({ ...settings, redis, ephemeralCache, limiter: Ratelimit[algorithm](...parameters) });
    }

    it('limits each user across processes, and allows more as time passes', async () => {
      const { redis } = await serve();
      expect(await allowed(limiterOn(redis))).toBe(4);
      expect(await allowed(limiterOn(redis))).toBe(0);
      expect(await allowed(limiterOn(redis), 'bob')).toBe(4);
      advance(1.5 * MINUTE);
      expect(await allowed(limiterOn(redis), 'bob')).toBe(allowedLater);
    });

    it('reports what remains, and resets it', async () => {
      const { redis } = await serve();
      await limiterOn(redis).limit('ann', { rate: 3 });
      const ratelimit = limiterOn(redis);
      expect(await ratelimit.getRemaining('ann')).toMatchObject({ remaining: 1, reset: START + MINUTE });
      await ratelimit.resetUsedTokens('ann');
      expect(await allowed(ratelimit)).toBe(4);
    });
  });

  it.each([
    ['fixedWindow', 4],
    ['slidingWindow', 2],
  ])('%s limits across regions', async (algorithm, allowedLater) => {
    const regions = [(await serve()).redis, (await serve()).redis];
    const limiterOn = (redis) =>
      new MultiRegionRatelimit({ ...settings, redis, limiter: MultiRegionRatelimit[algorithm](4, '1 m') });
    expect(await allowed(limiterOn(regions))).toBe(4);
    for (const region of regions) expect(await allowed(limiterOn([region]))).toBe(0);
    advance(1.5 * MINUTE);
    expect(await allowed(limiterOn(regions))).toBe(allowedLater);
  });

  it('finds a script by the SHA that the library has built in', async () => {
    const { redis } = await serve();
    const ratelimit = new Ratelimit({ ...settings, redis, limiter: Ratelimit.fixedWindow(4, '1 m') });
    await ratelimit.limit('ann');
    const requests = watchRequests();
    await ratelimit.limit('ann');
    expect(requests()).toHaveLength(1);
  });

  it('follows a limit that is kept in the server', async () => {
    const { redis } = await serve();
    const limiter = Ratelimit.slidingWindow(4, '1 m');
    await new Ratelimit({ ...settings, redis, limiter, dynamicLimits: true }).setDynamicLimit({ limit: 2 });
    expect(await allowed(new Ratelimit({ ...settings, redis, limiter, dynamicLimits: true }))).toBe(2);
  });
});

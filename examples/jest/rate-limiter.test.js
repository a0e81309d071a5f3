const { Redis } = require('ioredis');
const { RateLimiterRedis } = require('rate-limiter-flexible');
const { server } = require('respite/jest');

// Made at import time and never closed, as an application's client often is.
const limiter = new RateLimiterRedis({ storeClient: new Redis(server.url), points: 2, duration: 60 });

afterEach(() => jest.useRealTimers());

test('allows two calls a minute', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
  await limiter.consume('ann');
  await limiter.consume('ann');
  await expect(limiter.consume('ann')).rejects.toMatchObject({ msBeforeNext: 60_000 });

  jest.advanceTimersByTime(60_001);
  await expect(limiter.consume('ann')).resolves.toMatchObject({ remainingPoints: 1 });
});

test('fails when Redis does', async () => {
  server.injectFault({ key: '*:ann', error: 'LOADING Redis is loading the dataset in memory', times: 1 });
  await expect(limiter.consume('ann')).rejects.toThrow('LOADING');
  await expect(limiter.consume('ann')).resolves.toMatchObject({ remainingPoints: 1 });
});

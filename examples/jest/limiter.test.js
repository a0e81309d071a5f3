const { Redis } = require('ioredis');

const COUNT = "redis.call('SET', KEYS[1], 0, 'EX', 60, 'NX') return redis.call('INCR', KEYS[1])";
let redis;
const allows = async (user) => (await redis.eval(COUNT, 1, `calls:${user}`)) <= 2;

beforeAll(() => {
  redis = new Redis(process.env.REDIS_URL);
});
afterAll(() => redis.disconnect());

test('allows two calls a minute', async () => {
  expect([await allows('ann'), await allows('ann'), await allows('ann')]).toEqual([true, true, false]);
  respite.clock.advance(61_000);
  expect(await allows('ann')).toBe(true);
});

test('fails when Redis does', async () => {
  respite.injectFault({ command: 'EVAL', error: 'LOADING Redis is loading the dataset in memory', times: 1 });
  await expect(allows('ann')).rejects.toThrow('LOADING');
  expect(await allows('ann')).toBe(true);
});

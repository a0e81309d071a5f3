import { describe, expect, it } from 'vitest';
import { sendAll } from '../support/data';
import { setUp } from '../support/server';

const CAPACITY = 100;

const names = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);
const times = (count: number, keys: string[]) => Array.from({ length: count }, () => keys).flat();
/** Each key comes back after one other. */
const inPairs = (keys: string[]) => keys.flatMap((key, at) => (at % 2 === 0 ? [] : times(2, [keys[at - 1], key])));

describe.each(['allkeys-lfu', 'volatile-lfu'])('%s, while the clock stands still,', (policy) => {
  /** The `old` keys have a frequency of 8. */
  async function withOldKeys(count: number, settings = {}) {
    const { server, redis } = await setUp({
      maxkeys: CAPACITY,
      'maxmemory-policy': policy,
      'lfu-log-factor': 0,
      ...settings,
    });
    const use = (keys: string[]) =>
      sendAll(
        server,
        keys.map((key) => ['SET', key, 'v', 'NX', 'EX', '1000']),
      );
    await use(times(4, names('old', count)));
    return { redis, use, oldKeys: async () => (await redis.keys('old*')).length };
  }

  it('lets go of what was popular when the working set moves', async () => {
    const { use, oldKeys } = await withOldKeys(50);
    await use(inPairs(names('new', 3 * CAPACITY)));
    expect(await oldKeys()).toBe(0);
  });

  it('never does with an lfu-decay-time of 0', async () => {
    const { use, oldKeys } = await withOldKeys(50, { 'lfu-decay-time': 0 });
    await use(inPairs(names('new', 3 * CAPACITY)));
    expect(await oldKeys()).toBe(50);
  });

  it('leaves OBJECT FREQ as it was', async () => {
    const { redis, use } = await withOldKeys(50);
    await use(inPairs(names('new', CAPACITY)));
    expect(await redis.object('FREQ', 'old0')).toBe(8);
  });

  it.each([
    ['once', names('scan', 20 * CAPACITY)],
    ['twice running', names('scan', 20 * CAPACITY).flatMap((key) => [key, key])],
    ['between uses of a hot key', names('scan', 20 * CAPACITY).flatMap((key) => [key, 'old0'])],
  ])('keeps popular keys through a scan that uses each key %s', async (_, scan) => {
    const { use, oldKeys } = await withOldKeys(50);
    await use(scan);
    expect(await oldKeys()).toBe(50);
  });

  it('in the end admits a working set whose keys are evicted before their reuse', async () => {
    const { redis, use } = await withOldKeys(CAPACITY);
    await use(times(120, names('new', 50)));
    expect(await redis.keys('new*')).toHaveLength(50);
  });

  it('ages nothing while there is room', async () => {
    const { redis, use } = await withOldKeys(1);
    await use(inPairs(names('new', 90)));
    expect(await redis.call('CACHE.ORDER', 'HOT', 1)).toEqual(['old0']);
  });
});

import { expect, it } from 'vitest';
import { murmur2 } from '../../../src/modules/bloom/sketch/murmur2';
import { sortedOrder } from '../../../src/modules/bloom/t-digest/order';
import { Crc64 } from '../../../src/rdb/crc64';
import { Bytes } from '../../../src/support/bytes';
import { Random } from '../../../src/support/random';
import { command, setUp } from '../../support/server';

/** A skewed stream, in which item n is about 1/n as frequent as the first, and its exact counts. */
function stream(seed: number, length: number) {
  const random = new Random(seed);
  const items = Array.from({ length }, () => `item-${Math.floor(2000 ** random.fraction())}`);
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return { items, counts };
}

it('never counts an item short, and rarely over by more than was asked', async () => {
  const { redis } = await setUp();
  const { items, counts } = stream(1, 20_000);
  for (const key of ['a', 'b']) await redis.call('CMS.INITBYPROB', key, 0.002, 0.01);
  await redis.call('CMS.INCRBY', ['a', ...items.slice(0, 5000).flatMap((item) => [item, 1])]);
  await redis.call('CMS.INCRBY', ['b', ...items.slice(5000).flatMap((item) => [item, 1])]);
  await command(redis)('CMS.MERGE a 2 a b');
  const estimates = (await redis.call('CMS.QUERY', ['a', ...counts.keys()])) as number[];
  const errors = [...counts.values()].map((count, at) => estimates[at] - count);
  expect(errors.filter((error) => error < 0)).toEqual([]);
  expect(errors.filter((error) => error > 0.002 * items.length).length).toBeLessThan(0.01 * counts.size);
});

it('finds the most frequent items, and reports each one that it expels', async () => {
  const { redis } = await setUp();
  const { items, counts } = stream(2, 20_000);
  await command(redis)('TOPK.RESERVE k 20 100 4 0.9');
  const expelled = (await redis.call('TOPK.ADD', ['k', ...items])) as (string | null)[];
  const listed = (await redis.call('TOPK.LIST', 'k')) as string[];
  const exact = [...counts].sort((a, b) => b[1] - a[1]).map(([item]) => item);
  expect(listed.slice(0, 5)).toEqual(exact.slice(0, 5));
  expect(listed).toEqual(expect.arrayContaining(exact.slice(0, 12)));
  expect(new Set(listed).size).toBe(20);
  const names = expelled.filter((name) => name !== null);
  expect(names.length).toBeGreaterThan(0);
  expect(names.filter((name) => !counts.has(name))).toEqual([]);
});

it('keeps whole names through any turnover, in bounded memory', async () => {
  const { redis } = await setUp();
  await command(redis)('TOPK.RESERVE k 3 1000 3 0.9');
  const name = (at: number) => `\0${at}`.repeat(50);
  await Promise.all(Array.from({ length: 300 }, (_, at) => redis.call('TOPK.INCRBY', 'k', name(at), 1 + at)));
  await redis.restore('restored', 0, await redis.dumpBuffer('k'));
  expect(await redis.call('TOPK.LIST', 'restored')).toEqual([299, 298, 297].map(name));
  expect(await redis.call('MEMORY', 'USAGE', 'k')).toBeLessThan(40_000);
});

it('decays buckets as often as their chance says', async () => {
  const { redis } = await setUp();
  const call = command(redis);
  // Each of 2,000 rows has one bucket. A count of 2 falls with a chance of 1/4, so 500 buckets should fall to 1.
  await call('CONFIG SET rdbcompression no');
  for (const line of ['TOPK.RESERVE k 1 1 2000 0.5', 'TOPK.INCRBY k first 2', 'TOPK.ADD k second']) await call(line);
  const payload = (await redis.dumpBuffer('k')).toString('hex');
  const fingerprint = murmur2(Bytes.of('first'), 1919);
  const fallen = Buffer.from(Uint32Array.of(fingerprint, 1).buffer).toString('hex');
  expect(Math.abs(payload.split(fallen).length - 1 - 500)).toBeLessThan(60);
});

it.each([
  ['CMS.INITBYDIM k 4 2', 'CMS.INCRBY k a 1', 'CMS.QUERY damaged a'],
  ['TOPK.RESERVE k 2 2 2 0.9', 'TOPK.ADD k a b c', 'TOPK.ADD damaged a d'],
  ['TDIGEST.CREATE k COMPRESSION 2', 'TDIGEST.ADD k 1 2 3', 'TDIGEST.QUANTILE damaged 0 0.5 1'],
])('refuses a damaged payload or makes a working sketch of it: %s', async (create, add, use) => {
  const { redis } = await setUp({ rdbcompression: 'no' });
  const call = command(redis);
  for (const line of [create, add]) await call(line);
  const payload = await redis.dumpBuffer('k');
  const [idEnd, checksum] = [10, payload.length - 8];
  let refusals = 0;
  for (let at = idEnd; at < checksum - 2; at++) {
    const damaged = Buffer.from(payload);
    damaged[at] ^= 0x21;
    const crc = new Crc64();
    crc.update(damaged, 0, checksum);
    damaged.writeBigUInt64LE(crc.value, checksum);
    const outcome = await redis.restore('damaged', 0, damaged, 'REPLACE').catch((error) => error.message);
    if (outcome === 'OK') {
      // A top-k list's shape can't differ from the length of its buckets.
      if (create.startsWith('TOPK')) {
        const shape = ['k', 2, 'width', 2, 'depth', 2, 'decay', expect.stringMatching(/^0\.|e-/)];
        expect(await call('TOPK.INFO damaged')).toEqual(shape);
      }
      const answers = (await call(use)) as unknown[];
      if (create.startsWith('TDIGEST')) expect(answers.map(Number)).toEqual(answers.map(Number).sort((a, b) => a - b));
      expect(answers).not.toContain('nan');
    } else {
      expect(outcome).toMatch(/^ERR Bad data format/);
      refusals++;
    }
  }
  expect(refusals).toBeGreaterThan(5);
});

it('estimates quantiles closely, and most closely in the tails', async () => {
  const { redis } = await setUp();
  const random = new Random(3);
  const values = Array.from({ length: 20_000 }, () => -Math.log(1 - random.fraction()));
  await redis.call('TDIGEST.CREATE', 'k');
  await redis.call('TDIGEST.ADD', ['k', ...values]);
  for (const fraction of [0.001, 0.01, 0.25, 0.5, 0.9, 0.999]) {
    const [estimate] = (await redis.call('TDIGEST.QUANTILE', 'k', fraction)) as string[];
    const actual = values.filter((value) => value < Number(estimate)).length / values.length;
    expect(Math.abs(actual - fraction)).toBeLessThan(0.1 * Math.min(fraction, 1 - fraction) + 2 / values.length);
  }
});

it.each([0, 1, 2, 500, 200_000])('sorts %i means with many ties', (length) => {
  const random = new Random(length);
  const means = Array.from({ length }, () => random.below(3));
  const order = sortedOrder(means);
  expect(new Set(order).size).toBe(length);
  expect(order.every((index, at) => at === 0 || means[order[at - 1]] <= means[index])).toBe(true);
});

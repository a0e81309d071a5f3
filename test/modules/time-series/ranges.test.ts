import { describe, expect, it } from 'vitest';
import { EmptyAllowance } from '../../../src/modules/time-series/queries/buckets';
import { Source } from '../../../src/modules/time-series/queries/cursors';
import { evaluate } from '../../../src/modules/time-series/queries/evaluate';
import { parseRange } from '../../../src/modules/time-series/queries/range-options';
import { Words } from '../../../src/modules/time-series/queries/words';
import type { ReadableSeries } from '../../../src/modules/time-series/samples';
import { Args } from '../../../src/protocol/args';
import { Random } from '../../../src/support/random';
import { Release } from '../../../src/support/release';
import { command, setUp } from '../../support/server';

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const mean = (values: number[]) => sum(values) / values.length;
const MODELS: Record<string, (values: number[]) => number> = {
  sum,
  avg: mean,
  count: (values) => values.length,
  first: (values) => values[0],
  range: (values) => (values.length === 0 ? Number.NaN : Math.max(...values) - Math.min(...values)),
  'var.p': (values) => mean(values.map((value) => (value - mean(values)) ** 2)),
};

const rounded = (rows: unknown) =>
  (rows as unknown[][]).map((row) => row.map((cell) => Number(Number(cell).toFixed(6)) + 0));

it('gives the buckets that a plain model does, across chunks and in both directions', async () => {
  const { redis } = await setUp();
  const call = command(redis);
  const random = new Random(21);
  let time = 100;
  const samples = Array.from({ length: 400 }, () => {
    time += 1 + random.below(random.below(10) === 0 ? 200 : 8);
    return { time, value: random.below(100) - 50 };
  });
  await call('TS.CREATE k CHUNK_SIZE 64');
  await call(`TS.MADD ${samples.map((sample) => `k ${sample.time} ${sample.value}`).join(' ')}`);
  for (let round = 0; round < 150; round++) {
    const [from, span, duration, align, count] = [time, 2000, 60, 99, 40].map((limit) => 1 + random.below(limit));
    const [isReversed, reportsEmpty] = [random.below(2) === 0, random.below(2) === 0];
    const kept = samples.filter((each) => each.time >= from && each.time <= from + span && each.value >= -30);
    if (isReversed) kept.reverse();
    const starts = kept.map((each) => align + Math.floor((each.time - align) / duration) * duration);
    const rows = [];
    for (let start = Math.min(...starts); start <= Math.max(...starts); start += duration) {
      const values = kept.filter((_, index) => starts[index] === start).map(({ value }) => value);
      if (values.length > 0 || reportsEmpty) rows.push([start, ...Object.values(MODELS).map((model) => model(values))]);
    }
    const query = `${isReversed ? 'TS.REVRANGE' : 'TS.RANGE'} k ${from} ${from + span} FILTER_BY_VALUE -30 50 COUNT ${count} ALIGN ${align} AGGREGATION ${Object.keys(MODELS)} ${duration}${reportsEmpty ? ' EMPTY' : ''}`;
    expect(rounded(await call(query)), query).toEqual(rounded((isReversed ? rows.reverse() : rows).slice(0, count)));
  }
});

describe('the work of a query', () => {
  /** How many samples it reads from a series that has one every 1,000 ms, for as long as times go. */
  function samplesRead(line: string, isReversed = false): number {
    let reads = 0;
    const series: ReadableSeries = {
      labels: [],
      last: { time: 9e15, value: 1 },
      horizon: 0,
      cursor(from, to, backwards) {
        const step = backwards ? -1000 : 1000;
        return {
          time: (backwards ? Math.floor(to / 1000) : Math.ceil(from / 1000)) * 1000 - step,
          value: 1,
          next(this: { time: number }) {
            if (++reads > 1000) throw new Error('it reads too much');
            this.time += step;
            return this.time >= from && this.time <= to;
          },
        };
      },
    };
    const options = parseRange(new Words(Args.of(line.split(' '))), isReversed, Release.NEWEST);
    evaluate(new Source(series), options, new EmptyAllowance());
    return reads;
  }

  it.each([
    '- + COUNT 3',
    '- + FILTER_BY_TS 5000 7000000000000',
    '- + COUNT 2 AGGREGATION avg 3000',
    '5000 7000 AGGREGATION twa 1 EMPTY',
  ])('follows what it returns: %s', (line) => {
    expect(samplesRead(line)).toBeLessThan(40);
    expect(samplesRead(line, true)).toBeLessThan(40);
  });
});

it('refuses more empty buckets than the limit, unless COUNT keeps them few', async () => {
  const call = command((await setUp()).redis);
  await call('TS.ADD k 0 1');
  await call('TS.ADD k 10000002 1');
  await expect(call('TS.RANGE k - + AGGREGATION sum 1 EMPTY')).rejects.toThrow(/EMPTY would report more than 10000000/);
  await expect(call('TS.RANGE k - + AGGREGATION min,max,sum 2 EMPTY')).rejects.toThrow(/EMPTY would report/);
  expect(await call('TS.RANGE k - + COUNT 3 AGGREGATION sum 1 EMPTY')).toHaveLength(3);
});

it('averages values whose sum would overflow', async () => {
  const call = command((await setUp()).redis);
  for (const time of [1, 2, 3]) await call(`TS.ADD k ${time} ${Number.MAX_VALUE}`);
  expect(rounded(await call('TS.RANGE k - + AGGREGATION avg 10'))).toEqual([[0, Number.MAX_VALUE]]);
});

it('takes a key for a key, even if it is named like an option', async () => {
  const call = command((await setUp()).redis);
  await call('TS.ADD count 1 2');
  expect(rounded(await call('TS.RANGE count - +'))).toEqual([[1, 2]]);
});

it('weighs only the samples that pass a filter, and those beyond the bucket', async () => {
  const call = command((await setUp()).redis);
  await call('TS.CREATE k');
  await call('TS.MADD k 12 99 k 14 2 k 16 4 k 18 99');
  expect(rounded(await call('TS.RANGE k - + FILTER_BY_VALUE 0 9 AGGREGATION twa 10'))).toEqual([[10, 3]]);
  expect(await call('TS.RANGE k - + FILTER_BY_VALUE 0 9 AGGREGATION twa 1 EMPTY')).toHaveLength(5);
});

it.each([
  ['8.4', 'countNaN'],
  ['8.6', 'min,max'],
])('pinned to %s, does not know %s', async (release, aggregator) => {
  const call = command((await setUp({ 'redis-version': release })).redis);
  await call('TS.CREATE k');
  await expect(call(`TS.RANGE k - + AGGREGATION ${aggregator} 10`)).rejects.toThrow(/Unknown aggregation type/);
});

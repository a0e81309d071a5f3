import { describe, expect, it } from 'vitest';
import { type AggregatorKind, aggregatorNamed } from '../../../src/modules/time-series/aggregators';
import { parseValue } from '../../../src/modules/time-series/commands/sample-words';
import { MAX_TIME } from '../../../src/modules/time-series/samples';
import type { Series } from '../../../src/modules/time-series/series';
import { TIME_SERIES } from '../../../src/modules/time-series/type';
import { Bytes } from '../../../src/support/bytes';
import { Random } from '../../../src/support/random';
import { embed } from '../../support/embedded';
import { setUpStorage } from '../../support/storage';

const SETTINGS = {
  retention: 0,
  chunkSize: 48,
  duplicatePolicy: undefined,
  maxTimeDifference: 0,
  maxValueDifference: 0,
  labels: [],
};
const ODD_VALUES = [0, -0, Number.NaN, Infinity, Number.MIN_VALUE, -Number.MAX_VALUE, 1 + 2 ** -52, 1];

function samplesOf(series: Series, from = 0, to = MAX_TIME, isReversed = false): number[][] {
  const samples = [];
  for (const cursor = series.cursor(from, to, isReversed); cursor.next(); ) samples.push([cursor.time, cursor.value]);
  return samples;
}

const sorted = (model: Map<number, number>) => [...model].sort(([a], [b]) => a - b);

function setUpSeries(isCompressed: boolean, changes = {}) {
  const storage = setUpStorage();
  const series = storage.environment.create(TIME_SERIES).initialize({ ...SETTINGS, ...changes }, isCompressed);
  series.chunks.addChunk(series.settings.chunkSize);
  return { ...storage, series };
}

describe.each([true, false])('chunks (compressed: %s)', (isCompressed) => {
  it.each([48, 512])('of %d bytes hold what a map would, and leave copies alone', (chunkSize) => {
    const { series, environment, entries, random } = setUpSeries(isCompressed, { chunkSize });
    const model = new Map<number, number>();
    const copies = [];
    const nearSample = () => Math.max(0, ([...model.keys()][random.below(model.size + 1)] ?? 0) + random.below(3) - 1);
    for (let step = 0; step < 1200; step++) {
      const choice = random.below(20);
      const [from, to] = [nearSample(), nearSample()];
      if (choice === 0) {
        const end = random.below(8) === 0 ? to : from + 50;
        const doomed = [...model.keys()].filter((time) => time >= from && time <= end);
        for (const time of doomed) model.delete(time);
        expect(series.chunks.remove(from, end)).toBe(doomed.length);
      } else if (choice === 1) {
        const expected = sorted(model).filter(([time]) => time >= from && time <= to);
        expect(samplesOf(series, from, to)).toEqual(expected);
        expect(samplesOf(series, from, to, true)).toEqual(expected.reverse());
        expect([series.size, series.last?.time]).toEqual([model.size, sorted(model).at(-1)?.[0]]);
      } else {
        const time = choice < 8 ? from : series.chunks.lastTime + (choice < 16 ? 10 : 2 ** random.below(42));
        const value = ODD_VALUES[random.below(20)] ?? random.fraction() * 10 ** random.below(4);
        series.put(time, value);
        model.set(time, value);
      }
      if (step % 200 === 0) copies.push([environment.copy(series), sorted(model)]);
    }
    for (const [copy, expected] of [...copies, [series, sorted(model)]]) expect(samplesOf(copy)).toEqual(expected);
    for (const [copy] of [...copies, [series]]) copy.large.release();
    expect([entries.usedBytes, series.chunks.pages.bytes]).toEqual([0, 0]);
  });

  it('are dropped as they pass the retention', () => {
    const { series } = setUpSeries(isCompressed, { retention: 1000 });
    for (let time = 0; time <= 20_000; time++) series.put(time, 1);
    expect(samplesOf(series)).toHaveLength(1001);
    expect(series.size).toBeLessThan(1500);
  });

  it('may be larger than a slot of the arena, and reach the last time', () => {
    const { series, random } = setUpSeries(isCompressed, { chunkSize: 2 ** 20 });
    for (let time = 1; time <= 30_000; time++) series.put(time, random.fraction());
    for (const time of [MAX_TIME, 0]) series.put(time, 7);
    const samples = samplesOf(series);
    expect([series.chunks.length, samples.length]).toEqual([1, 30_002]);
    expect([...samples[0], ...samples[30_001]]).toEqual([0, 7, MAX_TIME, 7]);
  });
});

it('takes about two bits for a regular sample that holds still', () => {
  const { series } = setUpSeries(true, { chunkSize: 4096 });
  for (let index = 0; index < 200_000; index++) series.put(index * 1000, 21.5);
  expect((series.bytes * 8) / series.size).toBeLessThan(2.5);
});

it('reads short decimals exactly', () => {
  const random = new Random(1);
  for (let round = 0; round < 3000; round++) {
    const text = ((random.fraction() - 0.5) * 10 ** random.below(16)).toFixed(random.below(16));
    expect(parseValue(Bytes.of(text))).toBe(Number(text));
  }
});

it.each(['sum', 'first', 'last', 'range', 'countnan', 'twa'])('keeps %s true to its source', async (name) => {
  const server = await embed();
  const random = new Random(7);
  const model = new Map<number, number>();
  await server.call('TS.CREATE', 'source', 'DUPLICATE_POLICY', 'LAST', 'CHUNK_SIZE', '48');
  await server.call('TS.CREATE', 'rolled');
  await server.call('TS.CREATERULE', 'source', 'rolled', 'AGGREGATION', name, '10', '3');
  let rolled: unknown;
  server.on('deleted', ({ value }) => (rolled = value));
  for (let step = 0; step < 200; step++) {
    const last = Math.max(0, ...model.keys());
    const time = random.below(2) === 0 ? last + 1 + random.below(14) : Math.max(0, last - random.below(60));
    if (random.below(6) === 0) {
      const to = time + random.below(25);
      await server.call('TS.DEL', 'source', String(time), String(to));
      for (const each of model.keys()) if (each >= time && each <= to) model.delete(each);
    } else {
      const value = name !== 'twa' && random.below(5) === 0 ? Number.NaN : random.below(50);
      if (!Number.isNaN(value) || !model.has(time)) model.set(time, value);
      await server.call('TS.ADD', 'source', String(time), String(value));
    }
    await server.call('COPY', 'rolled', 'copy');
    await server.call('DEL', 'copy');
    expect(rolled).toEqual(closedBuckets(sorted(model), aggregatorNamed(name) as AggregatorKind));
  }
});

/** Buckets of 10, aligned to 3, each worked out from nothing. */
function closedBuckets(samples: [number, number][], kind: AggregatorKind): [string, number][] {
  const ends = [...new Set(samples.map(([time]) => Math.floor((time + 7) / 10) * 10 + 3))].slice(0, -1);
  return ends.flatMap((end): [string, number][] => {
    const start = Math.max(0, end - 10);
    const aggregator = kind.create();
    const inside = samples.filter(([time, value]) => time >= start && time < end && aggregator.accepts(value));
    const before = samples.findLast(([time]) => time < start);
    aggregator.begin(start, end);
    if (before !== undefined) aggregator.precede(...before);
    for (const sample of inside) aggregator.add(...sample);
    aggregator.follow(...(samples.find(([time]) => time >= end) as [number, number]));
    return inside.length === 0 ? [] : [[String(start), aggregator.result()]];
  });
}

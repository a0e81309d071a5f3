import { expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import { ConsumerGroup } from '../../src/types/stream/group';
import { narrow, StreamId } from '../../src/types/stream/id';
import { IdList } from '../../src/types/stream/id-list';
import type { Stream } from '../../src/types/stream/stream';
import { trim } from '../../src/types/stream/trim';
import { STREAM } from '../../src/types/stream/type';
import { randomText, setUpStorage } from '../support/storage';

const BASES = [0n, 2n ** 53n - 500n, 2n ** 64n - 5000n];
const show = ({ id, words }) => `${id} ${words.join()}`;
const entriesOf = (stream: Stream) => Array.from(stream.range(StreamId.MIN, stream.size), show);
const idsFrom = (base: bigint) => (serial: number) =>
  new StreamId(narrow(base + BigInt(serial >> 1)), (serial & 1) * 2 ** 40);

it.each(BASES)('agrees with an array, from id %s', (base) => {
  const { entries, random, environment } = setUpStorage(2);
  const idOf = idsFrom(base);
  let stream = environment.create(STREAM);
  let model: { id: StreamId; words: string[] }[] = [];
  const left: [Stream, string[]][] = [];
  for (let serial = 1; serial < 2000; serial++) {
    const words = [random.below(4) ? 'f' : 'g', serial % 2 ? randomText(random) : 'v'.repeat(random.below(200))];
    stream.append(idOf(serial), words.map(Bytes.of), 7, 600);
    model.push({ id: idOf(serial), words });
    const [start, end, doomed] = [60, 30, 20].map((reach) => idOf(Math.max(0, serial - random.below(reach))));
    const kept = model.filter(({ id }) => !id.equals(doomed));
    expect(stream.delete(doomed)).toBe(kept.length < model.length);
    model = kept;
    if (random.below(serial < 500 ? 20 : 200) === 0) {
      left.push([stream, model.map(show)]);
      stream = environment.copy(stream) as Stream;
      trim(stream, { threshold: 10, approximate: false, limit: Number.POSITIVE_INFINITY });
      model = model.slice(-10);
    }
    const within = model.filter(({ id }) => !id.isBefore(start) && !id.isAfter(end)).map(show);
    const count = stream.count(start, end, 9);
    expect(Array.from(stream.range(start, count), show)).toEqual(within.slice(0, 9));
    expect(Array.from(stream.reverseRange(end, count), show)).toEqual(within.reverse().slice(0, 9));
    expect(stream.size).toBe(model.length);
  }
  expect([left[0][0].large, stream.large].map(Boolean)).toEqual([false, true]);
  for (const [original, held] of left) expect(entriesOf(original)).toEqual(held);
  environment.drafts.releaseAll();
  expect(entries.usedBytes).toBe(0);
});

it.each(BASES)('keeps pending entries in order and with their owners, from id %s', (base) => {
  const { entries, random, environment } = setUpStorage(3);
  const idOf = idsFrom(base);
  const stream = environment.create(STREAM);
  const names = ['', 'ann', 'anne', 'b'.repeat(300)];
  const groups = ['g', 'h'].map((name) => ({
    group: ConsumerGroup.create(stream, Bytes.of(name), StreamId.MIN, undefined),
    model: new Map<number, string>(),
  }));
  const listed = (group: ConsumerGroup, consumer?) =>
    Array.from(group.pendingFrom(StreamId.MIN, consumer), (one) => `${one.id} ${group.ownerOf(one)} ${one.deliveries}`);
  const expected = (model: Map<number, string>) => [...model].sort(([a], [b]) => a - b).map(([, row]) => row);
  const copies: [ConsumerGroup, string[]][] = [];
  for (let step = 0; step < 8000; step++) {
    const { group, model } = groups[random.below(2)];
    const serial = random.below(step < 600 ? 15 : 2000);
    const name = names[random.below(names.length)];
    const consumer = group.consumer(Bytes.of(name)) ?? group.addConsumer(Bytes.of(name), 0);
    const isOwn = (row: string) => row.split(' ')[1] === name;
    if (random.below(3) === 0) {
      expect(group.acknowledge(idOf(serial))).toBe(model.delete(serial));
    } else {
      group.assign(idOf(serial), consumer.number, 0, step);
      model.set(serial, `${idOf(serial)} ${name} ${step}`);
    }
    expect(group.countPending()).toBe(model.size);
    if (step % 200 !== 0) continue;
    expect(stream.large !== undefined).toBe(step > 700);
    expect(listed(group, consumer)).toEqual(expected(model).filter(isOwn));
    copies.push([(environment.copy(stream) as Stream).group(group.name) as ConsumerGroup, expected(model)]);
    if (random.below(4) > 0) continue;
    group.deleteConsumer(consumer);
    for (const [held, row] of model) if (isOwn(row)) model.delete(held);
  }
  groups[0].group.destroy();
  expect(listed(groups[1].group)).toEqual(expected(groups[1].model));
  groups[1].group.destroy();
  expect(stream.records.size).toBe(0);
  for (const [group, rows] of copies) expect(listed(group)).toEqual(rows);
  environment.drafts.releaseAll();
  expect(entries.usedBytes).toBe(0);
});

it('delivers runs of ids, new or already pending, as it would one by one', () => {
  const { random, environment } = setUpStorage(4);
  const idOf = idsFrom(0n);
  const [inRuns, singly] = [0, 1].map(() => {
    const group = ConsumerGroup.create(environment.create(STREAM), Bytes.of('g'), StreamId.MIN, undefined);
    return { group, consumers: ['a', 'b', 'c'].map((name) => group.addConsumer(Bytes.of(name), 0)) };
  });
  for (let step = 0, serial = 0; step < 60; step++) {
    if (random.below(5) === 0) serial = random.below(serial + 1);
    const ids = new IdList();
    for (let left = 1 + random.below(150); left > 0; left--) ids.push(idOf(serial++));
    const { number } = inRuns.consumers[random.below(3)];
    inRuns.group.deliver(ids, number, step);
    for (const id of ids) singly.group.assign(id, number, step, 1);
  }
  const held = ({ group, consumers }) =>
    [undefined, ...consumers].map((consumer) =>
      Array.from(group.pendingFrom(StreamId.MIN, consumer), ({ turn: _, ...pending }) => pending),
    );
  expect(held(inRuns)).toEqual(held(singly));
});

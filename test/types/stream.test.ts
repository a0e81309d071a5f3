import { expect, it } from 'vitest';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';
import { narrow, StreamId } from '../../src/types/stream/id';
import { IdIndex } from '../../src/types/stream/id-index';
import type { StreamEntry } from '../../src/types/stream/node';
import { Stream } from '../../src/types/stream/stream';
import { trim } from '../../src/types/stream/trim';

const show = ({ id, words }: StreamEntry) => `${id} ${words.join()}`;

it('keeps an index in order through random additions and deletions', () => {
  const random = new Random(1);
  const index = new IdIndex<{ id: StreamId }>();
  const model = new Array<boolean>(3000).fill(false);
  for (let step = 0; step < 12_000; step++) {
    const at = random.below(model.length);
    const id = new StreamId(at, 0);
    const item = index.get(id);
    expect(item !== undefined).toBe(model[at]);
    if (item) index.delete(item);
    else index.add({ id });
    model[at] = !item;
    expect(index.after(id)?.id.ms ?? -1).toBe(model.indexOf(true, at + 1));
    expect(index.atOrBefore(id)?.id.ms ?? -1).toBe(model.lastIndexOf(true, at));
  }
  expect(index.take().map(({ id }) => id.ms)).toEqual(model.flatMap((held, at) => (held ? [at] : [])));
});

it.each([0n, 2n ** 53n - 500n, 2n ** 64n - 5000n])('agrees with an array, from id %s', (base) => {
  const random = new Random(2);
  const idOf = (serial: number) => new StreamId(narrow(base + BigInt(serial >> 1)), (serial & 1) * 2 ** 40);
  let stream = new Stream();
  let model: StreamEntry[] = [];
  for (let serial = 1; serial < 2000; serial++) {
    const words = [random.below(4) ? 'f' : 'g', 'v'.repeat(random.below(200))];
    stream.append(idOf(serial), words.map(Bytes.of), 7, 600);
    model.push({ id: idOf(serial), words });
    const [start, end, doomed] = [60, 30, 20].map((reach) => idOf(Math.max(0, serial - random.below(reach))));
    const kept = model.filter(({ id }) => !id.equals(doomed));
    expect(stream.delete(doomed)).toBe(kept.length < model.length);
    model = kept;
    if (random.below(50) === 0) {
      trim(stream, { threshold: 10, approximate: false, limit: Number.POSITIVE_INFINITY });
      model = model.slice(-10);
      stream = stream.clone();
    }
    const within = model.filter(({ id }) => !id.isBefore(start) && !id.isAfter(end)).map(show);
    expect(stream.range(start, end, 9).map(show)).toEqual(within.slice(0, 9));
    expect(stream.reverseRange(start, end, 9).map(show)).toEqual(within.reverse().slice(0, 9));
    expect(stream.size).toBe(model.length);
  }
  const group = stream.addGroup('g', StreamId.MIN, undefined);
  group.assign(idOf(1), group.addConsumer('ann', 0), 0, 1);
  stream.deleteGroup('g');
  trim(stream, { threshold: 0, approximate: true, limit: Number.POSITIVE_INFINITY });
  expect(stream.bytes).toBe(new Stream().bytes);
});

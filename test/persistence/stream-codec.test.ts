import { expect, it } from 'vitest';
import { RdbError } from '../../src/rdb/format';
import { encodeListpack } from '../../src/rdb/listpack';
import { RdbReader } from '../../src/rdb/reader';
import { Bytes } from '../../src/support/bytes';
import { streamCodec } from '../../src/types/stream/codec';
import { StreamId } from '../../src/types/stream/id';
import { STREAM } from '../../src/types/stream/type';
import { setUpStorage } from '../support/storage';

const { environment } = setUpStorage();

const string = (bytes: Bytes) => [bytes.length, ...bytes.view()];
const time = (ms: number) => [ms, 0, 0, 0, 0, 0, 0, 0];
const ID = [0, 0, 0, 0, 0, 0, 0, 5, ...time(0)];

/** The entry 5-0, pending with consumer c of group g. */
function payload(layout: number, { released = [0], producers = [0] } = {}) {
  const since = (first: number, bytes: number[]) => (layout >= first ? bytes : []);
  return [
    [1, 16, ...ID, ...string(encodeListpack([1, 0, 1, 'f', 0, 2, 0, 0, 'v', 4]))],
    [1, 5, 0, ...since(19, [5, 0, 0, 0, 1])],
    [1, ...string(Bytes.of('g')), 5, 0, ...since(19, [1]), 1, ...ID, ...time(7), 3],
    [1, ...string(Bytes.of('c')), ...time(9), ...since(21, time(8)), 1, ...ID],
    since(27, released),
    since(26, [10, 10, ...producers, 0, 0]),
  ].flat();
}

function load(layout: number, bytes: number[]) {
  const reader = new RdbReader(Buffer.from(bytes));
  const stream = environment.create(STREAM);
  streamCodec.read(reader, layout, stream);
  return { stream, left: reader.remaining };
}

it.each([15, 19, 21, 26, 27])('reads type %i', (layout) => {
  const { stream, left } = load(layout, payload(layout));
  expect(left).toBe(0);
  expect(stream.firstEntry?.words.join()).toBe('f,v');
  expect(stream.entriesAdded).toBe(1);
  const group = stream.group(Bytes.of('g'));
  const consumer = group?.consumer(Bytes.of('c'));
  expect(group?.entriesRead).toBe(1);
  expect(group?.pending(new StreamId(5, 0))).toMatchObject({ deliveredAt: 7, deliveries: 3, owner: consumer?.number });
  expect(consumer).toMatchObject({ seenAt: 9, activeAt: layout >= 21 ? 8 : 9 });
});

it('refuses to release an id that a consumer has', () => {
  expect(() => load(27, payload(27, { released: [1, ...ID] }))).toThrow("releases an id that isn't waiting");
});

it('reads a producer', () => {
  const producers = [1, ...string(Bytes.of('p')), 1, ...string(Bytes.of('i')), 5, 0];
  const { stream } = load(26, payload(26, { producers }));
  expect(stream.producers.find(Bytes.of('p'), Bytes.of('i'), 10_004)).toEqual(new StreamId(5, 0));
  expect(stream.producers.find(Bytes.of('p'), Bytes.of('i'), 10_005)).toBeUndefined();
});

it('meets any damaged byte with a stream or an RdbError', () => {
  const faults = payload(27).flatMap((_, at, bytes) =>
    [0, 1, 2, 0x3f, 0x7f, 0x81, 0xff].flatMap((byte) => {
      try {
        load(27, bytes.with(at, byte));
        return [];
      } catch (error) {
        return [error];
      }
    }),
  );
  expect(faults.length).toBeGreaterThan(100);
  expect(faults.filter((error) => !(error instanceof RdbError))).toEqual([]);
});

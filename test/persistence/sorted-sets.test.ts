import { describe, expect, it } from 'vitest';
import { RdbError } from '../../src/rdb/format';
import { encodeListpack } from '../../src/rdb/listpack';
import { RdbReader } from '../../src/rdb/reader';
import { Bytes } from '../../src/support/bytes';
import { SORTED_SET } from '../../src/types/sorted-set/type';
import { JOURNEYS } from '../support/journeys';
import { scratchFolder } from '../support/server';
import { setUpStorage } from '../support/storage';

/** Scores and members by turns, in order. */
const SETS = {
  listpack: ['-inf', '', '-7', '01', '0.1', '1', '0.1', 'é\r\n', '5e-324', 'tiny', 'inf', 'last'],
  skiplist: Array.from({ length: 2000 }, (_, index) => [String(index / 3), `member ${index}`]).flat(),
};

describe('saved sorted sets', () => {
  it.for(JOURNEYS)('$journey', async ({ openWriter, openReader, possible }, { skip }) => {
    skip(!possible);
    const dir = scratchFolder();
    const writer = await openWriter(dir);
    for (const [key, words] of Object.entries(SETS)) await writer.zadd(key, ...words);
    await writer.save();
    const reader = await openReader(dir);
    for (const [key, words] of Object.entries(SETS)) {
      expect(await reader.object('ENCODING', key)).toBe(key);
      expect(await reader.zcard(key)).toBe(words.length / 2);
      // Adding them again changes nothing only if every score came back exactly.
      expect(await reader.zadd(key, 'CH', ...words)).toBe(0);
    }
  });
});

describe('the sorted set codec', () => {
  const { environment } = setUpStorage();
  const read = (layout: number, bytes: number[]) => {
    const set = environment.create(SORTED_SET);
    SORTED_SET.rdb.read(new RdbReader(Buffer.from(bytes)), layout, set);
    return set;
  };
  const string = (bytes: Uint8Array) => [bytes.length, ...bytes];
  const text = (word: string) => string(Buffer.from(word));
  const double = (value: number) => [...new Uint8Array(Float64Array.of(value).buffer)];
  const listpack = (...items: string[]) => string(encodeListpack(items).view());

  it('reads scores written as text', () => {
    expect(SORTED_SET.toPlain(read(3, [2, ...text('a'), ...text('1.5'), ...text('b'), 255]))).toEqual([
      ['b', -Infinity],
      ['a', 1.5],
    ]);
  });

  it('keeps a -0 in a listpack, and saves it packed again', () => {
    const set = read(17, listpack('a', '-0'));
    expect([set.encoding, set.score(Bytes.of('a')), SORTED_SET.rdb.layoutOf(set)]).toEqual(['listpack', -0, 17]);
  });

  it.each([
    ['a repeated member', 5, [2, ...text('a'), ...double(1), ...text('a'), ...double(2)]],
    ['NaN', 5, [1, ...text('a'), ...double(Number.NaN)]],
    ['NaN as text', 3, [1, ...text('a'), 253]],
    ['a count beyond the data', 5, [0x80, 0xff, 0xff, 0xff, 0xff, ...text('a'), ...double(1)]],
    ['a repeat in a listpack', 17, listpack('a', '1', 'a', '2')],
    ['a member without a score', 17, listpack('a', '1', 'b')],
    ['a score that is no number', 17, listpack('a', 'x')],
  ])('refuses %s', (_, layout, bytes) => {
    expect(() => read(layout, bytes)).toThrow(RdbError);
  });
});

import { describe, expect, it } from 'vitest';
import { RdbError } from '../../src/rdb/format';
import { encodeListpack } from '../../src/rdb/listpack';
import { RdbReader } from '../../src/rdb/reader';
import { SET } from '../../src/types/set/type';
import { JOURNEYS } from '../support/journeys';
import { scratchFolder } from '../support/server';
import { setUpStorage } from '../support/storage';

const SETS = {
  int16: ['-32768', '7'],
  int32: ['-1', '2147483647'],
  int64: ['-9223372036854775808', '0', '9007199254740993'],
  small: ['', '1', '01', 'é\r\n'],
  large: Array.from({ length: 2000 }, (_, index) => `member ${index}`),
};

describe('saved sets', () => {
  it.for(JOURNEYS)('$journey', async ({ openWriter, openReader, possible }, { skip }) => {
    skip(!possible);
    const dir = scratchFolder();
    const writer = await openWriter(dir);
    for (const [key, members] of Object.entries(SETS)) await writer.sadd(key, members);
    await writer.save();
    const reader = await openReader(dir);
    for (const [key, members] of Object.entries(SETS)) {
      expect(new Set(await reader.smembers(key))).toEqual(new Set(members));
    }
    expect(await reader.object('ENCODING', 'int64')).toBe('intset');
  });
});

describe('the set codec', () => {
  const read = (layout: number, bytes: number[]) => {
    const set = setUpStorage().environment.create(SET);
    SET.rdb.read(new RdbReader(Buffer.from(bytes)), layout, set);
    return SET.toPlain(set);
  };
  const string = (bytes: number[]) => [bytes.length, ...bytes];
  const intset = (width: number, count: number, ...data: number[]) => string([width, 0, 0, 0, count, 0, 0, 0, ...data]);
  const listpack = (...members: string[]) => string([...encodeListpack(members).view()]);

  it('reads a listpack in order', () => {
    expect(read(20, listpack('b', '7', 'a'))).toEqual(['b', '7', 'a']);
  });

  it.each([
    ['a repeated member', 2, [2, 1, 97, 1, 97]],
    ['a count beyond the data', 2, [0x80, 0xff, 0xff, 0xff, 0xff, 1, 97]],
    ['a repeat in a listpack', 20, listpack('a', 'a')],
    ['integers out of order', 11, intset(2, 2, 5, 0, 4, 0)],
    ['an unknown width', 11, intset(3, 1, 1, 0, 0)],
    ['a wrong count of integers', 11, intset(2, 200, 1, 0)],
  ])('refuses %s', (_, layout, bytes) => {
    expect(() => read(layout, bytes)).toThrow(RdbError);
  });
});

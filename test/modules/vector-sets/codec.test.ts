import fc from 'fast-check';
import { expect, it } from 'vitest';
import { VECTOR_SET } from '../../../src/modules/vector-sets/type';
import type { VectorSet } from '../../../src/modules/vector-sets/vector-set';
import { RdbError } from '../../../src/rdb/format';
import { FieldWriter, readModuleId } from '../../../src/rdb/module-data';
import { RdbReader } from '../../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../../src/rdb/writer';
import { Bytes } from '../../../src/support/bytes';
import { command, setUp } from '../../support/server';
import { setUpStorage } from '../../support/storage';

/** What Redis 8.8.0 answered to DUMP, and to `VSIM k VALUES 3 1 2 2 WITHSCORES`. */
const RECORDED: [name: string, payload: string, answer: string[]][] = [
  [
    'int8',
    'B4G95y2iux60AAIDAgMCUAECAgUBYwUABQOB1gACCAIDAoABAAAAAgICIAICAgECgT+1v5wAAAABAoE/ctzoQEpiwgUBYgUABQPBfyACCAICAoABAAAAAgICIAIBAgMCgT9c8mQAAAABAoE/X3SCQBKkdgUBYQUHeyJuIjoxfQUDKlV/AggCAQKAAQAAAAICAiACAgIDAoE/tb+cAAAAAQKBP01BskBvd1EADgB/DBot9KeWsw==',
    ['a', '0.9906776249408722', 'b', '0.7915344536304474', 'c', '0.23606187105178833'],
  ],
  [
    'projected f32',
    'B4G95y2iux60AAICAgMCRAACAwIDBcMPGAQ6zRM/OuAFAwC/IA8APwUBYwUABQgu+WS/LvnkvgILAgMCgAEAAAECAgIIAgICAQKBP/62qgAAAAECAAIEAgACgT9y3OhAJT9OBQFiBQAFCP61Az+ohFu/AggCAgKAAQAAAAICAggCAQIDAoE/idExAAAAAQKBP190gj/XdMMFAWEFB3sibiI6MX0FCOjccj+b6KE+AggCAQKAAQAAAAICAggCAgIDAoE//raqAAAAAQKBP01BskBpsekADgC0d31EwuKlMA==',
    ['a', '0.9961389303207397', 'b', '0.6681681871414185', 'c', '0.01761806011199951'],
  ],
  [
    'bin',
    'B4G95y2iux60AAIDAgMCUAICAgUBYwUABQgAAAAAAAAAAAIIAgMCgAEAAAACAgIgAgICAQKBQAAAAAAAAAECgT9y3OhASmLCBQFiBQAFCAYAAAAAAAAAAggCAgKAAQAAAAICAiACAQIDAoE/qqqrAAAAAQKBP190gkASpHYFAWEFB3sibiI6MX0FCAcAAAAAAAAAAgsCAQKAAQAAAQICAiACAgIDAoFAAAAAAAAAAQIAAhACAAKBP01BskBvd1EADgD3QOKZVQS0eA==',
    ['a', '1', 'b', '0.6666666567325592', 'c', '0'],
  ],
];

it.each(RECORDED)('answers as Redis did from its dump of a set of %s, and from our own', async (_, payload, answer) => {
  const { redis } = await setUp();
  const call = command(redis);
  await redis.restore('theirs', 0, Buffer.from(payload, 'base64'));
  await redis.restore('ours', 0, await redis.dumpBuffer('theirs'));
  for (const key of ['theirs', 'ours']) {
    expect(await call(`VSIM ${key} VALUES 3 1 2 2 WITHSCORES`)).toEqual(answer);
    expect(await call(`VSIM ${key} ELE c FILTER .n==1`)).toEqual(['a']);
    expect(((await call(`VLINKS ${key} b`)) as string[][]).at(-1).sort()).toEqual(['a', 'c']);
  }
});

type Field = number | bigint | string;

const { environment } = setUpStorage();

function bytesOf(write: (writer: RdbWriter) => void): Buffer {
  const sink = new MemorySink();
  const writer = new RdbWriter(sink, { bufferSize: 256 });
  write(writer);
  writer.flush();
  return sink.contents();
}

function encode(fields: Field[], version = 0): Buffer {
  return bytesOf((writer) => {
    const output = new FieldWriter(writer, { name: 'vectorset', version });
    for (const field of fields) {
      if (typeof field === 'string') output.string(Bytes.of(field));
      else output.integer(field);
    }
    output.end();
  });
}

function load(fields: Field[], version = 0): VectorSet {
  const reader = new RdbReader(encode(fields, version));
  const set = environment.create(VECTOR_SET);
  VECTOR_SET.rdb.read(reader, readModuleId(reader).version, set);
  return set;
}

const INT8_M16 = 0x1001;
const FORMAT = 1 << 24;
const UNIT_NORM_AND_RANGE = 0x3f8000003f800000n;
/** The distance between vectors at right angles, and the first place in the list. */
const LONGEST_LINK = 0x3f80000000000000n;
const node = (name: string, vector: string, ...words: Field[]) => [
  name,
  vector,
  words.length + 1,
  ...words,
  UNIT_NORM_AND_RANGE,
];
const HEADER = [2, 2, INT8_M16, 0];
const A = node('a', '\x7f\0', 1, FORMAT, 1, 32, 2, LONGEST_LINK);
const b = (...words: Field[]) => [...HEADER, ...A, ...node('b', '\0\x7f', ...words)];
const SOUND = b(2, FORMAT, 1, 32, 1, LONGEST_LINK);

it('writes the words that Redis needs to search the graph', () => {
  const written = bytesOf((writer) => [...VECTOR_SET.rdb.write(writer, load(SOUND))]);
  expect(written).toEqual(encode(SOUND));
});

it('reads nodes of the first format', () => {
  expect(load(b(2, 0, 1, 32, 1)).contents.index.linksOf(1)).toEqual([[{ id: 0, distance: 1 }]]);
});

it.each<[string, Field[]]>([
  ['a dimension out of range', [0, 1, INT8_M16, 0]],
  ['a dimension out of range', [65_537, 1, INT8_M16, 0]],
  ['an unknown quantization', [2, 1, 0x1003, 0]],
  ['an M out of range', [2, 1, 0x0101, 0]],
  ['an M out of range', [2, 1, 0xffff01, 0]],
  ['unknown flags', [2, 1, INT8_M16, 4]],
  ['too many elements', [2, 16_000_001, INT8_M16, 0]],
  ['too many elements', [2, 200_000, 0x100001, 0]],
  ['a projection out of range', [65_536, 1, INT8_M16, 1, 65_536]],
  ['a projection of the wrong size', [2, 1, INT8_M16, 1, 3, 'abcd']],
  ['an element twice', [...HEADER, ...A, ...A]],
  ['a vector of the wrong size', [...HEADER, ...node('a', 'abc')]],
  ['stray bits', [2, 1, 0x1002, 0, ...node('a', '\x04\0\0\0\0\0\0\0')]],
  ['two nodes with one number', b(1, FORMAT, 0, 32, 0)],
  ['a node number out of range', b(2n ** 60n)],
  ['a node of the wrong length', b(2, FORMAT, 0, 32, 0, 0)],
  ['a node of the wrong length', b(2, FORMAT)],
  ['a level out of range', b(2, FORMAT | 200)],
  ['an unknown format of node', b(2, 2 * FORMAT)],
  ['more links than their limit', b(2, FORMAT, 33, 32)],
  ['a link to a missing node', b(2, FORMAT, 1, 32, 3, 0)],
  ['an impossible link', b(2, FORMAT, 1, 32, 2, 0)],
  ['an impossible link', b(2, FORMAT | 1, 0, 32, 0, 1, 16, 1, 0)],
])('refuses %s', (fault, fields) => {
  expect(() => load(fields)).toThrow(new RdbError(`a vector set has ${fault}`));
});

it('refuses a later version', () => {
  expect(() => load(SOUND, 1)).toThrow('version 1 of vector set data is not supported');
});

it('turns damaged fields into a set that works or into an RdbError', () => {
  const field = fc.oneof(fc.nat(3), fc.constantFrom<Field>(FORMAT + 1, 2 ** 32, 2n ** 64n - 1n, '', 'ab'));
  const edits = fc.array(fc.tuple(fc.nat(SOUND.length - 1), field), { minLength: 1, maxLength: 2 });
  const property = fc.property(edits, (damage) => {
    const fields = [...SOUND];
    for (const [at, value] of damage) fields[at] = value;
    try {
      const { contents } = load(fields);
      contents.move(0, contents.encode([1, 1]), 10);
      expect(contents.index.nearest(contents.encode([1, 0]), 5)).toHaveLength(2);
    } catch (error) {
      expect(error).toBeInstanceOf(RdbError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

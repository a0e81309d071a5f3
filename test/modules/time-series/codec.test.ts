import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MAX_TIME } from '../../../src/modules/time-series/samples';
import { TIME_SERIES } from '../../../src/modules/time-series/type';
import { RdbError } from '../../../src/rdb/format';
import { FieldWriter, readModuleId } from '../../../src/rdb/module-data';
import { RdbReader } from '../../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../../src/rdb/writer';
import { Bytes } from '../../../src/support/bytes';
import { command, scratchFolder, setUp } from '../../support/server';
import { setUpStorage } from '../../support/storage';

const { environment, random } = setUpStorage();

/** What DUMP gave on Redis 8.8.0, after the commands of the first test. */
const PAYLOADS = {
  COMPRESSED:
    '07814d20c1f9360f100905016b0281000000e8d4a510000230020202810000000200000000040000000000000840020602050200020204000000000000e03f02010504726f6f6d050468616c6c02000201023002060240d902813ff0000000000000020102810000000200000000028100000001ffffb1e00281400800000000000002000230053005db98014f6907e0677304003078ca7f7fa2b3ffff000000802a00010000000000000000000000000000000000000000000e00a04429533b1b26b5',
  UNCOMPRESSED:
    '07814d20c1f9360f100905016b0281000000e8d4a510000230020102810000000200000000040000000000000840020602050200020204000000000000e03f02010504726f6f6d050468616c6c0200020202010203023005300100000000000000000000000000f03f0200000000000000000000000000f03f1e00000000000000000000000000f83f0243840203023005308403000000000000000000000000f87f204e0000000000000000000000001dc000000000020000000000000000000840000e009519105aca293aa3',
};
const FOOTER_BYTES = 10;

function read(bytes: Buffer) {
  const reader = new RdbReader(bytes);
  const series = environment.create(TIME_SERIES);
  TIME_SERIES.rdb.read(reader, readModuleId(reader).version, series);
  return series;
}

/** The series that these fields hold. A number is an integer, and one in brackets a double. */
function load(version: number, ...fields: (string | number | bigint | [number])[]) {
  const sink = new MemorySink();
  const writer = new RdbWriter(sink, { bufferSize: 256 });
  const output = new FieldWriter(writer, { name: 'TSDB-TYPE', version });
  for (const field of fields) {
    if (typeof field === 'string') output.string(Bytes.of(field));
    else if (Array.isArray(field)) output.double(field[0]);
    else output.integer(field);
  }
  output.end();
  writer.flush();
  return read(sink.contents());
}

it.each(Object.entries(PAYLOADS))('writes and reads the bytes that Redis does (%s)', async (encoding, hex) => {
  const { redis } = await setUp({ rdbcompression: 'no' });
  const call = command(redis);
  const payload = Buffer.from(hex, 'hex');
  const dumped = async () => (await redis.dumpBuffer('k')).subarray(0, -FOOTER_BYTES);
  const options = 'CHUNK_SIZE 48 RETENTION 1000000000000 DUPLICATE_POLICY MAX IGNORE 2 0.5 LABELS room hall';
  await call(`TS.CREATE k ENCODING ${encoding} ${options}`);
  await call('TS.MADD k 1 1 k 2 1 k 30 1.5 k 900 nan k 20000 -7.25 k 8589934592 3');
  expect(await dumped()).toEqual(payload.subarray(0, -FOOTER_BYTES));
  await redis.restore('k', 0, payload, 'REPLACE');
  expect(await dumped()).toEqual(payload.subarray(0, -FOOTER_BYTES));
});

it('finishes the buckets that Redis 8.8.0 left open in a dump', async () => {
  const dir = scratchFolder();
  cpSync(join(__dirname, '../../fixtures/time-series'), dir, { recursive: true });
  const call = command((await setUp({ dir, 'enable-debug-command': 'yes' })).redis);
  for (const line of ['DEBUG RELOAD', 'TS.ADD s 15 1']) await call(line);
  const results = { avg: '5', twa: '4.316666666666666', 'std.p': '2', first: '3', range: '4' };
  for (const [key, value] of Object.entries(results)) expect(await call(`TS.GET ${key}`)).toEqual([3, value]);
});

it.each([
  [0, [], false],
  [1, [0], true],
])('reads version %d, which lists its samples', (version, options, isCompressed) => {
  const series = load(version, 'k', 0, 256, ...options, 1, 'a', 'b', 0, 2, 5, [1.5], 9, [2]);
  expect(TIME_SERIES.toPlain(series).flat()).toEqual(['5', 1.5, '9', 2]);
  expect(series).toMatchObject({ labels: [['a', 'b']], settings: { chunkSize: 4096 }, chunks: { isCompressed } });
});

const HEAD = ['k', 0, 48, 2, 0, [0] as [number], 0, 1, 0, 0, [0] as [number], 0];
const ZEROS = '\0'.repeat(48);
const rule = (duration: number, code: number) => ['d', duration, 0, code, 0, 0, [0] as [number]];
const chunk = (count: number, bits: number, data: string, size = 48) => [size, count, bits, 0, 1, 0, 0, 0, 0, 0, data];

it.each([
  ['version 10', 10, HEAD],
  ['too small for a sample', 9, ['k', 0, 0]],
  ['a negative span', 9, ['k', -1]],
  ['a policy of 7', 9, HEAD.with(7, 7)],
  ['empty buckets', 9, [...HEAD, 1, ...rule(0, 3)]],
  ['unknown aggregator', 9, [...HEAD, 1, ...rule(1, 99)]],
  ['two rules for one key', 9, [...HEAD, 2, ...rule(1, 3), ...rule(2, 3)]],
  ['wrong kind', 9, [...HEAD, 2 ** 50]],
  ['a chunk size of', 9, [...HEAD, 0, 1, ...chunk(1, 0, ZEROS, 2 ** 40)]],
  ['the wrong size', 9, [...HEAD, 0, 1, ...chunk(1, 0, 'x')]],
  ['a length in bits', 9, [...HEAD, 0, 1, ...chunk(1, 385, ZEROS)]],
  ['cannot be decoded', 9, [...HEAD, 0, 1, ...chunk(2 ** 40, 1, ZEROS)]],
  ['out of order', 9, [...HEAD, 0, 1, ...chunk(2, 2, ZEROS)]],
  ['more samples than fit', 9, [...HEAD.with(3, 1), 0, 1, 0, 4, 48, ZEROS]],
  [`above ${MAX_TIME}`, 9, [...HEAD.with(3, 1), 0, 1, 0, 1, 48, '\xff'.repeat(48)]],
])('refuses damage: %s', (message, version, fields) => {
  expect(() => load(version, ...fields)).toThrow(message);
});

it('gives an RdbError or an orderly series, whichever bytes are changed', () => {
  for (let round = 0; round < 2000; round++) {
    const bytes = Buffer.from(Object.values(PAYLOADS)[round % 2], 'hex').subarray(1);
    for (let left = 1 + random.below(3); left > 0; left--)
      bytes[9 + random.below(bytes.length - 9)] = random.below(256);
    let times: number[] = [];
    try {
      times = TIME_SERIES.toPlain(read(bytes)).map(([time]) => Number(time));
    } catch (error) {
      expect(error).toBeInstanceOf(RdbError);
    }
    expect(times.every((time, at) => Number.isSafeInteger(time) && time > (times[at - 1] ?? -1))).toBe(true);
  }
});

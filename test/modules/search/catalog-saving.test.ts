import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Replayer } from '../../../src/engine/replayer';
import { readFields } from '../../../src/modules/search/rdb/fields';
import { Args } from '../../../src/protocol/args';
import { RdbError } from '../../../src/rdb/format';
import { FieldReader, FieldWriter, type ModuleId, readModuleId } from '../../../src/rdb/module-data';
import { RdbReader } from '../../../src/rdb/reader';
import { MemorySink, RdbWriter } from '../../../src/rdb/writer';
import { Bytes } from '../../../src/support/bytes';
import { untilInfo } from '../../support/data';
import { embed } from '../../support/embedded';
import { eventually, follow } from '../../support/links';
import { command, connect, scratchFolder, setUp } from '../../support/server';
import { catalogSummary, define } from './catalog-data';

const FIXTURE = join(__dirname, '../../fixtures/search/dump.rdb');

function encode(id: ModuleId, write: (output: FieldWriter) => void): Buffer {
  const sink = new MemorySink();
  const writer = new RdbWriter(sink, { checksum: false, compresses: false });
  const output = new FieldWriter(writer, id);
  write(output);
  output.end();
  writer.flush();
  return sink.contents();
}

async function setUpDefined(settings = {}) {
  const parts = await setUp({ 'enable-debug-command': 'yes', ...settings });
  const call = command(parts.redis);
  await define(call);
  return { ...parts, call, expected: catalogSummary(parts.server) };
}

it("reads from Redis's dump what the same commands make here", async () => {
  const { expected } = await setUpDefined();
  const dir = scratchFolder();
  copyFileSync(FIXTURE, join(dir, 'dump.rdb'));
  const { server } = await setUp({ dir });
  expect(catalogSummary(server)).toEqual(expected);
  expect([...expected.indexes.values()].map(({ documents }) => documents)).toEqual([1, 1, 1]);
});

it('writes the records that Redis wrote, byte for byte', async () => {
  const { dataset } = (await setUp()).server.services.persistence;
  const theirs = readFileSync(FIXTURE);
  dataset.load(new RdbReader(theirs));
  const records = dataset.keyless.named('ft_index0').records();
  const written = records.map(({ id, stage, write }) =>
    encode(id, (output) => {
      output.integer(stage);
      write(output);
    }),
  );
  expect(written.map((bytes) => bytes.length > 20 && theirs.includes(bytes))).toEqual([true, true]);
});

it('keeps everything through a reload', async () => {
  const { server, call, expected } = await setUpDefined();
  await call('DEBUG RELOAD');
  expect(catalogSummary(server)).toEqual(expected);
});

it.for(['never', 'yes', 'no'])('keeps everything in the log, rewritten with a preamble: %s', async (preamble) => {
  const settings = { dir: scratchFolder(), appendonly: 'yes' };
  const { server, redis, call, expected } = await setUpDefined(settings);
  if (preamble !== 'never') {
    await call(`CONFIG SET aof-use-rdb-preamble ${preamble}`);
    await call('BGREWRITEAOF');
    await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrite_scheduled:0');
  }
  await server.close();
  expect(catalogSummary((await setUp(settings)).server)).toEqual(expected);
});

it("gives a replica the primary's indexes in place of its own, and follows changes", async () => {
  const primary = await setUpDefined();
  const early = await follow(primary.server);
  expect(catalogSummary(early.server)).toEqual(primary.expected);
  const late = await setUp();
  await command(late.redis)('FT.CREATE own SCHEMA t TEXT');
  await late.redis.replicaof('127.0.0.1', primary.server.port);
  for (const line of ['FT.DROPINDEX things DD', 'FT.ALIASUPDATE memos bare']) await primary.call(line);
  for (const { server } of [early, late]) {
    await eventually(() => expect(catalogSummary(server)).toEqual(catalogSummary(primary.server)));
  }
  expect(await early.redis.exists('t:1')).toBe(0);
});

it('follows the commands that Redis logs, which clients may not send', async () => {
  const { server, redis } = await setUp();
  const replayer = new Replayer(server.engine);
  const faults = [
    ...['_FT._CREATEIFNX i SCHEMA a TEXT', 'FT._CREATEIFNX j TEMPORARY 99 SCHEMA a TEXT', 'HSET k a b'],
    ...['_FT._ALTERIFNX i SCHEMA ADD b TAG', '_FT._ALIASADDIFNX x i', '_FT.ALIASUPDATE y i', '_FT._ALIASDELIFX x'],
    ...['_FT.SYNUPDATE i g a', '_FT.DICTADD d a b', '_FT.DICTDEL d a', '_FT._DROPINDEXIFX j _FORCEKEEPDOCS'],
  ].map((line) => replayer.apply(Args.of(line.split(' '))));
  expect(faults.filter(Boolean)).toEqual([]);
  const { indexes, aliases, dictionaries } = catalogSummary(server);
  expect([...indexes]).toMatchObject([['i', { fields: [{}, {}], synonyms: new Map([['a', ['g']]]), documents: 1 }]]);
  expect([aliases, dictionaries]).toEqual([new Map([['y', 'i']]), new Map([['d', new Set('b')]])]);
  await expect(command(redis)('_FT._DROPINDEXIFX i')).rejects.toThrow('unknown command');
});

it('goes with the data of an embedded server', async () => {
  const server = await embed();
  await define(command(connect(server)));
  const found = (from = server) => from.call('FT.SEARCH', 'memos', 'child', 'NOCONTENT');
  const dump = server.snapshot();
  await using fork = await server.fork();
  await server.restart({ keepData: true });
  expect(await found()).toEqual([1, 'n:1']);
  await server.reset({ keepScripts: true });
  expect([await server.call('FT._LIST'), await server.call('FT.DICTDUMP', 'words')]).toEqual([[], []]);
  expect(server.snapshot().length).toBeLessThan(100);
  expect(await found(fork)).toEqual([1, 'n:1']);
  await server.restore(dump);
  expect(await found()).toEqual([1, 'n:1']);
});

it('keeps its data when a damaged definition is offered, and never fails in any other way', async () => {
  const { server } = await setUpDefined({ rdbchecksum: 'no' });
  const { dataset } = server.services.persistence;
  const dump = dataset.toBuffer();
  const [start, end] = [dump.indexOf('notes'), dump.indexOf('words')];
  let refused = 0;
  for (let at = start; at < end; at += 5) {
    const before = catalogSummary(server);
    const damaged = Buffer.from(dump);
    damaged[at] ^= 1 << (at % 7);
    try {
      dataset.replace((read) => read(new RdbReader(damaged)));
    } catch (error) {
      refused++;
      expect(error).toBeInstanceOf(RdbError);
      expect(catalogSummary(server)).toEqual(before);
    }
  }
  expect(refused).toBeGreaterThan(30);
});

it("keeps its data when a dump's filter isn't an expression", async () => {
  const { server, expected } = await setUpDefined({ rdbchecksum: 'no' });
  const { dataset } = server.services.persistence;
  const dump = dataset.toBuffer();
  dump.write('@n>(', dump.indexOf('@n>0'));
  expect(() => dataset.replace((read) => read(new RdbReader(dump)))).toThrow('Syntax error');
  expect(catalogSummary(server)).toEqual(expected);
});

/** A vector field with these values after its name, type and options. Fractions are doubles. */
function readVectorField(version: number, values: number[]) {
  const bytes = encode({ name: 'ft_index0', version }, (output) => {
    output.integer(1);
    output.string(Bytes.of('v\0'));
    for (const value of [0, 16, 0, -1, ...values]) output[Number.isInteger(value) ? 'integer' : 'double'](value);
  });
  const reader = new RdbReader(bytes);
  readModuleId(reader);
  const input = new FieldReader(reader);
  const [field] = readFields(input, version);
  input.end();
  return field;
}

it('reads the vector fields of later versions', () => {
  const graph = [12, 2, 1, 0, 0, 3, 2, 0, 8, 100, 20, 0.5];
  const expected = {
    dimensions: 3,
    metric: 'COSINE',
    graph: { m: 8, efConstruction: 100, efRuntime: 20, epsilon: 0.5 },
  };
  expect(readVectorField(25, graph)).toMatchObject(expected);
  expect(readVectorField(27, [...graph, 1])).toMatchObject(expected);
  expect(readVectorField(26, [3, 0, 4, 3, 1, 0])).toMatchObject({ element: 'INT8', metric: 'IP', graph: undefined });
  expect(() => readVectorField(26, [12, 2, 3, 0])).toThrow('SVS-VAMANA, which is not supported');
  expect(() => readVectorField(26, [0, 0, 0, 0, 0, 0])).toThrow();
});

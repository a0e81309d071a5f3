import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, encode } from '../harness/connection';
import { comparisonCells, interleave, spreadCell } from '../harness/rounds';
import { type Server, withServer } from '../harness/server';
import { type Options, type Row, type Suite, scaled } from '../harness/suite';
import { padded, RANDOM, randomBelow, repeatCommand } from '../harness/traffic';
import { SET_STRING, setEveryKey } from '../loads/shapes';

const MIB = 2 ** 20;
const VALUE_BYTES = 16 * 1024;
const VALUES = 65_536;
/** A comparison needs a second server that holds everything in memory, so it takes a quarter of the data. */
const COMPARED_VALUES = VALUES / 4;
const BATCH = 64;
const HOT_KEYS = 10_000;
const HOT_REQUESTS = 1_280_000;
const CHURN_DISK_BYTES = 256 * MIB;
/** Each phase writes twice `maxdisk`, in values of between half this size and all of it. */
const CHURN_SIZES = [2048, 65_536, 1024, 16_384, 262_144, 4096];

function limits(options: Options, diskBytes: number = 2048 * MIB): string[] {
  return ['--maxmemory', `${scaled(64 * MIB, options)}`, '--maxdisk', `${scaled(diskBytes, options)}`];
}

function coldKey(index: number): string {
  return `cold:${padded(index)}`;
}

/** Differs for every key, and doesn't compress. */
function coldValue(index: number): string {
  return createHash('shake256', { outputLength: (VALUE_BYTES * 3) / 4 })
    .update(coldKey(index))
    .digest('base64');
}

function* batches(count: number): Generator<number[]> {
  for (let first = 0; first < count; first += BATCH) {
    yield Array.from({ length: Math.min(BATCH, count - first) }, (_, offset) => first + offset);
  }
}

async function fill({ connection }: Server, count: number): Promise<void> {
  for (const batch of batches(count)) {
    await connection.send(encode(batch.map((index) => ['SET', coldKey(index), coldValue(index)])));
  }
}

async function checkAll({ connection }: Server, count: number): Promise<void> {
  for (const batch of batches(count)) {
    const values = (await connection.call('MGET', ...batch.map(coldKey))) as unknown[];
    const wrong = batch.find((index, at) => values[at] !== coldValue(index));
    if (wrong !== undefined) throw new Error(`${coldKey(wrong)} came back wrong`);
  }
}

async function readBackAroundRestart(options: Options): Promise<string[]> {
  const count = scaled(VALUES, options);
  const dir = mkdtempSync(join(tmpdir(), 'respite-bench-'));
  const removeDir = (): void => rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  const peakOf = (work: (server: Server) => Promise<unknown>): Promise<string> =>
    withServer(options.programs.subject, [...limits(options), '--dir', dir], async (server) => {
      await work(server);
      return (server.peakResidentBytes() / 1e6).toFixed(0);
    });
  process.once('exit', removeDir);
  const before = await peakOf(async (server) => {
    await fill(server, count);
    await checkAll(server, count);
    await server.connection.call('SAVE');
  });
  const after = await peakOf(async (server) => {
    while ((await server.info('persistence', 'loading')) === 1) await sleep(50);
    await checkAll(server, count);
  });
  removeDir();
  return ['', `${before} before a restart, ${after} after`, ''];
}

/** Both servers are the subject, with the same data. The second has no limits, and so keeps it all in memory. */
function comparisonRow(name: string, figure: (server: Server, options: Options) => Promise<number>): Row {
  return {
    name,
    measure: (options) =>
      withServer(options.programs.subject, limits(options), (subject) =>
        withServer(options.programs.subject, [], async (redis) => {
          for (const server of [subject, redis]) {
            await fill(server, scaled(COMPARED_VALUES, options));
            await setEveryKey(server, scaled(HOT_KEYS, options));
          }
          if ((await subject.info('memory', 'spilled_keys')) === 0) throw new Error('nothing went to disk');
          // The first round is for V8's compiler.
          const [, ...rounds] = await interleave(options.rounds + 1, { subject, redis }, (server) =>
            figure(server, options),
          );
          return [...comparisonCells(rounds, Number), spreadCell(rounds, Number)];
        }),
      ),
  };
}

function hotRow(command: Command): Row {
  return comparisonRow(`hot ${command[0]}: k ops/CPU s`, async (server, options) => {
    const before = await server.cpuSeconds();
    await repeatCommand(server, { command, keys: scaled(HOT_KEYS, options) }, HOT_REQUESTS, options);
    return HOT_REQUESTS / 1000 / ((await server.cpuSeconds()) - before);
  });
}

/** Reads in the order of writing, so that each key is the coldest there is. */
async function coldReadMicroseconds(server: Server, options: Options): Promise<number> {
  const count = scaled(COMPARED_VALUES, options);
  const before = await server.cpuSeconds();
  for (let index = 0; index < count; index++) await server.connection.call('GET', coldKey(index));
  return (((await server.cpuSeconds()) - before) * 1e6) / count;
}

async function churn(server: Server, diskBytes: number): Promise<string[]> {
  let largestFile = 0;
  let leastUsed = diskBytes;
  let keys = 0;
  for (const size of CHURN_SIZES) {
    const write = (): Command => ['SET', coldKey(keys++), 'x'.repeat(size - randomBelow(size / 2))];
    for (const batch of batches(Math.ceil((2 * diskBytes) / (size * 0.75)))) {
      await server.connection.send(encode(batch.map(write)));
      largestFile = Math.max(largestFile, await server.info('memory', 'used_disk_file'));
      if (size !== CHURN_SIZES[0]) leastUsed = Math.min(leastUsed, await server.info('memory', 'used_disk'));
    }
  }
  const percent = (bytes: number): string => ((100 * bytes) / diskBytes).toFixed(1);
  return ['', `file at most ${percent(largestFile)}, values at least ${percent(leastUsed)}`, ''];
}

export const suite: Suite = {
  description: 'Values of 16 KB under maxmemory 64mb and maxdisk. The first and last rows run once.',
  columns: ['ratio', 'figure', 'range'],
  pairs: 'the subject with maxdisk / the subject with everything in memory',
  defaultRounds: 5,
  rows: [
    { name: '1 GB written, read back and saved: peak resident MB', measure: readBackAroundRestart },
    hotRow(['GET', `key:${RANDOM}`]),
    hotRow(SET_STRING),
    comparisonRow('cold GET: CPU µs', coldReadMicroseconds),
    {
      name: 'churn with shifting sizes: % of maxdisk',
      measure: (options) =>
        withServer(
          options.programs.subject,
          [...limits(options, CHURN_DISK_BYTES), '--maxmemory-policy', 'allkeys-random'],
          (server) => churn(server, scaled(CHURN_DISK_BYTES, options)),
        ),
    },
  ],
};
